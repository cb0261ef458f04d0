package navigation

import (
	"cmp"
	"image"
	"slices"

	"github.com/gllcds/gllcds/internal/run/command"
)

// reach is how far a found star's window extends on each side of it.
const reach = 7

// starWindows places the commanded windows from the cusp or, with none, searches for stars.
func starWindows(picture *image.Gray, body []crossing, n command.Navigation) (windows []image.Rectangle) {
	if len(n.Stars) == 0 {
		return findStars(picture, body[len(body)/3].line, n)
	}
	top := cusp(body)
	for _, s := range n.Stars {
		window := image.Rect(0, 0, s.Samples, s.Lines).Add(top).Add(image.Pt(s.Sample, s.Line))
		if window = window.Intersect(picture.Rect); !window.Empty() {
			windows = append(windows, window)
		}
	}
	return windows
}

// findStars returns windows on the brightest spots in dark sky below a line. No two share a line.
func findStars(picture *image.Gray, below int, n command.Navigation) (windows []image.Rectangle) {
	var spots []image.Point
	for y := max(below, reach); y < picture.Rect.Dy()-reach; y++ {
		for x := reach; x < picture.Rect.Dx()-reach; x++ {
			if p := image.Pt(x, y); int(row(picture, y)[x]) > n.High && alone(picture, p, n.Dark) {
				spots = append(spots, p)
			}
		}
	}
	slices.SortStableFunc(spots, func(a, b image.Point) int { return cmp.Compare(row(picture, b.Y)[b.X], row(picture, a.Y)[a.X]) })
	for _, p := range spots {
		window := image.Rect(p.X-reach, p.Y-reach, p.X+reach+1, p.Y+reach+1)
		sharesLines := func(w image.Rectangle) bool { return w.Min.Y < window.Max.Y && window.Min.Y < w.Max.Y }
		if len(windows) < n.FindStars && !slices.ContainsFunc(windows, sharesLines) {
			windows = append(windows, window)
		}
	}
	// The picture is read out from the top.
	slices.SortFunc(windows, func(a, b image.Rectangle) int { return cmp.Compare(a.Min.Y, b.Min.Y) })
	return windows
}

// alone reports whether the whole border of the window around p is dark.
func alone(picture *image.Gray, p image.Point, dark int) bool {
	for i := -reach; i <= reach; i++ {
		line := row(picture, p.Y+i)
		if int(max(line[p.X-reach], line[p.X+reach], row(picture, p.Y-reach)[p.X+i], row(picture, p.Y+reach)[p.X+i])) >= dark {
			return false
		}
	}
	return true
}
