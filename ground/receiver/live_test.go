package receiver

import (
	"bytes"
	"io"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

// trickle gives a few bytes at a time, as a live link does.
type trickle struct {
	io.Reader
	given int64
}

func (t *trickle) Read(p []byte) (int, error) {
	n, err := t.Reader.Read(p[:min(len(p), 100)])
	t.given += int64(n)
	return n, err
}

func TestLiveAFrameComesOutWithinAFrameOfItsEnd(t *testing.T) {
	needsViterbi(t)
	l := newLink(t, 1).sendFrames(4)
	weak := slices.Concat(l.noise(30_001, 25), l.noisy(0.6), l.noise(2*frame.Symbols, 25))
	copy(weak[100_000:], l.noise(20_000, 25))
	alone := slices.Concat(weak[30_001:][:frame.Symbols], l.noise(2*frame.Symbols, 25))
	for _, c := range []struct {
		data   []byte
		format Format
		bits   int64
		frames int64
	}{{l.packed, "", 1, 4}, {asBytes(weak), "", 8, 3}, {asBytes(alone), "i8", 8, 1}} {
		in := &trickle{Reader: bytes.NewReader(c.data)}
		s, err := Decode(t.Context(), in, Options{Format: c.format, Live: true}, Sink{Frame: func(f Frame) error {
			assert.LessOrEqual(t, 8*in.given/c.bits-f.FirstSymbol-frame.Symbols, int64(frame.Symbols))
			return nil
		}})
		require.NoError(t, err)
		assert.Equal(t, c.frames, s.Frames)
		assert.Zero(t, s.TDMBytes)
	}
}

func TestLiveTDMFollowsCloselyOnceAHeaderHasCome(t *testing.T) {
	l := newLink(t, 2)
	l.sendFrames(1).code(l.next()[:100]).sendTDM(l.engineering(100))
	in, sent := &trickle{Reader: bytes.NewReader(l.packed)}, int64(frame.Symbols+3200)
	_, err := Decode(t.Context(), in, Options{Live: true}, Sink{TDM: func(data []byte) error {
		assert.Less(t, 8*in.given-sent, int64(10_000))
		sent += 16 * int64(len(data))
		return nil
	}})
	require.NoError(t, err)
	assert.EqualValues(t, 8*len(l.packed), sent)
}

func TestLiveDecodingGivesWhatBatchesDo(t *testing.T) {
	testenv.Long(t)
	for seed := range uint64(30) {
		l := newLink(t, seed).sendAnything()
		l.requireAll(t, receiveInputs(t, []Input{{Reader: iotest.HalfReader(bytes.NewReader(l.packed))}}, Options{Format: "packed", Live: true}), "seed %d", seed)
	}
}
