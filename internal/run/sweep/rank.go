package sweep

import (
	"cmp"
	"math"
	"slices"

	"github.com/gllcds/gllcds/internal/run/trace"
)

// Measure is something to rank by.
type Measure string

// Measures lists them in the order in which they break ties.
var Measures = []Measure{"lost", "science", "playback", "quality", "buffer", "tape", "pictures"}

// costs holds each measure so that less is better.
var costs = map[Measure]func(Outcome) float64{
	"lost":     func(o Outcome) float64 { return float64(o.LostBytes) },
	"science":  func(o Outcome) float64 { return -float64(o.ScienceBytes) },
	"pictures": func(o Outcome) float64 { return -float64(o.Pictures[trace.OnGround]) },
	"buffer":   func(o Outcome) float64 { return float64(o.PeakBuffer) },
	"tape":     func(o Outcome) float64 { return float64(o.TapeBytes) },
	"playback": func(o Outcome) float64 { return cost(o.PlaybackEnd, 1) },
	"quality":  func(o Outcome) float64 { return cost(o.PSNR, -1) },
}

// cost ranks a figure that is missing last.
func cost[N ~int64 | float64](n *N, sign float64) float64 {
	if n == nil {
		return math.Inf(1)
	}
	return sign * float64(*n)
}

// Rank sorts outcomes by the given Measures and then by the rest, best first. Those with
// commands that stay idle come after the others, and those that are refused last.
func Rank(outcomes []Outcome, by []Measure) {
	by = slices.Concat(by, Measures)
	slices.SortStableFunc(outcomes, func(a, b Outcome) int {
		if a.Refused != "" || b.Refused != "" {
			return cmp.Compare(min(len(a.Refused), 1), min(len(b.Refused), 1))
		}
		if len(a.Idle) != len(b.Idle) {
			return len(a.Idle) - len(b.Idle)
		}
		for _, m := range by {
			if c := cmp.Compare(costs[m](a), costs[m](b)); c != 0 {
				return c
			}
		}
		return 0
	})
}
