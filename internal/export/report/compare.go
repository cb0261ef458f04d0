package report

import (
	"encoding/base64"
	"fmt"
	"html/template"
	"image"
	"math"

	"github.com/gllcds/gllcds/internal/files/greypng"
	"github.com/gllcds/gllcds/internal/run/trace"
)

const (
	reducedSide = 400 // the most that a picture takes on the page
	detailSide  = 64
)

// comparison sets what arrived of a picture against its original.
type comparison struct {
	before, after *image.Gray
}

// compare takes pixels that after lacks to be black.
func compare(before, after *image.Gray) comparison {
	padded := image.NewGray(before.Rect)
	for y := range min(before.Rect.Dy(), after.Rect.Dy()) {
		copy(padded.Pix[y*padded.Stride:][:before.Rect.Dx()], after.Pix[y*after.Stride:][:after.Rect.Dx()])
	}
	return comparison{before, padded}
}

// worst returns the tile in which the pictures differ most.
func (c comparison) worst() (worst image.Rectangle) {
	bounds, least := c.before.Rect, math.Inf(1)
	for y := 0; y < bounds.Dy(); y += detailSide {
		for x := 0; x < bounds.Dx(); x += detailSide {
			// A tile at the edge moves inward, to stay square.
			corner := image.Pt(min(x, bounds.Dx()-detailSide), min(y, bounds.Dy()-detailSide))
			tile := image.Rect(0, 0, detailSide, detailSide).Add(corner).Intersect(bounds)
			if psnr := trace.PSNR(c.before.SubImage(tile).(*image.Gray), c.after.SubImage(tile).(*image.Gray)); psnr < least || worst.Empty() {
				least, worst = psnr, tile
			}
		}
	}
	return worst
}

func (c comparison) psnr() string {
	if psnr := trace.PSNR(c.before, c.after); !math.IsInf(psnr, 0) {
		return fmt.Sprintf("%.1f dB", psnr)
	}
	return "exact"
}

// views is the pictures of one card. They are PNG, because a lossy format would add faults of its own.
type views struct {
	Before, After, BeforeDetail, AfterDetail template.URL
	Size, Detail                             image.Point // the detail's corner counts from 1
}

func (c comparison) views() views {
	worst := c.worst()
	return views{
		Before: dataURL(reduced(c.before)), After: dataURL(reduced(c.after)),
		BeforeDetail: dataURL(c.before.SubImage(worst).(*image.Gray)), AfterDetail: dataURL(c.after.SubImage(worst).(*image.Gray)),
		Size: c.before.Rect.Size(), Detail: worst.Min.Add(image.Pt(1, 1)),
	}
}

func (v views) size() int {
	return len(v.Before) + len(v.After) + len(v.BeforeDetail) + len(v.AfterDetail)
}

// reduced halves a picture that is too large for the page.
func reduced(m *image.Gray) *image.Gray {
	size := m.Rect.Size()
	if max(size.X, size.Y) <= reducedSide || min(size.X, size.Y) < 2 {
		return m
	}
	out := image.NewGray(image.Rectangle{Max: size.Div(2)})
	for y := range size.Y / 2 {
		upper, lower := m.Pix[2*y*m.Stride:], m.Pix[(2*y+1)*m.Stride:]
		for x := range size.X / 2 {
			out.Pix[y*out.Stride+x] = byte((int(upper[2*x]) + int(upper[2*x+1]) + int(lower[2*x]) + int(lower[2*x+1]) + 2) / 4)
		}
	}
	return out
}

func dataURL(m *image.Gray) template.URL {
	if m.Rect.Empty() {
		m = image.NewGray(image.Rect(0, 0, 1, 1)) // a crop may miss all that was read, and PNG cannot be empty
	}
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(greypng.Encode(m)))
}
