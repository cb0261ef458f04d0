package payload

import (
	"image"
	"slices"

	"github.com/gllcds/gllcds/codec/ict"
	"github.com/gllcds/gllcds/internal/run/command"
)

// InferSSI1 finds from a picture's data alone what RecoverSSI1 needs: the width after cropping, and
// which blocks are lossless. The width is 0 if the runs hold no whole slice. Q is only a guess.
func InferSSI1(runs [][]byte) (c command.ImageCoding, samples int) {
	whole := wholeSlices(runs)
	coder, _ := ict.NewCoder(1) // a valid Q
	scratch := make([]byte, maxBlocks*ict.Side*ict.Side)
	// width returns how many blocks use up a slice's bytes, or 0 if no number does.
	width := func(s slice, lossless ict.Span) int {
		if blocks, used, _ := coder.DecodeSlice(scratch, s.data, lossless); used == len(s.data) {
			return blocks
		}
		return 0
	}
	// A wrong reading can use up one slice by luck, but not most of them at one width.
	best := 0
	for _, span := range []ict.Span{{}, {To: maxBlocks}} {
		var votes [maxBlocks + 1]int
		for _, s := range whole {
			n := width(s, span)
			if votes[n]++; n > 0 && votes[n] > best {
				best, samples, c.Lossless = votes[n], ict.Side*n, span.To > 0
			}
		}
	}
	if 0 < best && best < len(whole) && !c.Lossless {
		c.TruthWindow = findTruthWindow(whole, samples/ict.Side, width)
	}
	c.Q = guessQ(c, samples, runs)
	return c, samples
}

// guessQ returns the default step, unless that would make some block far brighter than white.
// Q is a mere scale and leaves no other trace.
func guessQ(c command.ImageCoding, samples int, runs [][]byte) int {
	c.Q = 1
	dim, _, _ := RecoverSSI1(c, 0, samples, runs) // a valid Q
	lossless := newGeometry(c, samples).lossless
	var sums [maxBlocks][maxBlocks]int
	brightest := 1
	for i, pixel := range dim.Pix {
		if block := image.Pt(i%dim.Stride, i/dim.Stride).Div(ict.Side); !block.In(lossless) {
			sums[block.Y][block.X] += int(pixel)
			brightest = max(brightest, sums[block.Y][block.X])
		}
	}
	// The margin is for rounding, which is coarse in so dim a picture.
	const white, margin = 255 * ict.Side * ict.Side, ict.Side * ict.Side / 2
	return min(command.DefaultPlayback().Q, white/max(brightest-margin, 1))
}

// findTruthWindow tries each place of the window on the slices that do not decode without one.
func findTruthWindow(whole []slice, blocks int, width func(slice, ict.Span) int) *command.Point {
	odd := slices.DeleteFunc(whole, func(s slice) bool { return width(s, ict.Span{}) == blocks })
	top := odd[0].number
	if top == 0 { // the crop may have cut off the window's top
		top = odd[len(odd)-1].number - truthBlocks + 1
	}
	for left := 1 - truthBlocks; left < blocks; left++ {
		misfit := func(s slice) bool { return width(s, ict.Span{From: left, To: left + truthBlocks}) != blocks }
		if !slices.ContainsFunc(odd, misfit) {
			return &command.Point{Line: ict.Side*top + 1, Sample: ict.Side*left + 1}
		}
	}
	return nil
}

type slice struct {
	number int
	data   []byte
}

// wholeSlices returns the slices that end at another header or, failing those, the one that ends the last run.
func wholeSlices(runs [][]byte) (whole []slice) {
	for i, run := range runs {
		for run = nextSlice(run); len(run) > 0 && len(whole) < maxBlocks; {
			n, _ := sliceNumber(run)
			body := run[sliceHeaderSize:]
			if run = nextSlice(body); len(run) > 0 || i == len(runs)-1 && len(whole) == 0 {
				whole = append(whole, slice{n, body[:len(body)-len(run)]})
			}
		}
	}
	return whole
}
