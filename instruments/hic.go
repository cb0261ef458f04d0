package instruments

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

var (
	hicFlux = knobOf(science.HICFlux)

	hicRate, hicTag = science.HIC.Span("rate"), science.HIC.Span("tag")
	hicPHA, hicCRC  = science.HIC.Span("pha"), science.HIC.Span("crc")
	hicSums         = science.HICRealTime.Span("rate")
	hicEvents       = science.HICRealTime.Span("pha")
)

// hicCycle is the minor frames of an instrument cycle: 16 subpackets of three (GLL-3-280 §3.10.5.5.3).
const hicCycle = 48

// hic is the heavy ion counter.
type hic struct{ model }

func (h *hic) Read(p source.Port, t sclk.Time, dst []byte) {
	frame := frameOf(t)
	e := h.at(t)
	gain := e.level(hicFlux) + h.plasma(frame)/2
	clear(dst)
	if p == source.RealTime {
		h.summary(dst, e, frame, gain)
		return
	}
	r := h.key.At(frame)
	// Single, double and triple coincidences.
	for i, level := range [...]synth.Level{4 * synth.Octave, 2 * synth.Octave, -synth.Octave} {
		hicRate.At(i).Put(dst, int64(synth.Linear().Draw(level+gain, r>>(40+8*i))))
	}
	thin, thick, charge := pulseHeights(r)
	hicTag.Put(dst, synth.Mod(frame, hicCycle)<<6|charge)
	for i, height := range [...]int64{thin * 7 / 8, thin, thick} {
		hicPHA.At(i).Put(dst, height)
	}
	hicCRC.Put(dst, crc12(dst, hicCRC.Offset))
}

// summary writes a full HIC1 packet: status, four telescopes by thirteen thresholds, and events.
func (h *hic) summary(dst []byte, e *epoch, frame int64, gain synth.Level) {
	const thresholds = 13
	k := h.key.Sub(frame)
	dst[0] = e.commands
	for i := range (hicEvents.Offset - hicSums.Offset) / hicSums.Bits {
		level := 9*synth.Octave + gain - synth.Level(i/thresholds*6+i%thresholds*5)
		count := synth.Expand(synth.Logarithmic().Draw(level, k.At(int64(^i))))
		hicSums.At(i).Put(dst, int64(min(count, 1<<hicSums.Bits-1)))
	}
	putEvents(dst[hicEvents.Offset/8:], k)
}

// crc12 divides the first bits of src by x^12 + x^11 + x^3 + x^2 + x + 1, from a register of zeros.
func crc12(src []byte, bits int) int64 {
	var crc int64
	for i := range bits {
		top := crc>>11 ^ int64(src[i/8]>>(7-i%8))&1
		crc = (crc<<1 ^ -top&0x80F) & 0xFFF
	}
	return crc
}
