package tdm

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
)

func TestTheHeaderHasTheBitsOfTables4And5(t *testing.T) {
	want := Header{RealTime: ESS, Commutation: Commutation{MRO: true, CMI: 2, MSN: 5}, Record: IM8.ID, Clock: sclk.Reading{RIM: 5328362, MOD91: 39, MOD10: 9, MOD8: 7}}
	literal := []byte{0x03, 0x91, 0x5E, 0xD3, 0b11101_1_10, 0b101_10110, 0x51, 0x4D, 0xEA, 39, 9, 7}
	made := slices.Repeat([]byte{0xFF}, 12)
	want.Put(made)
	require.Equal(t, literal, made)
	got, f, err := ParseHeader(literal)
	require.NoError(t, err)
	require.Equal(t, want, got)
	require.Same(t, ENG, f, "a real-time frame names the format that is being recorded beside it")
}

func TestAHeaderThatCannotBeIsRefused(t *testing.T) {
	const sync = "\x03\x91\x5E\xD3"
	for header, want := range map[string]string{
		sync + "\x00\x13\x00\x00\x00\x00\x00":              "cut short",
		"\x03\x91\x5E\xD2\x00\x13\x00\x00\x00\x00\x00\x00": "it starts with 03915ED2",
		sync + "\x00\x01\x00\x00\x00\x00\x00\x00":          "record identifier 00001 is not in Table 1A",
		sync + "\x10\x00\x00\x00\x00\x00\x00\x00":          "real-time identifier 00010 is not in Table 1",
		sync + "\x00\x13\x00\x00\x00\x5B\x00\x00":          "out of range",
		sync + "\xE8\x1C\xAA\xAA\x01\xAA\xAA\xAA":          "out of range", // only a marker itself may have the fill
	} {
		_, _, err := ParseHeader([]byte(header))
		require.ErrorContains(t, err, want)
	}
}

func TestPhase1LPWIsRead(t *testing.T) {
	_, f, err := ParseHeader([]byte("\x03\x91\x5E\xD3\x00\x1B\x00\x00\x00\x00\x00\x00"))
	require.NoError(t, err)
	require.Same(t, Phase1LPW, f)
	require.False(t, f.Has(PWSHigh))
}

// frameOf returns a frame that is all ones but for its header and that of any LPW frame inside it.
func frameOf(f *Format) []byte {
	frame, h := slices.Repeat([]byte{0xFF}, f.Size()), Header{Record: f.ID}
	if f == ENG {
		h.RealTime = ELS
	}
	h.Put(frame)
	if f.Has(EmbeddedLPW) {
		Header{Record: LPW.ID}.Put(frame[HeaderSize:])
	}
	return frame
}

// list returns each frame as format@offset+length, and the bytes skipped.
func list(tb testing.TB, r io.Reader) (frames []string, skipped int64) {
	tb.Helper()
	reader, covered := NewReader(r), int64(0)
	for {
		f, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return frames, reader.Skipped
		}
		require.NoError(tb, err)
		require.Equal(tb, covered+reader.Skipped, f.Offset, "every byte is in a frame or skipped")
		require.GreaterOrEqual(tb, len(f.Bytes), HeaderSize)
		require.Equal(tb, len(f.Bytes) != f.Format.Size(), f.Truncated())
		frames, covered = append(frames, fmt.Sprintf("%s@%d+%d", f.Format, f.Offset, len(f.Bytes))), covered+int64(len(f.Bytes))
	}
}

func TestFramesAreFoundAmongGapsAndUnframedModes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var stream []byte
	var want []string
	var gaps int64
	for range 1000 {
		if rng.IntN(3) == 0 {
			gap := slices.Repeat([]byte{[]byte{0, 0xAA, 0x03}[rng.IntN(3)]}, rng.IntN(5000)>>rng.IntN(12))
			stream, gaps = append(stream, gap...), gaps+int64(len(gap))
		}
		f := Formats[rng.IntN(len(Formats))]
		want = append(want, fmt.Sprintf("%s@%d+%d", f, len(stream), f.Size()))
		stream = append(stream, frameOf(f)...)
	}
	got, skipped := list(t, iotest.HalfReader(bytes.NewReader(stream)))
	require.Equal(t, want, got)
	require.Equal(t, gaps, skipped)
}

func TestAFrameCutAtAnyByteDoesNotCostTheNext(t *testing.T) {
	for cut := 1; cut < ENG.Size(); cut++ {
		want := []string{fmt.Sprintf("ENG@0+%d", cut), fmt.Sprintf("LPW@%d+640", cut)}
		if cut < HeaderSize {
			want = want[1:]
		}
		got, _ := list(t, bytes.NewReader(slices.Concat(frameOf(ENG)[:cut], frameOf(LPW))))
		require.Equal(t, want, got)
	}
}

func TestAStreamMayEndInsideAFrame(t *testing.T) {
	got, _ := list(t, bytes.NewReader(slices.Concat(frameOf(MPW), frameOf(MPW)[:50])))
	require.Equal(t, []string{"MPW@0+240", "MPW@240+50"}, got)
	got, skipped := list(t, bytes.NewReader(frameOf(MPW)[:11]))
	require.Empty(t, got)
	require.Equal(t, int64(11), skipped)
}

func TestAHeaderInTheDataOfAWholeFrameIsData(t *testing.T) {
	frames := sequence(LPW, 0, 2)
	copy(frames[300:], frameOf(ENG))
	got, _ := list(t, bytes.NewReader(frames))
	require.Equal(t, []string{"LPW@0+640", "LPW@640+640"}, got)
}

func TestTheConnectorsFramesAreENGWhateverIsBeingRecorded(t *testing.T) {
	var stream []byte
	for frame := range slices.Chunk(sequence(LPW, 0, 8), LPW.Size()) {
		stream = append(stream, frame[:100]...)
	}
	got, _ := list(t, bytes.NewReader(stream))
	require.Len(t, got, 8)
	for i, frame := range got {
		require.Equal(t, fmt.Sprintf("ENG@%d+100", 100*i), frame)
	}
}

func TestAReadErrorIsNotTheEndOfTheStream(t *testing.T) {
	_, err := NewReader(iotest.ErrReader(io.ErrClosedPipe)).Next()
	require.ErrorIs(t, err, io.ErrClosedPipe)
}

func FuzzReader(f *testing.F) {
	f.Add(slices.Concat(frameOf(ENG)[:11], frameOf(ENG), frameOf(MPW), []byte{0, 0}, frameOf(EOTR)[:40]))
	f.Fuzz(func(t *testing.T, stream []byte) {
		frames, skipped := list(t, bytes.NewReader(stream))
		require.Equal(t, len(frames) == 0, skipped == int64(len(stream)))
	})
}
