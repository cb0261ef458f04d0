package framer

import (
	"context"
	"encoding/binary"
	"math/bits"
	"slices"
	"sort"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/internal/feedback"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// A score is the square of a correlation with the marker's symbols, in deviations
// of what chance gives. A clean marker scores 204, and one at 0.5 dB about 67.
const (
	faintScore = 12 // enough where a marker is expected
	markScore  = 25 // worth a try anywhere; chance gives one in 30 frames
	sureScore  = 42 // chance gives one in 10^10 symbols
)

// mark is a place where a frame's marker seems to start.
type mark struct {
	place
	score int
}

// marks is in the order of the stream.
type marks []mark

// within returns those of some things, in the order of the stream, that lie in a range of symbols.
func within[T interface{ symbol() int64 }](things []T, from, to int64) []T {
	index := func(at int64) int {
		return sort.Search(len(things), func(i int) bool { return things[i].symbol() >= at })
	}
	return things[index(from):index(max(from, to))]
}

func (p place) symbol() int64 { return p.at }

func (ms marks) between(from, to int64) marks { return within(ms, from, to) }

func (ms marks) sure() marks {
	return slices.DeleteFunc(slices.Clone(ms), func(m mark) bool { return m.score < sureScore })
}

// marker is the sync marker as the channel carries it. Looking for it there, and
// not after a Viterbi decoder, finds phase and polarity at once and at any scale.
type marker struct {
	soft []int8
	tail [3]uint64 // the last 192 symbols, packed
}

// codedMarker returns what the CDS's encoder makes of the marker, after a frame that ended with two bytes.
func codedMarker(p frame.Profile, before [2]byte) []byte {
	return frame.NewCDSEncoder().Append(nil, binary.BigEndian.AppendUint64(before[:], uint64(p.SyncMarker)))[4:]
}

func newMarker(p frame.Profile) *marker {
	packed := p.NewMDSEncoder().Append(nil, codedMarker(p, [2]byte{}))
	m := &marker{soft: symbol.AppendSoft(nil, packed)}
	for i := range m.tail {
		m.tail[i] = binary.BigEndian.Uint64(packed[8+8*i:])
	}
	return m
}

// measure returns how well a marker fits at a symbol, in the better polarity.
func (m *marker) measure(w *window, at int64) mark {
	var symbols [feedback.MarkerSymbols]int8
	w.symbols(symbols[:], place{at: at})
	var sum, energy int64
	for i := feedback.MemorySymbols; i < len(symbols); i++ {
		y := int64(symbols[i])
		sum, energy = sum+y*int64(m.soft[i]>>7|1), energy+y*y
	}
	return mark{place{at, sum < 0}, int(sum * sum / max(energy, 1))}
}

// scoreAt returns the score at a place where a marker is expected, or 0 if none is seen.
func (m *marker) scoreAt(w *window, p place) int {
	if found := m.measure(w, p.at); found.place == p && found.score >= faintScore {
		return found.score
	}
	return 0
}

// scan returns the marks among count symbols. It measures only where the hard
// decisions fit fairly well, which misses one marker in 100,000 at 0.1 dB.
func (m *marker) scan(w *window, from int64, count int) (found marks) {
	const half, far = 96, 22
	packed := make([]byte, count/8+40)
	w.packed(packed, place{at: from + 64})
	for i := 0; i < count; i += 64 {
		be, p := binary.BigEndian, packed[i/8:]
		a, b, c, rest := be.Uint64(p), be.Uint64(p[8:]), be.Uint64(p[16:]), be.Uint64(p[24:])
		for k := i; k < min(i+64, count); k++ {
			distance := bits.OnesCount64(a^m.tail[0]) + bits.OnesCount64(b^m.tail[1]) + bits.OnesCount64(c^m.tail[2])
			if uint(distance-(half-far)-1) >= 2*far-1 {
				if mark := m.measure(w, from+int64(k)); mark.score >= markScore {
					found = append(found, mark)
				}
			}
			a, b, c, rest = a<<1|b>>63, b<<1|c>>63, c<<1|rest>>63, rest<<1
		}
	}
	return found
}

func (r *framer) findMarks(ctx context.Context, from, to int64) (marks, error) {
	to = min(to, r.window.end)
	parts := make([]marks, (to-from+frame.Symbols-1)/frame.Symbols)
	err := r.crew.each(ctx, len(parts), func(_ *worker, i int) error {
		start := from + int64(i)*frame.Symbols
		parts[i] = r.marker.scan(r.window, start, int(min(frame.Symbols, to-start)))
		return nil
	})
	return slices.Concat(parts...), err
}

// echo reports whether m lies a few whole rows into a frame that another marker
// starts or ends. The words are cyclic, so from there they would decode, rotated.
func (ms marks) echo(m mark) bool {
	for _, edge := range []int64{m.at, m.at + frame.Symbols} {
		for _, other := range ms.between(edge-slack, edge) {
			if (edge-other.at)%feedback.RowSymbols == 0 && other.inverted == m.inverted {
				return true
			}
		}
	}
	return false
}
