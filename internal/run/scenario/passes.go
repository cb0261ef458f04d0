package scenario

import (
	"cmp"
	"math"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/ground/link"
	"github.com/gllcds/gllcds/internal/run/earth"
)

// Pass is a time in which Earth listens. Without a station it is in the spacecraft's time.
// With one, it lasts on Earth from the UTC of one clock reading to that of the other.
type Pass struct {
	link.Station `json:"station,omitzero"`
	From         sclk.Time `json:"from"`
	To           sclk.Time `json:"to"`
	MaxBPS       tdm.Rate  `json:"max_bps,omitempty"` // 0 for any rate
	Line         int       `json:"-"`
}

// Link is the [link] table, with the passes that name a station.
type Link struct {
	link.Budget
	Stations []link.Station `json:"stations"`
	File     string         `json:"passes,omitempty"`
	Passes   []Pass         `json:"-"` // run.json has them as they come out, in Earth
}

// DefaultLink returns the values that [link] starts from.
func DefaultLink() Link {
	return Link{Budget: link.DefaultBudget(), Stations: []link.Station{{Antenna: "DSS-14"}, {Antenna: "DSS-43"}, {Antenna: "DSS-63"}}}
}

// AnyRate is the limit of a station that has none.
const AnyRate = tdm.Rate(math.MaxInt32)

// Supported returns the highest rate that Earth can receive of what is sent at each time.
// Where passes overlap the better station counts, and with none Earth always listens.
func (s *Scenario) Supported() earth.Steps {
	switch {
	case s.Earth != nil:
		return s.Earth.Supported()
	case len(s.Passes) == 0:
		return earth.Steps{{From: math.MinInt64, Rate: AnyRate}}
	}
	var lists []earth.Steps
	for _, p := range s.Passes {
		lists = append(lists, earth.Steps{{From: p.From, Rate: cmp.Or(p.MaxBPS, AnyRate)}, {From: p.To}})
	}
	return earth.Best(lists)
}

// Listening returns the highest rate that Earth can receive throughout a span, or 0.
func (s *Scenario) Listening() func(from, to sclk.Time) tdm.Rate { return s.Supported().Lowest }

// Arrival returns what the clock shows when that which is sent at t reaches Earth. Without a link it takes no time.
func (s *Scenario) Arrival(t sclk.Time) sclk.Time {
	if s.Earth == nil {
		return t
	}
	return t.Add(sclk.Duration(s.Earth.LightTime(s.Clock.UTC(t)).Seconds() * float64(sclk.Second)))
}
