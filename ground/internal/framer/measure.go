package framer

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/ground/internal/feedback"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// EsN0 returns the signal-to-noise ratio at which so many of a frame's symbols are wrong.
func EsN0(errors int) float64 {
	root := math.Erfcinv(2 * float64(errors) / (frame.Symbols - feedback.MarkerSymbols))
	return root * root
}

// esn0 estimates a frame's signal-to-noise ratio. The share of wrong symbols tells it whatever
// clipping and rounding have done to them. Where too few are wrong, their spread does.
func (w *window) esn0(f *decoded) float64 {
	const enough = 200
	if w.soft == nil || f.SymbolErrors >= enough {
		return EsN0(f.SymbolErrors)
	}
	var some [8192]int8
	w.symbols(some[:], place{at: f.start.at + slack})
	var sum, energy int64
	for _, y := range some {
		v := int64(y)
		sum, energy = sum+max(v, -v), energy+v*v
	}
	return float64(sum*sum) / float64(2*(energy*int64(len(some))-sum*sum))
}

// ProvingScore is a score of Probe that chance gives once in 10^12 symbols.
const ProvingScore = 52

// Probe tells whether some symbols are those of a downlink, by the markers of frames and the sync words of TDM.
type Probe struct {
	marker *marker
	sync   uint64
	hard   []byte
}

// The first symbols of a sync word depend on what came before it.
const syncSymbols = 64 - 12

// NewProbe returns the Probe of a profile.
func NewProbe(p frame.Profile) *Probe {
	sync := p.NewMDSEncoder().Append(nil, binary.BigEndian.AppendUint32(nil, tdm.Sync))
	return &Probe{marker: newMarker(p), sync: binary.BigEndian.Uint64(sync)}
}

// Score returns the best score among the symbols, and the place where it starts a pair of symbols.
func (p *Probe) Score(soft []int8) (best float64, at int) {
	p.hard = symbol.AppendPacked(p.hard[:0], soft)
	w := &window{end: int64(len(soft)), hard: p.hard, soft: soft}
	for _, m := range p.marker.scan(w, 0, max(len(soft)-feedback.MarkerSymbols, 0)) {
		if float64(m.score) > best {
			best, at = float64(m.score), int(m.at)
		}
	}
	const mostWrong = 3
	var recent uint64
	for i := range soft {
		recent = recent<<1 | uint64(bitAt(p.hard, i))
		if wrong := bits.OnesCount64((recent ^ p.sync) << (64 - syncSymbols)); i < 63 || min(wrong, syncSymbols-wrong) > mostWrong {
			continue
		}
		var sum, energy float64
		for k := range syncSymbols {
			y := float64(soft[i-k])
			sum, energy = sum+y*(float64(p.sync>>k&1)*2-1), energy+y*y
		}
		// So close a fit is rarer than its correlation alone would say.
		if score := 2 * sum * sum / energy; score > best {
			best, at = score, i-63
		}
	}
	return best, at
}
