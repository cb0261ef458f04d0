package instruments

import (
	"encoding/binary"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/format/science"
)

var (
	pprMode, pprTemperature = knobOf(science.PPRMode), knobOf(science.PPRTemperature)

	pprFirstPair = science.PPR.Span("science1").Offset / 8
)

// The choices of science.PPRMode.
const (
	radiometry = iota
	photometry
	polarimetry
)

const (
	pprScan    = 2 * 91 // minor frames to cross the disc and the sky beside it
	pprFilters = 7      // each stays for 13 minor frames
	pprDark    = 200
)

// ppr is the photopolarimeter-radiometer, scanning a moon from dawn to dusk. A minor frame holds three
// samples of its two 12-bit detectors.
type ppr struct{ model }

func (p *ppr) Read(_ source.Port, t sclk.Time, dst []byte) {
	frame := frameOf(t)
	e := p.at(t)
	filter, r := synth.Mod(t.Count(mode.Step), pprFilters), p.key.At(frame)
	const gainState = 2
	temperature := 112 + (p.key+1).Wander(frame, 13)*4/synth.One
	copy(dst, []byte{
		e.health(e.whole(pprMode)), e.commands, byte(filter), gainState, byte(temperature), e.lastCommand,
		byte(synth.Mod(frame, pprScan)),
	})
	for i := range 3 {
		a, b := p.signal(e, 3*frame+int64(i), filter)
		a = clip(pprDark+a+2*synth.Jitter(r)+int64(r>>6&1), 4095)
		b = clip(pprDark+b+2*synth.Jitter(r>>7)+int64(r>>13&1), 4095)
		r >>= 14
		if i == 0 {
			copy(dst[pprFirstPair:], []byte{byte(a >> 4), byte(a<<4 | b>>8), byte(b)})
		} else {
			binary.BigEndian.PutUint32(dst[pprFirstPair+4*i-1:], uint32(a<<16|b))
		}
	}
}

func (p *ppr) signal(e *epoch, sample, filter int64) (a, b int64) {
	// The disc fills the middle two thirds of a scan.
	x := (synth.Mod(sample, 3*pprScan)*2 - 3*pprScan) * synth.One / (2 * pprScan)
	sun := synth.Sqrt(max(synth.One*synth.One-x*x, 0))
	light := sun * (synth.One + (p.key+2).Wander(sample, 4)/8) / synth.One
	switch e.whole(pprMode) {
	case radiometry:
		// The ground radiates the sunlight that it takes in, as the fourth power of its temperature.
		kelvin := e.milli(pprTemperature) / 100
		a = kelvin * kelvin * kelvin * kelvin / 1_000_000_000 * light / synth.One
		return a, a * (8 - filter) / 16
	case photometry:
		a = light * (1600 + 200*filter) / synth.One
		return a, a * 15 / 16
	default:
		a = light * 2000 / synth.One
		polarised := a * synth.Angle(filter*synth.Turn/pprFilters).Cos() / (8 * synth.One)
		return a + polarised, a - polarised
	}
}
