package picture

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/jpeg"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testenv"
)

// tiffFile returns a big-endian file of one strip, with the given tags and their values.
func tiffFile(strip string, pairs ...uint16) string {
	values := map[uint16]uint16{273: 8, 279: uint16(len(strip))}
	for pair := range slices.Chunk(pairs, 2) {
		values[pair[0]] = pair[1]
	}
	words := []uint16{uint16(len(values))}
	for _, tag := range slices.Sorted(maps.Keys(values)) {
		words = append(words, tag, 3, 0, 1, values[tag], 0)
	}
	file, _ := binary.Append([]byte("MM\x00*\x00\x00\x00"+string(rune(8+len(strip)))+strip), binary.BigEndian, words)
	return string(file)
}

func fitted(t *testing.T, contents string) *image.Gray {
	t.Helper()
	picture, err := reader{fit: true, beside: func(string) ([]byte, error) { return []byte("\x9C\xFF\x00\x00\x2C\x01"), nil }}.decode([]byte(contents))
	require.NoError(t, err)
	return framed(picture)
}

func TestDeepPixelsAreStretchedFromTheDarkestToTheBrightest(t *testing.T) {
	// Each holds three values in the proportions of -100, 0 and 300.
	for name, contents := range map[string]string{
		"HALF, low byte first":  vicarFile("FORMAT='HALF' NL=1 NS=3 RECSIZE=6", "\x9C\xFF\x00\x00\x2C\x01"),
		"HALF, high byte first": vicarFile("FORMAT='HALF' INTFMT='HIGH' NL=1 NS=4 RECSIZE=8", "\xFF\x9C\x00\x00\x01\x2C\x80\x00"),
		"FULL":                  vicarFile("FORMAT='FULL' NL=1 NS=3 RECSIZE=12", "\x9C\xFF\xFF\xFF\x00\x00\x00\x00\x2C\x01\x00\x00"),
		"REAL":                  vicarFile("FORMAT='REAL' REALFMT='IEEE' NL=1 NS=4 RECSIZE=16", "\xBF\x80\x00\x00\x00\x00\x00\x00\x40\x40\x00\x00\xFF\x7F\xFF\xFB"),
		"VAX REAL":              vicarFile("FORMAT='REAL' NL=1 NS=3 RECSIZE=12", "\x80\xC0\x00\x00\x00\x00\x00\x00\x40\x41\x00\x00"),
		"PDS3":                  pdsFile(`^IMAGE = "p"`, "LINES = 1\nLINE_SAMPLES = 3\nSAMPLE_BITS = 16\nSAMPLE_TYPE = LSB_INTEGER"),
		"PGM":                   "P5 3 1 4095 \x00\x64\x00\xC8\x01\xF4",
		"PNG":                   pngFile(&image.Gray16{Pix: []byte("\x00\x64\x00\xC8\x01\xF4"), Stride: 6, Rect: image.Rect(0, 0, 3, 1)}),
		"signed TIFF":           tiffFile("\xFF\x9C\x00\x64\x01\x2C", 256, 3, 257, 1, 258, 16, 262, 1, 317, 2, 339, 2),
	} {
		assert.Equal(t, []byte{0, 64, 255, 0}, fitted(t, contents).Pix[:4], name)
	}
	assert.EqualValues(t, 128, fitted(t, "P2 1 1 1000 500").Pix[0], "a picture of one value")
	assert.Equal(t, []byte{10, 20}, fitted(t, "P2 2 1 255 10 20").Pix[:2], "8 bits stay as they are")
}

func TestALargePictureKeepsItsShapeAndTheMeanOfEachArea(t *testing.T) {
	frame := fitted(t, "P5 1200 3 255 "+strings.Repeat("\x00\x5A\xB4", 800)+strings.Repeat("\xFF", 1200))
	assert.Equal(t, bytes.Repeat([]byte{30, 150}, 400), frame.Pix[:Side])
	assert.Equal(t, bytes.Repeat([]byte{180, 220}, 400), frame.Pix[Side:2*Side])
	assert.Equal(t, make([]byte, Side), frame.Pix[2*Side:3*Side])
}

func TestEveryEXIFOrientationComesOutUpright(t *testing.T) {
	for orientation, want := range []string{1: "abc def", "cba fed", "fed cba", "def abc", "ad be cf", "da eb fc", "fc eb da", "cf be ad"} {
		if want == "" {
			continue
		}
		// Flat blocks of 8×8 pass through JPEG unchanged.
		stored := image.NewGray(image.Rect(0, 0, 24, 16))
		for i := range stored.Pix {
			stored.Pix[i] = "abcdef"[i/(24*8)*3+i%24/8]
		}
		var b bytes.Buffer
		require.NoError(t, jpeg.Encode(&b, stored, &jpeg.Options{Quality: 100}))
		exif := "Exif\x00\x00" + tiffFile("", 274, uint16(orientation))
		frame := fitted(t, "\xFF\xD8\xFF\xE1\x00"+string(rune(2+len(exif)))+exif+b.String()[2:])
		for y, row := range strings.Fields(want) {
			for x := range len(row) {
				assert.Equal(t, row[x], frame.GrayAt(8*x, 8*y).Y, "orientation %d", orientation)
			}
		}
	}
}

func TestWhatGDALWritesIsRead(t *testing.T) {
	if testing.Short() {
		t.Skip("runs GDAL")
	}
	translate, dir := testenv.Tool(t, "gdal_translate"), t.TempDir()
	want := Moon(1)
	want.Pix[0], want.Pix[1] = 0, 255
	require.NoError(t, os.WriteFile(filepath.Join(dir, "in.pgm"), append([]byte("P5 800 800 255\n"), want.Pix...), 0o600))
	for _, options := range []string{
		"-of VICAR -ot Int16 -scale 0 255 -2550 2550", "-of VICAR -ot Float32", "-of PNG -ot UInt16 -scale 0 255 0 4080",
		"-of GTiff -co COMPRESS=LZW -co PREDICTOR=2 -co TILED=YES -ot Int16 -scale 0 255 -2550 2550",
		"-of GTiff -co COMPRESS=DEFLATE -co ENDIANNESS=BIG -ot Float32", "-of GTiff -b 1 -b 1 -b 1 -co PHOTOMETRIC=RGB",
	} {
		cmd := exec.CommandContext(t.Context(), translate, append(strings.Fields(options), "in.pgm", "out")...)
		cmd.Dir = dir
		said, err := cmd.CombinedOutput()
		require.NoError(t, err, "%s", said)
		got, err := Read(filepath.Join(dir, "out"), true)
		require.NoError(t, err, options)
		assert.True(t, bytes.Equal(want.Pix, got.Pix), options)
	}
}
