package receiver

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

func TestCleanFramesNeedNoViterbiPass(t *testing.T) {
	l := newLink(t, 1).sendFrames(300)
	got := receive(t, l.packed, Options{})
	l.requireAll(t, got)
	assert.Equal(t, Summary{Format: "packed", Symbols: 300 * frame.Symbols, Frames: 300, Gaps: []Gap{}}, got.Summary)
	assert.EqualValues(t, 299*frame.Symbols, got.starts[299])
}

func TestCleanFramesAreFoundAtAnyPhaseAndPolarity(t *testing.T) {
	testenv.Long(t)
	for _, sparse := range []bool{false, true} {
		l := newLink(t, 2)
		l.sparse = sparse
		l.code(l.next()).sendFrames(2)
		for _, skip := range []int{4000, 4001, 4002, 4003, 8000, 8016, 30007, 65000, 65440, 65488, 65530} {
			for _, inverted := range []bool{false, true} {
				soft := l.soft()[skip:]
				if inverted {
					flip(soft)
				}
				got := receive(t, symbol.AppendPacked(nil, soft), Options{})
				l.requireAll(t, got, "skip %d, inverted %v, sparse %v", skip, inverted, sparse)
				assert.EqualValues(t, frame.Symbols-skip, got.starts[0])
				assert.Zero(t, got.Passes+got.Lost)
			}
		}
	}
}

func TestAnotherProfileNeedsItsOwnOptions(t *testing.T) {
	p := frame.Profile{SyncMarker: 0x1ACFFC1D352EF853, RSField: 0x11D, RSRootStep: 1, RSRootCentre: 5}
	l := newLinkOf(t, 3, p)
	l.sendTDM(l.engineering(2)).sendFrames(3)
	l.requireAll(t, receive(t, l.packed, Options{Profile: p}))
	got := receive(t, l.packed, Options{})
	assert.Empty(t, got.frames)
	assert.Contains(t, strings.Join(got.Found, ""), "coding profile")
}

func TestAChangeToTDMCutsAFrameAtAnyByte(t *testing.T) {
	for _, cut := range []int{0, 1, 2, 4, 5, 7, 8, 9, 11, 500, 2000, 2040, 2047} {
		for kind := range 4 {
			l := newLink(t, uint64(cut))
			data := [][]byte{l.engineering(3)[:250], keepAlive(30), l.bytes(5000), append(make([]byte, 900), l.engineering(1)...)}[kind]
			l.sendFrames(1).code(l.next()[:cut]).sendTDM(data).sendFrames(2)
			got := receive(t, l.packed, Options{})
			l.requireAll(t, got, "cut %d, kind %d", cut, kind)
			assert.Zero(t, got.Lost, "cut %d, kind %d", cut, kind)
			if cut >= frame.MarkerSize {
				assert.EqualValues(t, 1, got.Cut, "cut %d, kind %d", cut, kind)
			}
		}
	}
}

func TestRandomCleanDownlinksComeBackWhole(t *testing.T) {
	testenv.Long(t)
	for seed := range uint64(150) {
		l := newLink(t, seed).sendAnything()
		l.requireAll(t, receive(t, l.packed, Options{}), "seed %d", seed)
	}
}

func TestEvenOneByteOfTDMBetweenFramesIsKept(t *testing.T) {
	for n := 1; n < 12; n++ {
		l := newLink(t, uint64(n))
		l.sendFrames(1).sendTDM(l.engineering(1)[:n]).sendFrames(1).code(l.next()[:100]).sendTDM(keepAlive(n)).sendFrames(1)
		l.requireAll(t, receive(t, l.packed, Options{}), "%d bytes", n)
	}
}

func TestARowRepeatedBetweenFramesIsNoTDM(t *testing.T) {
	l := newLink(t, 1).sendFrames(2)
	l.requireAll(t, receiveSoft(t, accidents["repeat a row"](l.soft(), frame.Symbols)))
}

func TestTDMRunsOnAcrossBatches(t *testing.T) {
	testenv.Long(t)
	l := newLink(t, 4)
	l.sendFrames(127).code(l.next()[:2040]).sendTDM(l.bytes(batchSymbols / 12)).sendFrames(1)
	l.requireAll(t, receive(t, l.packed, Options{}))
}

func TestModulationOffLeavesOutOnlyWhatWasNotSent(t *testing.T) {
	for seed := range uint64(20) {
		l := newLink(t, seed)
		a, b, c := l.next(), l.next(), l.next()
		l.sendTDM(l.engineering(2)).unheard(func() { l.sendTDM(l.bytes(33)) }).sendTDM(l.bytes(77))
		l.unheard(func() { l.code(a[:700]) }).code(a[700:]).sendFrames(1)
		l.code(b[:300]).unheard(func() { l.code(b[300:]).code(c[:900]) }).code(c[900:]).sendFrames(1)
		l.code(a[:1000]).unheard(func() { l.sendTDM(l.bytes(10)) }).sendTDM(l.engineering(1))
		l.requireAll(t, receive(t, l.packed, Options{}), "seed %d", seed)
	}
}

func TestAFrameThatWasSentOnlyInPartIsNotMadeWhole(t *testing.T) {
	l := newLink(t, 1)
	a, b, c, d := l.next(), l.next(), l.next(), l.next()
	l.unheard(func() { l.code(a[:9]) }).code(a[9:]).sendFrames(1)
	l.code(b[:1000]).unheard(func() { l.code(b[1000:1003]) }).code(b[1003:]).sendFrames(1)
	l.code(c[:4]).sendTDM(nil).sendFrames(1).code(d[:2040])
	l.requireAll(t, receive(t, l.packed, Options{}))
}

