package picture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"math"
)

// maxPixels bounds the memory that fitting takes.
const maxPixels = 1 << 26

// check refuses what the camera could not have taken, unless the user has asked for it to be fitted.
func (r reader) check(lines, samples, bits int) error {
	const remedy = "add fit = true to [instruments.ssi] to have it"
	switch {
	case lines < 1 || samples < 1:
		return errors.New("it has no pixels")
	case lines > maxPixels/samples:
		return fmt.Errorf("it is %d pixels wide and %d high, and the limit is %d pixels in all; shrink it first", samples, lines, maxPixels)
	case r.fit:
	case lines > Side || samples > Side:
		return fmt.Errorf("it is %d pixels wide and %d high, and the camera's frame is %d×%d; %s shrunk", samples, lines, Side, Side, remedy)
	case bits > 8:
		return fmt.Errorf("it has %d-bit pixels, and the camera's have 8; %s scaled", bits, remedy)
	}
	return nil
}

// A coding is how a file stores a sample.
type coding struct {
	size              int // bytes
	signed, real, vax bool
	order             binary.ByteOrder
}

func (c coding) valid() bool {
	return c.size == 4 || c.size == 8 && c.real && !c.vax || !c.real && (c.size == 2 || c.size == 1 && !c.signed)
}

// value reads a sample. It is NaN for the five lowest of a signed type, with which archives mark missing pixels.
func (c coding) value(b []byte) float64 {
	var v int64
	switch {
	case c.size == 1:
		return float64(b[0])
	case c.size == 8:
		return math.Float64frombits(c.order.Uint64(b))
	case c.vax: // its two words are swapped, and its exponent is 2 more
		return float64(math.Float32frombits(uint32(b[1])<<24|uint32(b[0])<<16|uint32(b[3])<<8|uint32(b[2]))) / 4
	case c.real:
		return float64(math.Float32frombits(c.order.Uint32(b)))
	case c.size == 2:
		v = int64(c.order.Uint16(b))
	default:
		v = int64(c.order.Uint32(b))
	}
	if half := int64(1) << (8*c.size - 1); c.signed && v >= half {
		if v < half+5 {
			return math.NaN()
		}
		v -= 2 * half
	}
	return float64(v)
}

func (c coding) white() float64 {
	if c.real {
		return 1
	}
	return float64(int64(1)<<(8*c.size) - 1)
}

// picture returns 8-bit samples as they are, and stretches deeper ones.
func (c coding) picture(lines, samples int, at func(x, y int) float64) *image.Gray {
	if c.size > 1 {
		return stretch(lines, samples, c.white(), at)
	}
	return scale(lines, samples, 0, 255, at)
}

// fromLines reads a picture whose lines are bare samples.
func (c coding) fromLines(lines, samples int, line func(n int) []byte) *image.Gray {
	if c.size > 1 {
		return c.picture(lines, samples, func(x, y int) float64 { return c.value(line(y)[x*c.size:]) })
	}
	grey := image.NewGray(image.Rect(0, 0, samples, lines))
	for y := range lines {
		copy(grey.Pix[y*samples:], line(y)[:samples])
	}
	return grey
}

// known is false for NaN, and for the huge values that mark missing pixels among reals.
func known(v float64) bool { return math.Abs(v) < 1e30 }

// stretch makes the darkest pixel black and the brightest white, since deep pictures seldom use their whole range.
// A picture of one value is measured against the given white.
func stretch(lines, samples int, white float64, at func(x, y int) float64) *image.Gray {
	low, high := math.Inf(1), math.Inf(-1)
	for y := range lines {
		for x := range samples {
			if v := at(x, y); known(v) {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	if low >= high {
		low, high = 0, white
	}
	return scale(lines, samples, low, high, at)
}

func scale(lines, samples int, black, white float64, at func(x, y int) float64) *image.Gray {
	grey := image.NewGray(image.Rect(0, 0, samples, lines))
	for y := range lines {
		for x := range samples {
			if v := at(x, y); known(v) {
				grey.Pix[y*samples+x] = byte(min(max((v-black)*255/(white-black)+0.5, 0), 255))
			}
		}
	}
	return grey
}

// framed puts a picture at the top left of a black frame. One that is too large keeps its shape, and each
// of its new pixels is the mean of the area that it covers. Whole numbers give the same result on every CPU.
func framed(p *image.Gray) *image.Gray {
	frame, w, h := Black(), p.Rect.Dx(), p.Rect.Dy()
	longer := max(w, h)
	if longer <= Side {
		for y := range h {
			copy(frame.Pix[y*Side:], p.Pix[y*p.Stride:][:w])
		}
		return frame
	}
	newW, newH := max((w*Side+longer/2)/longer, 1), max((h*Side+longer/2)/longer, 1)
	// overlap is how much of old pixel i lies in new pixel j, where a side of n pixels becomes one of m.
	overlap := func(i, j, n, m int) int { return min((i+1)*m, (j+1)*n) - max(i*m, j*n) }
	for v := range newH {
		for u := range newW {
			sum := 0
			for y := v * h / newH; y*newH < (v+1)*h; y++ {
				line := 0
				for x := u * w / newW; x*newW < (u+1)*w; x++ {
					line += overlap(x, u, w, newW) * int(p.Pix[y*p.Stride+x])
				}
				sum += overlap(y, v, h, newH) * line
			}
			frame.Pix[v*Side+u] = byte((sum + w*h/2) / (w * h))
		}
	}
	return frame
}
