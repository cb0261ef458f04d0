package receiver

import (
	"bytes"
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/conv"
	"github.com/gllcds/gllcds/codec/viterbi"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// batchSymbols is how much the receiver takes at a time.
const batchSymbols = 128 * frame.Symbols

// link builds a downlink as the spacecraft would, and remembers what a perfect receiver gets.
type link struct {
	random   *rand.Rand
	coder    *frame.Coder
	cds, mds *conv.Encoder
	number   frame.Number
	sparse   bool // whether frames are mostly zeros

	packed []byte
	frames [][]byte
	tdm    []byte
}

func newLink(tb testing.TB, seed uint64) *link { return newLinkOf(tb, seed, frame.DefaultProfile()) }

func newLinkOf(tb testing.TB, seed uint64, p frame.Profile) *link {
	tb.Helper()
	coder, err := frame.NewCoder(p)
	require.NoError(tb, err)
	return &link{random: rand.New(rand.NewPCG(seed, 1)), coder: coder, cds: frame.NewCDSEncoder(), mds: p.NewMDSEncoder(), number: 0x1234}
}

func (l *link) bytes(n int) []byte {
	data := make([]byte, n)
	for i := range data {
		if !l.sparse || i%446 < 20 {
			data[i] = byte(l.random.Uint32())
		}
	}
	return data
}

func (l *link) build(vcdus []byte) []byte {
	l.number++
	return l.coder.Append(nil, l.number, vcdus)
}

func (l *link) next() []byte { return l.build(l.bytes(frame.DataSize)) }

// code sends bytes through both encoders.
func (l *link) code(data []byte) *link {
	l.packed = l.mds.Append(l.packed, l.cds.Append(nil, data))
	return l
}

func (l *link) send(f []byte) {
	l.frames = append(l.frames, f)
	l.code(f)
}

func (l *link) sendFrames(n int) *link {
	for range n {
		l.send(l.next())
	}
	return l
}

func (l *link) sendTDM(data []byte) *link {
	l.cds.Reset()
	l.tdm, l.packed = append(l.tdm, data...), l.mds.Append(l.packed, data)
	return l
}

// sendAnything sends frames, frames that are cut, and all kinds of TDM.
func (l *link) sendAnything() *link {
	for range 1 + l.random.IntN(4) {
		if l.sparse = l.random.IntN(2) == 0; l.random.IntN(4) > 0 {
			l.sendFrames(1 + l.random.IntN(2)).code(l.next()[:l.random.IntN(frame.Size)])
		}
		l.sparse = false
		l.sendTDM([][]byte{keepAlive(4 + l.random.IntN(200)), l.engineering(9)[:12+l.random.IntN(800)]}[l.random.IntN(2)])
		l.sendTDM(make([]byte, l.random.IntN(2)*l.random.IntN(3000))).sendTDM(l.bytes(l.random.IntN(3000)))
	}
	return l
}

// unheard runs the encoders with modulation off.
func (l *link) unheard(send func()) *link {
	packed, frames, tdm := len(l.packed), len(l.frames), len(l.tdm)
	send()
	l.packed, l.frames, l.tdm = l.packed[:packed], l.frames[:frames], l.tdm[:tdm]
	return l
}

func (l *link) engineering(frames int) (data []byte) {
	for i := range frames {
		f := l.bytes(tdm.ENG.Size())
		tdm.Header{RealTime: tdm.ESS, Clock: sclk.Reading{RIM: uint32(i)}}.Put(f)
		data = append(data, f...)
	}
	return data
}

func keepAlive(n int) []byte { return bytes.Repeat([]byte{0xAA}, n) }

func (l *link) soft() []int8 { return symbol.AppendSoft(nil, l.packed) }

// noisy returns the symbols at an Eb/N0 of packet telemetry.
func (l *link) noisy(ebn0 float64) []int8 {
	return channel.NewNoise(l.random.Uint64(), channel.EsN0(ebn0, channel.PacketCode)).Append(nil, l.packed)
}

func (l *link) noise(n int, sigma float64) []int8 {
	soft := make([]int8, n)
	for i := range soft {
		soft[i] = int8(max(-127, min(127, math.Round(sigma*l.random.NormFloat64()))))
	}
	return soft
}

func flip(soft []int8) {
	for i, y := range soft {
		soft[i] = -y
	}
}

func asBytes(soft []int8) []byte {
	data := make([]byte, len(soft))
	for i, y := range soft {
		data[i] = byte(y)
	}
	return data
}

type received struct {
	Summary
	frames  [][]byte
	starts  []int64
	details []Frame
	tdm     []byte
}

// receive takes packed symbols, unless the options say otherwise.
func receive(tb testing.TB, data []byte, o Options) received {
	tb.Helper()
	o.Format = cmp.Or(o.Format, "packed")
	return receiveInputs(tb, []Input{{Reader: bytes.NewReader(data)}}, o)
}

func receiveInputs(tb testing.TB, inputs []Input, o Options) (got received) {
	tb.Helper()
	var err error
	got.Summary, err = DecodeAll(tb.Context(), inputs, o, Sink{
		Frame: func(f Frame) error {
			got.frames, got.starts = append(got.frames, bytes.Clone(f.Bytes)), append(got.starts, f.FirstSymbol)
			f.Bytes = nil
			got.details = append(got.details, f)
			return nil
		},
		TDM: func(data []byte) error {
			got.tdm = append(got.tdm, data...)
			return nil
		},
	})
	require.NoError(tb, err)
	return got
}

func receiveSoft(tb testing.TB, soft []int8) received {
	tb.Helper()
	return receive(tb, asBytes(soft), Options{Format: "i8"})
}

// which returns the place of each received frame among those sent, or −1 for a wrong one.
func (l *link) which(got received) []int {
	places := []int{}
	for _, f := range got.frames {
		places = append(places, slices.IndexFunc(l.frames, func(sent []byte) bool { return bytes.Equal(sent, f) }))
	}
	return places
}

func upTo(n int) []int {
	places := make([]int, n)
	for i := range places {
		places[i] = i
	}
	return places
}

// requireAll demands every frame and TDM byte that was sent, and nothing else.
func (l *link) requireAll(tb testing.TB, got received, context ...any) {
	tb.Helper()
	require.Equal(tb, upTo(len(l.frames)), l.which(got), context...)
	require.Equal(tb, len(l.tdm), len(got.tdm), context...) //nolint:testifylint // Len would print them whole
	require.True(tb, bytes.Equal(l.tdm, got.tdm), context...)
}

// needsViterbi skips a test that would take minutes without a vector kernel.
func needsViterbi(tb testing.TB) {
	tb.Helper()
	if viterbi.Kernel() == "Go" {
		tb.Skip("decodes many noisy frames")
	}
}
