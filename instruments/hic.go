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
	hicSummed       = science.HICRealTime.Span("rate")
	hicEvents       = science.HICRealTime.Span("pha")
)

// An instrument cycle is 16 subpackets of three minor frames (GLL-3-280 §3.10.5.5.3, which overrides §3.5.1e).
const (
	hicSubpacket, hicSubpackets = 3, 16
	hicCycle                    = hicSubpacket * hicSubpackets

	hicRates = 3 // single, double and triple coincidences
	// hicSteady is the cycles for which the flux holds.
	hicSteady = 64
)

// hic is the heavy ion counter. Its threshold rises with each subpacket of the cycle.
type hic struct{ model }

// gain returns the flux in a stretch of hicSteady cycles.
func (h *hic) gain(e *epoch, stretch int64) synth.Level {
	return e.level(hicFlux) + h.plasma(stretch*hicSteady*hicCycle)/2
}

// add adds what a subpacket counts in some of its minor frames, which are numbered from the start of a stretch.
func (h *hic) add(sums *hicSums, gain synth.Level, stretch, subpacket, from, to int64) {
	table, r := totals(), (h.key + 1).At(stretch*hicSubpackets+subpacket)
	for i := range sums {
		level := gain + synth.Level(2-i)*synth.Octave - synth.Level(subpacket)
		sums[i][subpacket] += int64(table.between(level, r>>(16*i), from, to))
	}
}

// sum adds the minor frames from first up to end.
func (h *hic) sum(sums *hicSums, first, end int64) {
	const length = hicSteady * hicCycle
	h.spans(first, end, func(e *epoch, first, end int64) {
		for stretch := synth.Div(first, length); stretch*length < end; stretch++ {
			gain, from, to := h.gain(e, stretch), max(first-stretch*length, 0), min(end-stretch*length, length)
			for subpacket := range int64(hicSubpackets) {
				h.add(sums, gain, stretch, subpacket, hicFramesBefore(from, subpacket), hicFramesBefore(to, subpacket))
			}
		}
	})
}

// hicFramesBefore returns how many of the first n minor frames belong to a subpacket.
func hicFramesBefore(n, subpacket int64) int64 {
	return n/hicCycle*hicSubpacket + clip(n%hicCycle-subpacket*hicSubpacket, hicSubpacket)
}

func (h *hic) event(frame int64) (thin, thick, charge int64) { return pulseHeights(h.key.At(frame)) }

func (h *hic) Read(_ source.Port, t sclk.Time, dst []byte) {
	frame, e := frameOf(t), h.at(t)
	stretch, step := synth.Div(frame, hicSteady*hicCycle), synth.Mod(frame, hicCycle)
	subpacket := step / hicSubpacket
	n := hicFramesBefore(frame-stretch*hicSteady*hicCycle, subpacket)
	var counts hicSums
	h.add(&counts, h.gain(e, stretch), stretch, subpacket, n, n+1)
	clear(dst)
	for i := range counts {
		hicRate.At(i).Put(dst, counts[i][subpacket])
	}
	thin, thick, charge := h.event(frame)
	hicTag.Put(dst, step<<6|int64(e.resetFlag)<<5|charge)
	for i, height := range [...]int64{thin * 7 / 8, thin, thick} {
		hicPHA.At(i).Put(dst, height)
	}
	hicCRC.Put(dst, crc12(dst, hicCRC.Offset))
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
