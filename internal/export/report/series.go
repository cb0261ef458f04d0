package report

import (
	"cmp"
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
)

// tick is a time on the page: MOD8 counts from the start of the run.
type tick = int64

// axis is the span of the run.
type axis struct {
	start    sclk.Time
	duration sclk.Duration
}

func (a axis) tick(t sclk.Time) tick { return int64(t.Sub(a.start) / sclk.Tick) }

// width returns the ticks in one of so many equal bins.
func (a axis) width(bins int) tick { return int64(a.duration/sclk.Tick)/int64(bins) + 1 }

// bin returns which of so many bins holds t. What lies outside the run goes to the nearest.
func (a axis) bin(t sclk.Time, bins int) int {
	return int(min(max(a.tick(t)/a.width(bins), 0), int64(bins-1)))
}

const (
	seriesBins = 4000
	// exactPoints is how many changes a series keeps before it starts to thin them.
	exactPoints = 4000
)

type point struct {
	at    tick
	value int64
}

// series is a value that changes in steps. Once it is long it keeps, of each bin,
// only the first, lowest, highest and last points, so that no peak is ever lost.
type series struct {
	width  tick
	points []point
	open   int  // where the last bin's points start
	until  tick // the end of that bin
	peak   int64
}

func (s *series) add(at tick, value int64) {
	if n := len(s.points); n > 0 && s.points[n-1].value == value {
		return
	}
	if at >= s.until {
		s.open, s.until = len(s.points), (at/s.width+1)*s.width
	}
	s.points, s.peak = append(s.points, point{at, value}), max(s.peak, value)
	if len(s.points) > exactPoints && len(s.points)-s.open > 4 {
		s.thin()
	}
}

func (s *series) thin() {
	bin := s.points[s.open:]
	byValue := func(a, b point) int { return cmp.Compare(a.value, b.value) }
	low, high := slices.Index(bin, slices.MinFunc(bin, byValue)), slices.Index(bin, slices.MaxFunc(bin, byValue))
	s.points = s.points[:s.open]
	for i, p := range bin {
		if i == 0 || i == low || i == high || i == len(bin)-1 {
			s.points = append(s.points, p)
		}
	}
}

// encode returns each point as its step in time, then its step in value. Steps make shorter text.
func (s *series) encode() []int64 {
	steps := make([]int64, 0, 2*len(s.points))
	var last point
	for _, p := range s.points {
		steps, last = append(steps, p.at-last.at, p.value-last.value), p
	}
	return steps
}
