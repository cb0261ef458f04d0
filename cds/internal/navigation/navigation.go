// Package navigation finds in a picture what optical navigation sends: where lines
// cross a body's limb and terminator, and windows around stars (GLL-3-280 §3.10.5.14).
package navigation

import (
	"image"
	"math"
	"slices"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/run/command"
)

// maxPackets is the most that one picture may give, of both kinds together.
const maxPackets = 6

// segment is the pixels kept around a crossing.
const segment = len(payload.LimbSet{}.Limb)

// Products holds the data areas of one picture's packets. Both are empty if it shows no body.
type Products struct {
	Limb, Stars [][]byte
}

// crossing is where a line enters and leaves the lit part of the body, counted from 0.
type crossing struct{ line, limb, terminator int }

// Search looks through a picture.
func Search(picture *image.Gray, n command.Navigation) (p Products) {
	body := findBody(picture, n)
	if len(body) == 0 {
		return p
	}
	for _, window := range starWindows(picture, body, n) {
		w := payload.StarWindow{Pixel: window.Min.X + 1, Line: window.Min.Y + 1, Width: window.Dx()}
		for y := window.Min.Y; y < window.Max.Y; y++ {
			w.Pixels = append(w.Pixels, row(picture, y)[window.Min.X:window.Max.X]...)
		}
		p.Stars = append(p.Stars, w.Append(nil))
	}
	room := (maxPackets - len(p.Stars)) * packet.MaxData / payload.LimbSetLayout.Bytes()
	var sets []byte
	for _, c := range body[:min(len(body), room)] {
		set := payload.LimbSet{Line: c.line + 1}
		set.LimbPixel = cut(set.Limb[:], row(picture, c.line), c.limb)
		set.TerminatorPixel = cut(set.Terminator[:], row(picture, c.line), c.terminator)
		sets = set.Append(sets)
	}
	p.Limb = slices.Collect(slices.Chunk(sets, packet.MaxData))
	return p
}

func row(picture *image.Gray, y int) []byte {
	return picture.Pix[y*picture.Stride:][:picture.Rect.Dx()]
}

// cut copies the pixels around x, and returns the number of the first, from 1.
func cut(dst, line []byte, x int) int {
	x = min(max(x-len(dst)/2, 0), len(line)-len(dst))
	copy(dst, line[x:])
	return x + 1
}

func findBody(picture *image.Gray, n command.Navigation) (body []crossing) {
	y := n.FirstLine - 1
	for range n.Cycles {
		y += n.Skip
		for end := min(y+n.Read, picture.Rect.Dy()); y < end; y++ {
			if limb, terminator, ok := cross(row(picture, y), n); ok {
				body = append(body, crossing{y, limb, terminator})
			}
		}
	}
	return body
}

// cross finds a run of bright pixels and the first dark one after it.
// It passes over a pair too close to fill a segment, which is a star and not the body.
func cross(line []byte, n command.Navigation) (limb, terminator int, ok bool) {
	bright := 0
	for x := 0; x < len(line); x++ {
		if bright++; int(line[x]) <= n.High {
			bright = 0
		}
		if bright < n.Run {
			continue
		}
		limb, bright = x-n.Run+1, 0
		for x < len(line)-1 && int(line[x]) >= n.Dark {
			x++
		}
		if x-limb >= segment {
			return limb, x, true
		}
	}
	return 0, 0, false
}

// cusp returns the top of the circle through the limb in the upper third of the body.
// Where that is no circle near the body, it is the first crossing.
func cusp(body []crossing) image.Point {
	upper := body[:max(len(body)/3, 1)]
	a, b, c := upper[0], upper[len(upper)/2], upper[len(upper)-1]
	first := image.Pt(a.limb, a.line)
	bx, by, cx, cy := b.limb-a.limb, b.line-a.line, c.limb-a.limb, c.line-a.line
	d := 2 * (bx*cy - by*cx)
	if d == 0 {
		return first
	}
	x := (cy*(bx*bx+by*by) - by*(cx*cx+cy*cy)) / d
	y := (bx*(cx*cx+cy*cy) - cx*(bx*bx+by*by)) / d
	radius := int(math.Sqrt(float64(x*x + y*y)))
	if x < 0 || y < 0 || radius > body[len(body)-1].line-a.line {
		return first
	}
	return first.Add(image.Pt(x, y-radius))
}
