package payload

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"io"
	"slices"

	"github.com/gllcds/gllcds/codec/ict"
	"github.com/gllcds/gllcds/internal/run/command"
)

// syncStart is the three bytes that every slice's header starts with.
var syncStart = binary.BigEndian.AppendUint32(nil, sliceSync)[:3]

// sliceNumber returns the number of the slice whose header src starts with.
func sliceNumber(src []byte) (n int, ok bool) {
	if len(src) < sliceHeaderSize {
		return 0, false
	}
	number := binary.BigEndian.Uint32(src) - sliceSync
	return int(number % 128), number < maxBlocks
}

// nextSlice returns src from its first slice header on, or nothing.
func nextSlice(src []byte) []byte {
	for {
		at := bytes.Index(src, syncStart)
		if at < 0 {
			return nil
		}
		if _, ok := sliceNumber(src[at:]); ok {
			return src[at:]
		}
		src = src[at+1:]
	}
}

// SliceNumbers returns the number in each slice header of a run.
func SliceNumbers(run []byte) (numbers []int) {
	for run = nextSlice(run); len(run) > 0; run = nextSlice(run[sliceHeaderSize:]) {
		n, _ := sliceNumber(run)
		numbers = append(numbers, n)
	}
	return numbers
}

// RecoverSSI1 returns the cropped picture, which may have lost packets. Each run joins the data areas
// of consecutive packets. Decoding takes up again at the first slice header of a run, and the blocks
// that are missing stay black. lines and samples are the picture's size before cropping; with 0 lines
// it ends at the last slice found.
func RecoverSSI1(c command.ImageCoding, lines, samples int, runs [][]byte) (picture *image.Gray, missing int, err error) {
	picture, bySlice, err := RecoverSlices(c, lines, samples, runs)
	for _, n := range bySlice {
		missing += n
	}
	return picture, missing, err
}

// RecoverSlices is RecoverSSI1 with the missing blocks of each slice apart.
func RecoverSlices(c command.ImageCoding, lines, samples int, runs [][]byte) (picture *image.Gray, missing []int, err error) {
	coder, err := newCoder(c)
	if err != nil {
		return nil, nil, err
	}
	g := newGeometry(c, samples)
	size := ict.Side * g.width()
	pixels, scratch := make([]byte, g.crop.Dy()*size), make([]byte, size)
	height, missing := 0, slices.Repeat([]int{g.crop.Dx()}, g.crop.Dy())
	for _, run := range runs {
		for run = nextSlice(run); len(run) > 0; run = nextSlice(run) {
			n, _ := sliceNumber(run)
			run = run[sliceHeaderSize:]
			if n < height || n >= g.crop.Dy() {
				continue
			}
			clear(scratch)
			blocks, used, err := coder.DecodeSlice(scratch, run, g.span(n))
			// The sync code can occur in data. A true slice ends at the next header or with the run.
			_, followed := sliceNumber(run[used:])
			if err == nil && (followed || used == len(run)) || errors.Is(err, io.ErrUnexpectedEOF) {
				copy(pixels[n*size:], scratch)
				run, height, missing[n] = run[used:], n+1, g.crop.Dx()-blocks
			}
		}
	}
	height = max(height, min(lines/ict.Side, g.crop.Max.Y)-g.crop.Min.Y)
	picture = &image.Gray{Pix: pixels[:height*size], Stride: g.width(), Rect: image.Rect(0, 0, g.width(), ict.Side*height)}
	return picture, missing[:height], nil
}
