package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/flight"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// chart is the data that the page's script draws. page/data.js describes it from that side.
type chart struct {
	Start       tick     `json:"start"` // from clock zero
	Length      tick     `json:"length"`
	UTC         [2]int64 `json:"utc"` // of both ends, in Unix milliseconds
	Approximate bool     `json:"approximate"`

	Commands marks      `json:"commands"`
	Moves    marks      `json:"moves"`
	Losses   []loss     `json:"losses"`
	Passes   [][3]int64 `json:"passes"` // from, to, highest rate or 0 for any
	Shares   []share    `json:"shares"`

	Link     *linkChart `json:"link"`
	Findings []flag     `json:"findings"`
	Lanes    []lane     `json:"lanes"`
	Figures  []figure   `json:"figures"`

	Modes    []modeName `json:"modes"`
	Mode     []int64    `json:"mode"`
	Rate     []int64    `json:"rate"`
	Priority []int64    `json:"priority"`
	MultiUse []int64    `json:"multiUse"`
	Tape     []int64    `json:"tape"`

	PrioritySize int    `json:"prioritySize"`
	MultiUseSize int    `json:"multiUseSize"`
	WaterMarks   [2]int `json:"waterMarks"`
	LastTic      int    `json:"lastTic"`

	Field  [][3]int64  `json:"field"` // time, then the lowest and highest strength in pT
	Waves  spectrogram `json:"waves"`
	Plasma spectrogram `json:"plasma"`
}

type modeName struct {
	Name  mode.Mode `json:"name"`
	Means string    `json:"means"`
}

func (r *Report) chart(result *flight.Result) chart {
	s, t := r.scenario, r.timeline
	length := max(t.tick(s.End()), t.end, 1) // the last frame may run past the end
	c := chart{
		Start: int64(sclk.Duration(s.Start) / sclk.Tick), Length: length, Approximate: s.Clock.Approximate(),
		UTC: [2]int64{s.Clock.UTC(s.Start).UnixMilli(), s.Clock.UTC(s.Start.Add(sclk.Duration(length) * sclk.Tick)).UnixMilli()},

		Commands: t.commands, Moves: t.moves, Losses: t.judgedLosses(result.Findings), Shares: t.shares, Passes: t.coverage(s.Passes),
		Mode: t.mode.encode(), Rate: t.rate.encode(), Priority: t.priority.encode(), MultiUse: t.multiUse.encode(), Tape: t.tape.encode(),
		PrioritySize: s.Spacecraft.PriorityVCDUs, MultiUseSize: s.Spacecraft.MultiUseVCDUs, LastTic: t.lastTic,

		Link: t.link(s.Earth), Findings: t.flags(result.Findings), Lanes: r.lanes(result.Recordings), Figures: r.figures(result),

		Field: r.plots.field.encode(), Waves: r.plots.waves.encode(), Plasma: r.plots.plasma.encode(),
	}
	c.WaterMarks[0], c.WaterMarks[1] = s.Spacecraft.WaterMarks()
	for _, m := range allModes {
		c.Modes = append(c.Modes, modeName{m, meaning(m)})
	}
	return c
}

// flag is a finding on the time axis.
type flag struct {
	mark
	Title string `json:"title"`
}

func (a axis) flags(findings []trace.Finding) (list []flag) {
	for _, f := range findings[:min(len(findings), maxFindings)] {
		list = append(list, flag{mark{At: a.tick(f.At), Text: shorten(f.Message, 140), Line: f.Line}, f.Rule.Title()})
	}
	return list
}

// coverage cuts passes, which are in order but may overlap, into spans that each have the best rate of any station.
func (a axis) coverage(passes []scenario.Pass) (spans [][3]int64) {
	var edges []sclk.Time
	for _, p := range passes {
		edges = append(edges, p.From, p.To)
	}
	slices.Sort(edges)
	edges = slices.Compact(edges)
	var open []scenario.Pass
	for i, at := range edges {
		for len(passes) > 0 && passes[0].From == at {
			open, passes = append(open, passes[0]), passes[1:]
		}
		if open = slices.DeleteFunc(open, func(p scenario.Pass) bool { return p.To == at }); len(open) == 0 {
			continue
		}
		best := slices.MaxFunc(open, func(p, q scenario.Pass) int {
			return cmp.Compare(cmp.Or(p.MaxBPS, math.MaxInt), cmp.Or(q.MaxBPS, math.MaxInt))
		})
		next := [3]int64{a.tick(at), a.tick(edges[i+1]), int64(best.MaxBPS)}
		if n := len(spans) - 1; n >= 0 && spans[n][1] == next[0] && spans[n][2] == next[2] {
			spans[n][1] = next[1]
		} else {
			spans = append(spans, next)
		}
	}
	return spans
}
