package greypng

import (
	"bytes"
	"image"
	"image/png"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestGosOwnDecoderGetsEveryPixel(t *testing.T) {
	r := rand.NewChaCha8([32]byte{1})
	for _, size := range []image.Point{{1, 1}, {7, 3}, {8, 2}, {33, 17}, {800, 800}} {
		whole := image.NewGray(image.Rectangle{Max: size.Add(image.Pt(5, 5))})
		_, _ = r.Read(whole.Pix)
		part := whole.SubImage(image.Rectangle{Max: size}.Add(image.Pt(2, 3))).(*image.Gray)
		decoded, err := png.Decode(bytes.NewReader(Encode(part)))
		require.NoError(t, err)
		got := decoded.(*image.Gray)
		require.Equal(t, size, got.Rect.Size())
		for y := range size.Y {
			require.Equal(t, part.Pix[y*part.Stride:][:size.X], got.Pix[y*got.Stride:][:size.X])
		}
	}
}
