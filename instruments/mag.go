package instruments

import (
	"encoding/binary"
	"math"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/series"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

var magField, magRange = knobOf(science.MAGField), knobOf(science.MAGRange)

// vectorsPerFrame is how many evenly spaced samples a minor frame holds (GLL-3-280 §3.10.5.7.2).
const vectorsPerFrame = 3

// mag is the magnetometer. It rides the rotor, so X and Y turn with the spin and Z lies along the axis.
type mag struct {
	model
	series *series.Series // replaces the model if set
	start  sclk.Time
}

func (m *mag) Read(_ source.Port, t sclk.Time, dst []byte) {
	frame := frameOf(t)
	e := m.at(t)
	dst[0], dst[1] = byte(e.whole(magRange)), e.commands
	gain, vectors := science.MAGCounts[e.whole(magRange)], len(dst)/6
	put := func(i int, picotesla, noise int64) {
		count := synth.Div(picotesla*gain+1000, 2000) + noise
		binary.BigEndian.PutUint16(dst[2+2*i:], uint16(clip(count, math.MinInt16, math.MaxInt16)))
	}
	if m.series != nil {
		for i := range vectors {
			for axis, b := range m.series.At(m.start, timeOf(frame).Add(sclk.Duration(i)*sclk.MinorFrame/vectorsPerFrame)) {
				put(3*i+axis, b, 0)
			}
		}
		return
	}
	b, r := m.despun(frame, e.milli(magField)), m.key.At(frame)
	for i := range vectors {
		spin := m.spin(frame) + synth.Angle(i*spinStep/vectorsPerFrame)
		sin, cos := spin.Sin(), spin.Cos()
		put(3*i, (b[0]*cos+b[1]*sin)>>15, synth.Jitter(r))
		put(3*i+1, (b[1]*cos-b[0]*sin)>>15, synth.Jitter(r>>6))
		put(3*i+2, b[2], synth.Jitter(r>>12))
		r >>= 18
	}
}

// despun returns the field in pT, in axes that do not spin. Its stretched part reverses across
// the plasma sheet, where a weak southward field and the waves are all that is left.
func (m *mag) despun(frame, strength int64) series.Vector {
	stretch := 2*synth.Smooth(clip(m.latitude(frame)+synth.One/2, 0, synth.One)) - synth.One
	slow, fast := (m.key+1).Wander(frame, 9)/16, (m.key+2).Wander(frame, 5)/64
	return series.Vector{
		strength * (stretch*4/5 + fast) >> 15,
		strength * (slow - synth.One*3/10) >> 15,
		strength * (stretch/2 + slow/2 - fast) >> 15,
	}
}
