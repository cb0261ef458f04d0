package report

import (
	"math"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/ground/link"
	"github.com/gllcds/gllcds/internal/run/earth"
)

// elevationSamples is shared among the passes, so that a long run gets coarser arcs and no larger a page.
const elevationSamples = 20_000

// linkChart is the stations of a scenario that has [link], on the spacecraft's time.
type linkChart struct {
	Supported []int64 `json:"supported"`
	Passes    []pass  `json:"passes"`
	Mask      float64 `json:"mask"`
}

type pass struct {
	Station   link.Antenna `json:"station"`
	Name      string       `json:"name"` // with its array
	From      tick         `json:"from"`
	To        tick         `json:"to"`
	Elevation []float64    `json:"elevation"` // evenly spaced, from end to end
}

func (a axis) link(e *earth.Earth) *linkChart {
	if e == nil {
		return nil
	}
	supported := series{width: a.width(seriesBins), points: []point{{}}}
	for _, step := range e.Supported() {
		supported.add(max(a.tick(step.From), 0), int64(step.Rate))
	}
	c := &linkChart{Supported: supported.encode(), Mask: e.Mask}
	for _, p := range e.Passes {
		shown := pass{Station: p.Antenna, Name: p.Station.String(), From: a.tick(p.SentFrom), To: a.tick(p.SentTo)}
		steps := sclk.Duration(min(max(elevationSamples/len(e.Passes), 2), 48))
		for i := range steps + 1 {
			_, conditions := e.At(&p, p.SentFrom.Add(p.SentTo.Sub(p.SentFrom)/steps*i))
			shown.Elevation = append(shown.Elevation, math.Round(10*conditions.Elevation)/10)
		}
		c.Passes = append(c.Passes, shown)
	}
	return c
}
