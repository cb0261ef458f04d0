package picture

import (
	"image"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/instruments/internal/synth"
)

// crossings finds a line's limb and terminator as optical navigation does by default.
func crossings(line []byte) (limb, terminator int, found bool) {
	for limb = 0; limb+8 < len(line); limb++ {
		if slices.Min(line[limb:limb+8]) > 40 {
			return limb, limb + slices.IndexFunc(line[limb:], func(v byte) bool { return v < 20 }), true
		}
	}
	return 0, 0, false
}

func TestTheMoonHasALimbATerminatorAndItsGuideStars(t *testing.T) {
	for seed := range int64(8) {
		frame := Moon(synth.Key(0).Sub(seed))
		var lines []int
		left := Side
		for y := range Side {
			if limb, _, ok := crossings(frame.Pix[y*Side:][:Side]); ok {
				lines, left = append(lines, y), min(left, limb)
			}
		}
		cusp := image.Pt(left+280, lines[0])
		require.InDelta(t, 560, len(lines), 2)
		require.InDelta(t, 400, cusp.X, 20)
		require.InDelta(t, 100, cusp.Y, 21)

		// At a phase of 60°, three quarters of the diameter are lit.
		line := frame.Pix[(cusp.Y+280)*Side:][:Side]
		limb, terminator, _ := crossings(line)
		require.InDelta(t, 395, terminator-limb, 25)
		require.Greater(t, line[limb+1]-line[limb-2], byte(120), "the limb is sharp")

		for _, offset := range []image.Point{{320, 220}, {-330, 300}, {310, 400}, {-280, 500}, {200, 600}} {
			star := cusp.Add(offset)
			require.Greater(t, max(frame.GrayAt(star.X, star.Y).Y, frame.GrayAt(star.X, star.Y-1).Y), byte(140), "seed %d, %v", seed, offset)
		}
		require.Equal(t, []byte{1, 7}, []byte{slices.Min(frame.Pix[:Side]), slices.Max(frame.Pix[:Side])}, "the sky has noise")
	}
}

func BenchmarkMoon(b *testing.B) {
	for i := int64(0); b.Loop(); i++ {
		Moon(synth.Key(0).Sub(i))
	}
}
