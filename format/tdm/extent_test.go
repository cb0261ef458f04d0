package tdm

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
)

// start is a time at which a recording may start, and an ESS frame too.
var start = sclk.Reading{RIM: 4_000_020}.Time()

// sequence returns n frames of a format, from the given one on. ENG is that of ESS. No byte of their data is 00h or AAh.
func sequence(f *Format, from, n int) (stream []byte) {
	l := label{Header: Header{Record: f.ID, Clock: start.Reading()}, format: f}
	if f == ENG {
		l.RealTime = ESS
	}
	l.step = spacing(l.Header, f)
	for i := from; i < from+n; i++ {
		frame := slices.Repeat([]byte{byte(1 + i%100)}, f.Size())
		l.after(i).Put(frame)
		stream = append(stream, frame...)
	}
	return stream
}

func run(b byte, n int) []byte { return slices.Repeat([]byte{b}, n) }

func noise(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b)
	return b
}

func read(t *testing.T, pieces ...[]byte) (frames []Frame) {
	t.Helper()
	for r := NewReader(iotest.OneByteReader(bytes.NewReader(slices.Concat(pieces...)))); ; {
		f, err := r.Next()
		if errors.Is(err, io.EOF) {
			return frames
		}
		require.NoError(t, err)
		f.Bytes = slices.Clone(f.Bytes)
		frames = append(frames, f)
	}
}

func wholeBytes(frames []Frame) (all []byte) {
	for _, f := range frames {
		if f.Whole() {
			all = append(all, f.Bytes...)
		}
	}
	return all
}

func TestAFrameThatAnotherModeCutsIsNeverWhole(t *testing.T) {
	for _, f := range []*Format{ENG, LPW, BPT} {
		frames, later := sequence(f, 0, 3), sequence(f, 50, 2)
		for cut := 1; cut < f.Size()-chance; cut += 1 + cut/20 {
			for name, mode := range map[string][]byte{
				"KPR": run(keepAlive, 700), "KPR of just the missing length": run(keepAlive, f.Size()-cut),
				"LMF": noise(700), "blank tape": run(blank, 2000), "nothing": nil,
			} {
				if f != ENG && len(mode) == f.Size()-cut {
					continue // pixels may be 170, and only ESS has the rate of KPR
				}
				got := wholeBytes(read(t, frames[:2*f.Size()+cut], mode, later))
				if cut < chance && len(got) == 3*f.Size() {
					continue // too little of a header came to vouch for the frame before
				}
				require.True(t, bytes.Equal(slices.Concat(frames[:2*f.Size()], later), got), "%s cut at %d by %s: %d bytes", f, cut, name, len(got))
			}
		}
	}
}

func TestKPRIsNoPartOfTheFrameThatItCuts(t *testing.T) {
	frames := read(t, sequence(ENG, 0, 1)[:34], run(keepAlive, 66))
	require.Len(t, frames, 1)
	require.Len(t, frames[0].Bytes, 34)
}

func TestAFrameIsWholeIfAConstantPatternStartsJustAfterIt(t *testing.T) {
	for _, f := range []*Format{ENG, LPW, IM8} {
		for _, b := range []byte{blank, keepAlive} {
			frames := sequence(f, 0, 80)
			require.Len(t, wholeBytes(read(t, frames, run(b, 3000))), len(frames))
		}
	}
}

func TestTheLastLineOfARecordingMayBeBlack(t *testing.T) {
	for n, whole := range map[int]bool{80: true, 79: false} { // a recording ends with a minor frame
		frames := sequence(IM8, 0, n)
		clear(frames[len(frames)-800:])
		require.Equal(t, whole, read(t, frames, run(blank, 3000))[n-1].Whole())
	}
}

func TestAGapOfWholeFramesMaySpliceTwo(t *testing.T) {
	for _, f := range []*Format{ENG, LPW, IM8} {
		stream, size := sequence(f, 0, 9), f.Size()
		got := wholeBytes(read(t, stream[:2*size+40], stream[5*size+40:]))
		require.Equal(t, slices.Concat(stream[:2*size], stream[6*size:]), got, f.Name)
	}
}

func TestRecordingsFollowEachOtherInAnImageOfTheTape(t *testing.T) {
	tape := slices.Concat(sequence(LPW, 0, 5), sequence(LPW, 26, 5), sequence(LNR, 31, 2), sequence(IM8, 39*80, 80), sequence(BPT, 7, 1))
	frames := read(t, tape)
	require.Len(t, wholeBytes(frames), len(tape))
	require.False(t, slices.ContainsFunc(frames, func(f Frame) bool { return f.Estimated }))
}

func TestNoWrongBitOfAHeaderGivesAWrongClockOrFormat(t *testing.T) {
	for _, f := range []*Format{ENG, LPW, IM8} {
		sent := read(t, sequence(f, 0, 5))
		for hit := range sent {
			for bit := range 8 * HeaderSize {
				stream := sequence(f, 0, 5)
				stream[hit*f.Size()+bit/8] ^= 0x80 >> (bit % 8)
				got := read(t, stream)
				for _, g := range got {
					if want := sent[g.Offset/int64(f.Size())]; g.Whole() && !g.Estimated {
						require.Equal(t, want.Header.Clock, g.Header.Clock, "%s: bit %d of frame %d", f, bit, hit)
					}
				}
				if hit == 0 || hit == len(sent)-1 {
					continue
				}
				// Between sound neighbours the frame is kept, with their clock.
				require.Len(t, wholeBytes(got), len(stream), "%s: bit %d of frame %d", f, bit, hit)
				for i, g := range got {
					require.Equal(t, sent[i].Header.Clock, g.Header.Clock)
					require.Same(t, f, g.Format)
					require.Equal(t, sent[i].Header.CMI, g.Header.CMI)
					require.Equal(t, i == hit && bit >= 48, g.Estimated, "%s: bit %d of frame %d", f, bit, hit)
				}
			}
		}
	}
}

func TestTheClockMayWrap(t *testing.T) {
	stream := sequence(LPW, 0, 4)
	for i := range 4 {
		Header{Record: LPW.ID, Clock: sclk.Time(sclk.Duration(i-2) * sclk.MinorFrame).Reading()}.Put(stream[i*LPW.Size():])
	}
	for _, f := range read(t, stream) {
		require.True(t, f.Whole() && !f.Estimated)
	}
}