func TestErrorsMadeBeforeTheEncoderAreCorrectedUpToHalfTheParity(t *testing.T) {
	for word := range frame.Words {
		l := newLink(t, uint64(word))
		for extra := range 2 {
			f := l.next()
			damaged := slices.Clone(f)
			for _, row := range l.random.Perm(255)[:frame.ParitySize(word)/2+extra] {
				damaged[frame.Index(word, row)] ^= byte(1 + l.random.IntN(255))
			}
			l.code(damaged).frames = append(l.frames, f)
		}
		l.sendFrames(1)
		soft := l.soft()
		for stray := range 2 {
			soft[30000] *= int8(1 - 2*stray)
			got := receiveSoft(t, soft)
			assert.Equal(t, []int{0, 2}, l.which(got))
			assert.Equal(t, []Gap{{FirstSymbol: frame.Symbols, Symbols: frame.Symbols, Lost: 1}}, got.Gaps)
			assert.EqualValues(t, frame.ParitySize(word)/2, got.ByteErrors)
			assert.Empty(t, got.tdm)
			if word > 1 {
				break
			}
		}
	}
}

func TestAMarkerInTheDataStartsNoFrame(t *testing.T) {
	for _, at := range []int{16, 24, 48, 500, 1001} {
		l := newLink(t, 5)
		for range 4 {
			vcdus := l.bytes(frame.DataSize)
			binary.BigEndian.PutUint64(vcdus[at-10:], uint64(frame.DefaultProfile().SyncMarker))
			l.send(l.build(vcdus))
		}
		got := receive(t, l.packed[4*at-8:], Options{})
		assert.Subset(t, upTo(4), l.which(got), "at %d", at)
		assert.Subset(t, l.which(got), []int{1, 2, 3}, "at %d", at)
		assert.Empty(t, got.tdm)
	}
}

func TestFramesWithDamagedMarkersAreKnownByTheirNumbers(t *testing.T) {
	l := newLink(t, 6)
	for i := range 7 {
		f := l.next()
		damaged := slices.Clone(f)
		if i != 2 {
			copy(damaged, l.bytes(frame.MarkerSize))
		}
		l.code(damaged).frames = append(l.frames, f)
	}
	l.requireAll(t, receive(t, l.packed, Options{}))
}

func TestAMarkerBeforeAnIdleLinkIsNoFrame(t *testing.T) {
	l := newLink(t, 7)
	l.code(l.next()[:frame.MarkerSize]).code(make([]byte, 3000))
	assert.Empty(t, receive(t, l.packed, Options{}).frames)
}

func TestFrameNumbersTellOfFramesThatNeverCame(t *testing.T) {
	testenv.Long(t)
	l := newLink(t, 8).sendFrames(1)
	l.unheard(func() { l.sendFrames(6) }).sendFrames(1).unheard(func() { l.sendFrames(70) })
	l.packed = append(l.packed, make([]byte, 70*frame.Symbols/8)...)
	l.sendFrames(1).number = 0
	got := receive(t, l.sendFrames(1).packed, Options{})
	l.requireAll(t, got)
	assert.Equal(t, []Gap{{FirstSymbol: frame.Symbols, Skipped: 6}, {FirstSymbol: 2 * frame.Symbols, Symbols: 70 * frame.Symbols, Lost: 70}}, got.Gaps)
	assert.Contains(t, got.String(), "4 decoded, 70 lost\nskipped    6")
}

func TestTheEndOfTheStreamCutsAFrame(t *testing.T) {
	l := newLink(t, 8).sendFrames(2)
	got := receive(t, l.packed[:12001], Options{})
	assert.Equal(t, []int{0}, l.which(got))
	assert.Equal(t, []Gap{{FirstSymbol: frame.Symbols, Symbols: 8*12001 - frame.Symbols, Cut: 1}}, got.Gaps)
	assert.Empty(t, got.tdm)
}

func TestTheWrongFormatIsAnErrorThatNamesTheRightOne(t *testing.T) {
	l := newLink(t, 9).sendFrames(1)
	_, err := Decode(t.Context(), strings.NewReader(string(asBytes(l.soft()))), Options{Format: "f32"}, Sink{})
	assert.EqualError(t, err, "decoding input 1: nothing could be decoded, and this looks like i8 symbols, not f32: try --format i8")
}

func TestErrorsOfTheInputTheSinkAndTheContextEndTheDecoding(t *testing.T) {
	l, broken := newLink(t, 10).sendFrames(2), errors.New("broken")
	in := func() io.Reader { return strings.NewReader(string(l.sendTDM(keepAlive(9)).packed)) }
	_, err := Decode(t.Context(), io.MultiReader(in(), iotest.ErrReader(broken)), Options{}, Sink{})
	assert.ErrorIs(t, err, broken)
	_, err = Decode(t.Context(), in(), Options{}, Sink{Frame: func(Frame) error { return broken }})
	assert.ErrorIs(t, err, broken)
	_, err = Decode(t.Context(), in(), Options{}, Sink{TDM: func([]byte) error { return broken }})
	assert.ErrorIs(t, err, broken)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Decode(ctx, in(), Options{}, Sink{})
	assert.ErrorIs(t, err, context.Canceled)
	_, err = Decode(t.Context(), in(), Options{Profile: frame.Profile{RSField: 7}}, Sink{})
	require.ErrorContains(t, err, "Reed-Solomon field")
}
