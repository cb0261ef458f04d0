package dms

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
)

func TestTracksAreSerpentine(t *testing.T) {
	tape := New(DefaultFigures(), nil)
	const track = 900_000_000 / 8 / 4
	for p, want := range map[Position][2]int{0: {1, 0}, 4096: {1, 1}, track - 1: {1, 6866}, track: {2, 6866}, 2*track - 1: {2, 0}, 2*track + 8192: {3, 2}, 4 * track: {4, 0}} {
		track, tic := tape.Place(p)
		assert.Equal(t, want, [2]int{track, tic}, p)
	}
	assert.Equal(t, Position(2*track-40960), tape.At(2, 10))
	assert.Zero(t, tape.SlewTime(tape.At(3, 0)), "the heads of all tracks stand side by side")
}

func TestAShortGapIsReadThroughAndALongOneSlewedOver(t *testing.T) {
	tape := New(DefaultFigures(), nil)
	assert.Equal(t, 2*sclk.Second, tape.TimeToRead(1920, true))
	assert.InDelta(t, 1.2+5.3+1+2.7+1.4, tape.TimeToRead(100_800, true).Seconds(), 1e-9)
}

// The model is a plain list of frames, from which a write takes all that it touches.
func TestOverwritingAgreesWithAPlainModel(t *testing.T) {
	for seed := range uint64(30) {
		r := rand.New(rand.NewPCG(seed, 0))
		figures := DefaultFigures()
		figures.Bits = 16_000_000
		var model []Frame
		var erased, wantErased []Serial
		tape := New(figures, func(f Frame) { erased = append(erased, f.Serial) })
		for range 40 {
			tape.Seek(Position(r.IntN(400_000)))
			f := []*tdm.Format{tdm.LPW, tdm.MPW, tdm.IM8}[r.IntN(3)]
			for n := r.IntN(300); n > 0 && tape.Fits(f); n-- {
				frame := Frame{At: tape.Head(), Format: f, Time: sclk.Time(len(erased) + len(model)), Bytes: bytes.Repeat([]byte{byte(n)}, f.Size())}
				model = slices.DeleteFunc(model, func(old Frame) bool {
					touched := old.At < frame.End() && frame.At < old.End()
					if touched {
						wantErased = append(wantErased, old.Serial)
					}
					return touched
				})
				frame.Serial = tape.Write(f, frame.Time, frame.Bytes)
				model = append(model, frame)
			}
		}
		slices.Sort(erased)
		slices.Sort(wantErased)
		require.Equal(t, wantErased, erased)

		var after Serial
		for _, want := range model {
			got, _ := tape.Find(after, func(*tdm.Format) bool { return true }, 0, math.MaxInt64)
			require.Equal(t, want, got)
			after = got.Serial
		}
		slices.SortFunc(model, func(a, b Frame) int { return int(a.At - b.At) })
		tape.Seek(0)
		for _, want := range model {
			got, _ := tape.Ahead()
			require.Equal(t, want.Serial, got.Serial)
			tape.Play(got)
		}
		_, more := tape.Ahead()
		assert.False(t, more)
	}
}
