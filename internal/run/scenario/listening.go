package scenario

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
)

const anyRate = tdm.Rate(math.MaxInt32)

// Listening returns a function that gives the highest rate that Earth can receive throughout a span, or 0.
// Where passes overlap the better station counts, and with none Earth always listens.
func (s *Scenario) Listening() func(from, to sclk.Time) tdm.Rate {
	passes := s.Passes
	if len(passes) == 0 {
		return func(_, _ sclk.Time) tdm.Rate { return anyRate }
	}
	var edges []sclk.Time
	for _, p := range passes {
		edges = append(edges, p.From, p.To)
	}
	slices.Sort(edges)
	edges = slices.Compact(edges)
	after := func(t sclk.Time) int { return sort.Search(len(edges), func(i int) bool { return edges[i] > t }) }

	// limits[i] holds between edges i-1 and i.
	limits := make([]tdm.Rate, len(edges)+1)
	for _, p := range passes {
		for i := after(p.From); i < after(p.To); i++ {
			limits[i] = max(limits[i], cmp.Or(p.MaxBPS, anyRate))
		}
	}
	return func(from, to sclk.Time) tdm.Rate { return slices.Min(limits[after(from) : after(to-1)+1]) }
}
