package vectors

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

const (
	bitSymbols  = 4
	byteSymbols = 8 * bitSymbols
	// hit is a symbol of frame 2 at which something happens. It starts a bit, but not a byte.
	hit = 2*frame.Symbols + 900*byteSymbols + 3*bitSymbols
)

func phaseCases() []Case {
	var cases []Case
	for phase := range bitSymbols {
		name, about := fmt.Sprintf("symbol-phase-%d", phase), fmt.Sprintf("the first whole bit starts at symbol %d", phase)
		cases = append(cases,
			Case{Name: name, About: about, symbols: func(b *builder) { b.leadIn(8*byteSymbols + phase) }},
			Case{Name: name + "-inverted", About: about + ", and every symbol is inverted", symbols: func(b *builder) {
				b.leadIn(8*byteSymbols + phase)
				invert(b.soft)
			}})
	}
	return cases
}

var symbolCases = []Case{
	{Name: "bit-offset", About: "frames start three bits into a decoded byte", symbols: func(b *builder) { b.leadIn(8*byteSymbols + 3*bitSymbols) }},
	{Name: "start-inside-frame", About: "reception starts in the middle of a frame", start: body(2), symbols: func(b *builder) { b.joinAt(1000) }},

	upset("polarity-flip", "the polarity turns inside a frame", func(b *builder) { invert(b.soft[hit:]) }),
	upset("symbol-dropped", "one symbol is lost inside a frame", func(b *builder) { b.soft = slices.Delete(b.soft, hit, hit+1) }),
	upset("symbol-doubled", "one symbol comes twice inside a frame", func(b *builder) { b.soft = slices.Insert(b.soft, hit, b.soft[hit]) }),
	upset("bit-dropped", "four symbols are lost, so the phase stays but the frames move", func(b *builder) {
		b.soft = slices.Delete(b.soft, hit, hit+bitSymbols)
	}),
	upset("long-noise-between", "the signal gives way to four frames' worth of noise, and comes back at another phase", func(b *builder) {
		b.soft = slices.Concat(b.soft[:hit], b.static(4*frame.Symbols+1), b.soft[3*frame.Symbols-8*byteSymbols:])
	}),
	upset("tdm-between-frames", "a frame is cut off by TDM frames in the (7,1/2) code, and then packets start afresh", tdmInterlude),
	{Name: "long-noise-first", About: "six frames' worth of noise comes before the signal", symbols: func(b *builder) {
		b.soft = append(b.static(6*frame.Symbols), b.soft...)
	}},
	{Name: "long-noise-only", About: "there is only noise, so the output is empty", symbols: func(b *builder) {
		b.soft, b.frames = b.static(3*frame.Symbols), nil
	}},

	{Name: "false-marker", About: "the data holds the sync marker, plain and inverted, at the same places in every frame", start: plantMarkers(200)},
	{Name: "false-marker-first", About: "reception starts just before a false marker that recurs in every frame; only the parity tells",
		start: plantMarkers(200), symbols: func(b *builder) { b.joinAt(100) }},
	// The words are cyclic, and a window three rows late differs from their rotation in only three rows.
	{Name: "false-marker-decodable", About: "a false marker at byte 24 starts 2,048 bytes that Reed-Solomon corrects to a frame that was never sent",
		start: plantMarkers(3)},

	{Name: "noisy-symbols", About: "noise at an Eb/N0 of 5 dB makes one symbol in eight wrong", start: body(2), symbols: func(b *builder) { b.addNoise(b.soft, 5) }},
	{Name: "soft-decisions", About: "noise at an Eb/N0 of 2.3 dB, which needs soft decisions but no feedback", SoftOnly: true,
		start: body(2), symbols: func(b *builder) { b.addNoise(b.soft, 2.3) }},
	{Name: "rate-change-inside-frame", About: "the rate falls from 160 to 40 bps inside a frame and rises again in the next, so that symbols are four times as large between",
		start: body(3), symbols: changeRate},
}

// upset makes a case in which frame 2 is lost, and frame 3 may go in finding lock again.
func upset(name, about string, symbols func(*builder)) Case {
	return Case{Name: name, About: about, start: body(4), symbols: func(b *builder) {
		symbols(b)
		b.garble(2)
	}}
}

func (b *builder) garble(i int) {
	b.frames[i].garbled, b.frames[i].need, b.frames[i+1].need = true, spoiled, optional
}

// leadIn puts the last n symbols of an earlier frame in front.
func (b *builder) leadIn(n int) {
	lead := b.noise(n/byteSymbols + 1)
	b.soft = encode(append(lead, b.received()...))[len(lead)*byteSymbols-n:]
}

// joinAt starts reception at a byte of the first frame.
func (b *builder) joinAt(offset int) {
	b.soft = b.soft[offset*byteSymbols:]
	b.garble(0)
}

func invert(soft []int8) {
	for i := range soft {
		soft[i] = -soft[i]
	}
}

func (b *builder) addNoise(soft []int8, ebn0 float64) {
	noise := channel.NewNoise(b.random.Uint64(), channel.EsN0(ebn0, channel.PacketCode))
	copy(soft, noise.Append(nil, symbol.AppendPacked(nil, soft)))
}

// static returns symbols of noise alone.
func (b *builder) static(n int) []int8 {
	const drowned = -60 // dB
	soft := make([]int8, n)
	b.addNoise(soft, drowned)
	return soft
}

func plantMarkers(offset int) func(*builder) {
	marker := uint64(frame.DefaultProfile().SyncMarker)
	return func(b *builder) {
		b.bodyFrames = 3
		b.planted = map[int][]byte{offset: binary.BigEndian.AppendUint64(nil, marker), 400: binary.BigEndian.AppendUint64(nil, ^marker)}
	}
}

// tdmInterlude keeps the MDS's encoder running, and starts that of the CDS again from zero.
func tdmInterlude(b *builder) {
	frames := b.received()
	bits := frame.NewCDSEncoder().Append(nil, frames[:hit/byteSymbols])
	for i := range 10 {
		engineering := b.noise(tdm.ENG.Size())
		tdm.Header{RealTime: tdm.ESS, Clock: b.clock.Add(sclk.Duration(30*i) * sclk.MinorFrame).Reading()}.Put(engineering)
		bits = append(bits, engineering...)
	}
	b.soft = throughMDS(frame.NewCDSEncoder().Append(bits, frames[3*frame.Size:]))
}

// changeRate gives what a receiver's integrator does: in four times the time, four times the signal and twice the noise.
func changeRate(b *builder) {
	slow, fast := hit-frame.Symbols, hit
	b.addNoise(b.soft[slow:fast], 5+6)
	for _, quick := range [][]int8{b.soft[:slow], b.soft[fast:]} {
		b.addNoise(quick, 5)
		for i, v := range quick {
			quick[i] = int8(int(v) * 2 / 5) // the channel has scaled each part to fill the range
		}
	}
}
