package products

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/files/vicar"
	"github.com/gllcds/gllcds/internal/testing/testenv"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestVICARHasThePixelsOfThePNGAndNamesEveryLineThatDiffersFromWhatWasSent(t *testing.T) {
	if testing.Short() {
		t.Skip("runs GDAL")
	}
	info, translate := testenv.Tool(t, "gdalinfo"), testenv.Tool(t, "gdal_translate")
	for _, c := range []struct {
		format, playback, clock string
		q                       int
	}{{"IM8", "packets=['SSI1'], q=23", "04200001:16:0:0", 23}, {"HCA", "packets=['SSI2']", "04200001:16:0:0", 0}} {
		run := testrun.Fly(t, testrun.Script(t, "8h", "0s 6TMCHG mode='ZL6'", "1rim record format='"+c.format+"', for='14mf'", "5rim playback "+c.playback, "7h flush"))
		files, _ := decode(t, slices.Delete(run.Frames, 5, 7), nil, run.Manifest, Images, VICAR)
		path := filepath.Join(t.TempDir(), "p.vic")
		require.NoError(t, os.WriteFile(path, files["images/0001.vic"].Bytes(), 0o600))

		said, err := exec.CommandContext(t.Context(), translate, "-of", "ENVI", path, path+".raw").CombinedOutput()
		require.NoError(t, err, "%s", said)
		pixels, err := os.ReadFile(path + ".raw")
		require.NoError(t, err)
		require.True(t, bytes.Equal(readPicture(t, files, 1).Pix, pixels))

		var differ []int
		for y, sent := range slices.Collect(slices.Chunk(run.Pictures[0].Sent().Pix, 800)) {
			if !bytes.Equal(sent, pixels[800*y:][:800]) {
				differ = append(differ, y+1)
			}
		}
		require.NotEmpty(t, differ)

		said, err = exec.CommandContext(t.Context(), info, "-json", "-mdd", "json:VICAR", path).Output()
		require.NoError(t, err)
		type items struct {
			SCLK    string
			Q       int
			Missing int   `json:"MISSING_LINES"`
			Ranges  []int `json:"MISSING_LINE_RANGES"`
		}
		var got struct {
			Metadata struct {
				Label struct{ Task struct{ GLLCDS items } } `json:"json:VICAR"`
			}
		}
		require.NoError(t, json.Unmarshal(said, &got))
		assert.Equal(t, items{c.clock, c.q, len(differ), []int{differ[0], differ[len(differ)-1]}}, got.Metadata.Label.Task.GLLCDS)
	}
}

func TestVICARIsWrittenOnlyOnRequestAndSaysWhenQIsAGuess(t *testing.T) {
	run := pictures(t, 4, small)
	usual, _ := decode(t, run.Frames, nil, nil)
	assert.NotContains(t, usual.names(), "images/0001.vic")

	files, _ := decode(t, run.Frames, nil, nil, VICAR)
	require.Equal(t, []string{"images/0001.vic"}, files.names())
	data := files["images/0001.vic"].Bytes()
	assert.Contains(t, string(data), "QUANTIZATION_STEP_SIZE=17  Q=17  Q_SOURCE='GUESS'  MISSING_LINES=0  \x00")
	f, err := vicar.Parse(data)
	require.NoError(t, err)
	assert.Equal(t, readPicture(t, usual, 1).Pix[159*160:], f.Line(159))
}
