package payload

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"image"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

func flightPicture(tb testing.TB, name string, offset int) *image.Gray {
	tb.Helper()
	const record, prefix = 1000, 200
	file, err := os.ReadFile(testenv.Reference(tb, "data/"+name))
	require.NoError(tb, err)
	return &image.Gray{Pix: file[offset+prefix:], Stride: record, Rect: image.Rect(0, 0, 800, 800)}
}

func noisyPicture(seed uint64, samples, lines int) *image.Gray {
	pixels := noise(rand.New(rand.NewPCG(seed, 4)), samples*lines, 40)
	return &image.Gray{Pix: pixels, Stride: samples, Rect: image.Rect(0, 0, samples, lines)}
}

func write(c command.ImageCoding, picture *image.Gray, emit Emit) *SSI1Writer {
	w := NewSSI1Writer(c, picture.Rect.Dx(), 99, emit)
	for y := range picture.Rect.Dy() {
		w.AddLine(picture.Pix[y*picture.Stride:][:picture.Rect.Dx()])
	}
	w.Close()
	return w
}

func join(packets []emitted) (data []byte) {
	for _, p := range packets {
		data = append(data, p.data...)
	}
	return data
}

func compress(c command.ImageCoding, picture *image.Gray) (packets []emitted) {
	write(c, picture, collect(&packets))
	return packets
}

// decodeWhole fails unless the data holds whole slices of this width and coding.
func decodeWhole(c command.ImageCoding, samples int, data []byte) (*image.Gray, error) {
	picture, missing, err := RecoverSSI1(c, 0, samples, [][]byte{data})
	if err == nil && (missing > 0 || picture.Rect.Empty()) {
		return nil, ErrCorrupt
	}
	return picture, err
}

func pixelsOf(picture *image.Gray, r image.Rectangle) (pixels []byte) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		pixels = append(pixels, picture.Pix[picture.PixOffset(r.Min.X, y):][:r.Dx()]...)
	}
	return pixels
}

func crop(line, sample, lines, samples int) *command.Window {
	return &command.Window{Point: command.Point{Line: line, Sample: sample}, Lines: lines, Samples: samples}
}

func TestFlightPicturesGiveTheirKnownData(t *testing.T) {
	data := join(compress(command.ImageCoding{Q: 17}, flightPicture(t, "C0532836239R.IMG", 8000)))
	require.Equal(t, "11d825cc31f2fd6a4708fc1fde111b3706fe4205b7be35d6c0fd40411cc22f6a", fmt.Sprintf("%x", sha256.Sum256(data)))

	jupiter := flightPicture(t, "s0349666200.u.vic", 3000)
	require.Len(t, join(compress(command.ImageCoding{Q: 9, Crop: crop(1, 1, 400, 392)}, jupiter)), 7993)

	c := command.ImageCoding{Q: 64, TruthWindow: &command.Point{Line: 321, Sample: 241}}
	data = join(compress(c, flightPicture(t, "test_image_lossless.udr.vic", 3000)))
	venus, err := decodeWhole(c, 800, data)
	require.NoError(t, err)
	require.True(t, bytes.Equal(pixelsOf(flightPicture(t, "test_image_ict.udr.vic", 3000), venus.Rect), venus.Pix))
}

func TestOnlyAHeaderThatWouldBeSplitEndsAPacketEarly(t *testing.T) {
	early := 0
	for seed := range uint64(20) {
		packets := compress(command.ImageCoding{Q: 9}, noisyPicture(seed, 32, 800))
		headers := 0
		for i, p := range packets {
			require.Equal(t, emitted{99, i == 0, p.data}, p)
			for run := nextSlice(p.data); len(run) > 0; run = nextSlice(run[1:]) {
				headers++
			}
			if i < len(packets)-1 && len(p.data) != 511 {
				_, opens := sliceNumber(packets[i+1].data)
				require.True(t, opens && len(p.data) >= 508)
				early++
			}
		}
		require.Equal(t, 100, headers)
	}
	require.Positive(t, early)
}

func TestCropAndTruthWindowCountFromTheWholePicture(t *testing.T) {
	source := noisyPicture(1, 788, 205)
	for _, c := range []struct {
		coding        command.ImageCoding
		size          image.Point
		exact, origin image.Rectangle
	}{
		{command.ImageCoding{Lossless: true}, image.Pt(784, 200), image.Rect(0, 0, 784, 200), image.Rect(0, 0, 784, 200)},
		{
			command.ImageCoding{Q: 99, Crop: crop(17, 601, 800, 800), TruthWindow: &command.Point{Line: 9, Sample: 617}},
			image.Pt(184, 184), image.Rect(16, 0, 112, 88), image.Rect(616, 16, 712, 104),
		},
	} {
		var packets []emitted
		lines, samples := write(c.coding, source, collect(&packets)).Size()
		require.Equal(t, c.size, image.Pt(samples, lines))
		back, err := decodeWhole(c.coding, 788, join(packets))
		require.NoError(t, err)
		require.Equal(t, c.size, back.Rect.Size())
		require.True(t, bytes.Equal(pixelsOf(source, c.origin), pixelsOf(back, c.exact)))

		inferred, width := InferSSI1([][]byte{join(packets)})
		inferred.Q = c.coding.Q
		blind, err := decodeWhole(inferred, width, join(packets))
		require.NoError(t, err)
		require.True(t, bytes.Equal(back.Pix, blind.Pix))
	}
	require.Empty(t, compress(command.ImageCoding{Q: 1, Crop: crop(1, 793, 8, 8)}, source))
}

func TestALostPacketCostsOnlyItsBlocksAndTheRestOfTheirSlice(t *testing.T) {
	c := command.ImageCoding{Q: 12}
	packets := compress(c, noisyPicture(2, 320, 80))
	whole, err := decodeWhole(c, 320, join(packets))
	require.NoError(t, err)
	for lost := range packets {
		runs := [][]byte{join(packets[:lost]), join(packets[lost+1:])}
		picture, missing, err := RecoverSSI1(c, 80, 320, runs)
		require.NoError(t, err)
		require.Equal(t, whole.Rect, picture.Rect)
		black := 0
		for i := range 400 {
			block := image.Rect(0, 0, 8, 8).Add(image.Pt(i%40*8, i/40*8))
			if got := pixelsOf(picture, block); !bytes.Equal(got, pixelsOf(whole, block)) {
				require.Equal(t, make([]byte, 64), got)
				black++
			}
		}
		require.Equal(t, black, missing)
		require.True(t, missing > 0 && missing <= 80)
	}
	_, err = decodeWhole(c, 328, join(packets))
	require.ErrorIs(t, err, ErrCorrupt)
}

func FuzzSSI1(f *testing.F) {
	f.Add(join(compress(command.ImageCoding{Q: 40}, noisyPicture(3, 16, 24))), uint8(9))
	f.Fuzz(func(t *testing.T, data []byte, cut uint8) {
		at := min(int(cut), len(data))
		runs := [][]byte{data[:at], data[at:]}
		c, samples := InferSSI1(runs)
		picture, missing, err := RecoverSSI1(c, 0, samples, runs)
		require.NoError(t, err)
		require.True(t, missing >= 0 && 64*missing <= len(picture.Pix))
	})
}

func BenchmarkSSI1Writer(b *testing.B) {
	europa := flightPicture(b, "C0532836239R.IMG", 8000)
	for b.Loop() {
		write(command.ImageCoding{Q: 17}, europa, func(sclk.Time, bool, []byte) {})
	}
}
