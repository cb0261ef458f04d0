package earth

import (
	"slices"
	"sort"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
)

// Step is the highest rate that is heard of what the spacecraft sends from one time on.
type Step struct {
	From sclk.Time `json:"from"`
	Rate tdm.Rate  `json:"max_bps"`
}

// Steps is in order of time. Before the first the rate is 0.
type Steps []Step

func (s Steps) after(t sclk.Time) int {
	return sort.Search(len(s), func(i int) bool { return s[i].From > t })
}

// Lowest returns the highest rate that is heard throughout [from, to).
func (s Steps) Lowest(from, to sclk.Time) tdm.Rate {
	i := s.after(from)
	if i == 0 {
		return 0
	}
	rate := s[i-1].Rate
	for ; i < len(s) && s[i].From < to; i++ {
		rate = min(rate, s[i].Rate)
	}
	return rate
}

// Best returns the highest rate of any of the lists at each time. Each must end with a rate of 0.
func Best(lists []Steps) Steps {
	var edges []sclk.Time
	for _, s := range slices.Concat(lists...) {
		edges = append(edges, s.From)
	}
	slices.Sort(edges)
	var best Steps
	for _, t := range slices.Compact(edges) {
		best = append(best, Step{From: t})
	}
	for _, steps := range lists {
		for i, s := range steps[:len(steps)-1] {
			for j := best.after(s.From) - 1; best[j].From < steps[i+1].From; j++ {
				best[j].Rate = max(best[j].Rate, s.Rate)
			}
		}
	}
	return slices.CompactFunc(best, func(a, b Step) bool { return a.Rate == b.Rate })
}
