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
	series     *series.Series // replaces the model if set
	start      sclk.Time
	slow, fast synth.Curve // the waves
}

func newMAG(m model, field *series.Series, start sclk.Time) *mag {
	return &mag{m, field, start, (m.key + 1).Curve(9), (m.key + 2).Curve(5)}
}

// putCount writes a field at a gain, rounded to the nearest count.
func putCount(dst []byte, picotesla, gain, noise int64) {
	const bias = 1 << 32 // makes the division round down
	count := int64(uint64(picotesla*gain+1000+2000*bias)/2000) - bias + noise
	binary.BigEndian.PutUint16(dst, uint16(min(max(count, math.MinInt16), math.MaxInt16)))
}

func (m *mag) Read(_ source.Port, t sclk.Time, dst []byte) {
	frame := frameOf(t)
	e := m.at(t)
	dst[0], dst[1] = e.health(e.whole(magRange)), e.commands
	gain, vectors := science.MAGCounts[e.whole(magRange)], len(dst)/6
	if m.series != nil {
		for i := range vectors {
			for axis, b := range m.series.At(m.start, timeOf(frame).Add(sclk.Duration(i)*sclk.MinorFrame/vectorsPerFrame)) {
				putCount(dst[2+6*i+2*axis:], b, gain, 0)
			}
		}
		return
	}
	x, y, z := m.despun(frame, e.milli(magField))
	r := m.key.At(frame)
	for i := range vectors {
		spin := m.spin(frame) + synth.Angle(i*spinStep/vectorsPerFrame)
		sin, cos, vector := spin.Sin(), spin.Cos(), dst[2+6*i:][:6]
		putCount(vector, (x*cos+y*sin)>>15, gain, synth.Jitter(r))
		putCount(vector[2:], (y*cos-x*sin)>>15, gain, synth.Jitter(r>>6))
		putCount(vector[4:], z, gain, synth.Jitter(r>>12))
		r >>= 18
	}
}

// despun returns the field in pT, in axes that do not spin. Its stretched part reverses across
// the plasma sheet, where a weak southward field and the waves are all that is left.
func (m *mag) despun(frame, strength int64) (x, y, z int64) {
	stretch := 2*synth.Smooth(clip(m.latitude(frame)+synth.One/2, synth.One)) - synth.One
	slow, fast := m.slow.At(frame)/16, m.fast.At(frame)/64
	return strength * (stretch*4/5 + fast) >> 15, strength * (slow - synth.One*3/10) >> 15, strength * (stretch/2 + slow/2 - fast) >> 15
}
