package report

import (
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/format/sclk"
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
	Passes   [][3]int64 `json:"passes"` // from, to, highest rate
	Shares   []share    `json:"shares"`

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

	Field  [][3]int64  `json:"field"` // time, lowest, highest
	Waves  spectrogram `json:"waves"`
	Plasma spectrogram `json:"plasma"`
}

type modeName struct {
	Name  mode.Mode `json:"name"`
	Means string    `json:"means"`
}

func (r *Report) chart() chart {
	s, t := r.scenario, r.timeline
	length := max(t.tick(s.End()), t.end, 1) // the last frame may run past the end
	c := chart{
		Start: int64(sclk.Duration(s.Start) / sclk.Tick), Length: length, Approximate: s.Clock.Approximate(),
		UTC: [2]int64{s.Clock.UTC(s.Start).UnixMilli(), s.Clock.UTC(s.Start.Add(sclk.Duration(length) * sclk.Tick)).UnixMilli()},

		Commands: t.commands, Moves: t.moves, Losses: t.losses, Shares: t.shares,
		Mode: t.mode.encode(), Rate: t.rate.encode(), Priority: t.priority.encode(), MultiUse: t.multiUse.encode(), Tape: t.tape.encode(),
		PrioritySize: s.Spacecraft.PriorityVCDUs, MultiUseSize: s.Spacecraft.MultiUseVCDUs, LastTic: t.lastTic,

		Field: r.plots.fieldRanges(), Waves: r.plots.waves.encode(), Plasma: r.plots.plasma.encode(),
	}
	c.WaterMarks[0], c.WaterMarks[1] = s.Spacecraft.WaterMarks()
	for i := range c.Losses {
		c.Losses[i].Amount = amount(c.Losses[i].counted)
	}
	for _, p := range s.Passes {
		c.Passes = append(c.Passes, [3]int64{t.tick(p.From), t.tick(p.To), int64(p.MaxBPS)})
	}
	for _, m := range allModes {
		c.Modes = append(c.Modes, modeName{m, meaning(m)})
	}
	return c
}
