package products

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testrun"
)

// GLL-3-280 §3.9.14C.4 and §3.9.14D.4.
func TestHMAAndHCAKeepTheFirstLinesOrSpreadThemOverThePicture(t *testing.T) {
	picture := []byte("P5 800 800 255\n")
	for y := range 800 {
		picture = append(picture, slices.Repeat([]byte{byte(y % 251)}, 800)...)
	}
	path := filepath.Join(t.TempDir(), "lines.pgm")
	require.NoError(t, os.WriteFile(path, picture, 0o600))
	for _, c := range []struct {
		format, length, playback, option string
		lines, step                      int
	}{
		{"HMA", "46mf", "packets=['SSI1'], lossless=true", "first", 400, 1}, {"HMA", "46mf", "packets=['SSI1'], lossless=true", "spread", 400, 2},
		{"HCA", "14mf", "packets=['SSI2']", "spread", 200, 4}, {"HIM", "91mf", "packets=['SSI1'], lossless=true", "spread", 800, 1},
	} {
		run := testrun.Fly(t, testrun.Script(t, "12h", "0s 6TMCHG mode='ZL6'", "0s instrument source='SSI', lines='"+c.option+"'",
			"78mf record format='"+c.format+"', for='"+c.length+"'", "5rim playback "+c.playback, "11h flush", fmt.Sprintf("[instruments.ssi]\nimages = [%q]", path)))
		files, _ := decode(t, run.Frames, nil, run.Manifest, Images)
		got := readPicture(t, files, 1)
		require.Equal(t, c.lines, got.Rect.Dy(), c.format)
		for y := range c.lines {
			require.EqualValues(t, y*c.step%251, got.GrayAt(700, y).Y, "%s, line %d", c.format, y+1)
		}
		assert.Equal(t, run.Pictures[0].Original().Pix, got.Pix, "what the report compares it with")
	}
}
