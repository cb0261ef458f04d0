package products

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func readPicture(tb testing.TB, files folder, index int) *image.Gray {
	tb.Helper()
	name := fmt.Sprintf("images/%04d.png", index)
	require.Contains(tb, files.names(), name)
	picture, err := png.Decode(bytes.NewReader(files[name].Bytes()))
	require.NoError(tb, err)
	return picture.(*image.Gray)
}

func assertPicturesAreThoseSent(t *testing.T, run *testrun.Run, files folder) {
	t.Helper()
	sent := 0
	for _, p := range run.Pictures {
		if p.Sent != nil {
			want, got := p.Sent(), readPicture(t, files, p.Index)
			assert.Equal(t, want.Rect, got.Rect, "picture %d", p.Index)
			assert.True(t, bytes.Equal(want.Pix, got.Pix), "picture %d", p.Index)
			sent++
		}
	}
	assert.Positive(t, sent)
	assert.Len(t, slices.DeleteFunc(files.names(), func(name string) bool { return !strings.HasPrefix(name, "images/") }), sent)
}

// pictures records AI8 for so many minor frames, and plays it back with each coding in turn.
func pictures(tb testing.TB, frames int, codings ...string) *testrun.Run {
	text := fmt.Sprintf(`duration = "1d"
command = [
  {at = "0s", op = "6TMCHG", mode = "ZL6"},
  {at = "78mf", op = "record", format = "AI8", for = "%dmf"},
`, frames)
	for _, coding := range codings {
		text += `{at = "10m", op = "playback", packets = ["SSI1"], ` + coding + "},\n"
	}
	return testrun.Text(tb, text+`{at = "23h", op = "flush"}]`)
}

const small = "crop = {line = 121, sample = 121, lines = 160, samples = 160}"

func TestEachPictureTakesTheCodingOfItsEntryInThePlaybackTable(t *testing.T) {
	run := pictures(t, 4, "q = 3, "+small, "lossless = true, "+small, "q = 60, truth_window = {line = 153, sample = 161}")
	files, summary := decode(t, run.Frames, nil, run.Manifest, Images)
	assert.Empty(t, summary.Warnings)
	assertPicturesAreThoseSent(t, run, files)
}

func TestWithoutAManifestAllButQIsFoundInTheData(t *testing.T) {
	run := pictures(t, 4, "lossless = true, "+small, "q = 17, truth_window = {line = 153, sample = 161}", small)
	files, summary := decode(t, run.Frames, nil, nil, Images)
	assertPicturesAreThoseSent(t, run, files)
	require.Len(t, summary.Warnings, 1)
	assert.Contains(t, summary.Warnings[0], "no playback table gives the Q of 2 pictures")
}

func TestAGuessedQDoesNotWashThePictureOut(t *testing.T) {
	run := pictures(t, 4, "q = 2, "+small)
	files, _ := decode(t, run.Frames, nil, nil, Images)
	pixels := readPicture(t, files, 1).Pix
	assert.Less(t, bytes.Count(pixels, []byte{255}), len(pixels)/20)
	assert.Greater(t, slices.Max(pixels), byte(150))
}

func TestLostFramesCostOnlyTheirBlocksAndPicturesKeepTheirNumbers(t *testing.T) {
	run := pictures(t, 70, "q = 4, "+small)
	require.Len(t, run.Pictures, 20)
	// Lose every fifth frame, and all those of pictures 3 to 5.
	var heard []trace.Frame
	for i, f := range run.Frames {
		if i%5 != 0 && (f.End < run.Pictures[1].Arrived || f.End > run.Pictures[4].Arrived) {
			heard = append(heard, f)
		}
	}
	files, summary := decode(t, heard, nil, run.Manifest, Images)
	assert.Equal(t, 17, summary.Pictures)
	assert.Contains(t, summary.Warnings[0], "did not arrive")
	for _, p := range slices.Concat(run.Pictures[:2], run.Pictures[5:]) {
		want, got := p.Sent(), readPicture(t, files, p.Index)
		require.Equal(t, want.Rect, got.Rect)
		for i, grey := range got.Pix {
			if grey != 0 && grey != want.Pix[i] {
				t.Fatalf("picture %d has a wrong pixel at %d", p.Index, i)
			}
		}
	}
	blind, _ := decode(t, heard, nil, nil, Images)
	assert.Equal(t, files.names(), blind.names())
}

func TestTheSameImageNumberAfterALossNeedNotBeTheSamePicture(t *testing.T) {
	var lines []int
	s := sorter{done: func(r received) { lines = append(lines, len(r.pieces)) }}
	for _, set := range []dataset.Set{
		{Time: 1, Data: []byte{0, 10}},
		{Gap: true, Estimated: true, Data: []byte{0, 20}}, // further down
		{Gap: true, Estimated: true, Data: []byte{0, 5}},  // higher up
		{Time: 2, Data: []byte{0, 6}},
		{Gap: true, Estimated: true, Data: []byte{0, 30}}, // further down, but of another time
		{Time: 3, Data: []byte{0, 31}},
		{Time: 3, Data: []byte{0, 32}},
	} {
		set.Type = packet.SSI2
		s.add(&set)
	}
	s.finish()
	assert.Equal(t, []int{2, 2, 3}, lines)
}
