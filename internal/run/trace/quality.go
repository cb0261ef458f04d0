package trace

import (
	"image"
	"math"
)

// PSNR returns the peak signal-to-noise ratio of a picture as sent, in decibels. It is infinite if
// nothing was lost. Pixels that did not arrive count as black.
func PSNR(original, sent *image.Gray) float64 {
	var squares int64
	for y := range original.Rect.Dy() {
		var got []byte
		if y < sent.Rect.Dy() {
			got = sent.Pix[y*sent.Stride:][:sent.Rect.Dx()]
		}
		for x, want := range original.Pix[y*original.Stride:][:original.Rect.Dx()] {
			d := int64(want)
			if x < len(got) {
				d -= int64(got[x])
			}
			squares += d * d
		}
	}
	return 10 * math.Log10(255*255*float64(original.Rect.Dx()*original.Rect.Dy())/float64(squares))
}
