package config

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/gllcds/gllcds/config/internal/shape"
	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/ground/link"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/earth"
	"github.com/gllcds/gllcds/internal/run/scenario"
)

func linkKeys(l *scenario.Link) table {
	return keys(
		optional("stations", list(&l.Stations, 1, len(link.Antennas()), "", station), "the stations that listen whenever Jupiter is up, unless passes are given"),
		optional("mask", fraction(&l.Mask, 0, 80), "the least elevation at which an antenna listens, in degrees"),
		optional("margin_db", fraction(&l.Margin, -10, 30), "how much stronger than the codes need the signal must be, for a rate to count as supported"),
		optional("eirp_dbm", fraction(&l.EIRP, 0, 100), "the effective power that the spacecraft radiates towards Earth"),
		optional("passes", path(&l.File), "a CSV file of passes, with the columns station, from, to and optionally array"),
	)
}

func station(s *link.Station) value {
	return scalar(shape.Shape{Kind: shape.Station, Names: newSet("", link.Antennas(), nil).names}, func(r *resolver, n *tree.Node, text string) {
		var err error
		if *s, err = link.ParseStation(text); err != nil {
			r.fail(n, "%s: %v", n.Key, err)
		}
	}, func(*writer) *tree.Node { return quotedUnlessEmpty(s.String()) })
}

func passKeys(p *scenario.Pass) table {
	// "+8h" counts from the time before it: to from its from, and from from the previous to.
	edge := func(t *sclk.Time) value { return instant(t).then(func(r *resolver, _ *tree.Node) { r.previous = *t }) }
	var array []link.Station
	return keys(
		optional("station", station(&p.Station), "the antenna that listens; with one, from and to are times on Earth"),
		optional("array", list(&array, 0, len(link.Antennas()), "", station), "more antennas, whose signals are added to the station's"),
		required("from", edge(&p.From), "when the station starts to listen"),
		required("to", edge(&p.To), "when it stops"),
		optional("max_bps", whole(&p.MaxBPS, 1, tdm.IM8.Rate, ""), "the highest rate that it can receive; by default any that the link supports"),
	).checked(func(r *resolver, n *tree.Node) {
		p.Line = n.Line
		r.checkOrder(n, p.From, p.To)
		if len(array) > 0 && p.Antenna == "" {
			r.fail(n, "the pass has an array, so it needs the key station")
			return
		}
		for _, more := range array {
			p.Station = joined(p.Station, more)
		}
	})
}

// joined returns s with more antennas in its array. A list of an array may well name the station again.
func joined(s, more link.Station) link.Station {
	for _, a := range append([]link.Antenna{more.Antenna}, more.Array...) {
		if a != s.Antenna && !slices.Contains(s.Array, a) {
			s.Array = append(s.Array, a)
		}
	}
	return s
}

// allocation is a pass that the user has given a station.
type allocation struct {
	link.Pass
	limit tdm.Rate
	file  string
	line  int
}

// buildEarth works out the passes of a scenario that has [link], or a pass with a station. at is where a fault of the whole is blamed.
func (r *resolver) buildEarth(at *tree.Node) {
	s := r.scenario
	if s.Link == nil && !slices.ContainsFunc(s.Passes, func(p scenario.Pass) bool { return p.Antenna != "" }) {
		return
	}
	s.Link = cmp.Or(s.Link, new(scenario.DefaultLink()))
	s.Link.Passes, s.Passes, s.Earth = s.Passes, nil, &earth.Earth{Budget: s.Link.Budget, Passes: []earth.Pass{}}
	from, to, err := s.Earth.Window(s.Clock.UTC, s.Start, s.End())
	if err != nil {
		r.fail(at, "the run starts on %s, and %v", from.Format(time.DateOnly), err)
		return
	}
	for _, a := range r.allocations(from, to) {
		p, err := whileUp(s.Link.Budget, a.Pass)
		if err == nil && p.To.After(from) && p.From.Before(to) {
			err = s.Earth.Add(p, a.limit, s.Clock.UTC, s.Start)
		}
		if err != nil {
			r.failIn(a.file, a.line, err)
		}
	}
}

// allocations returns the passes that are given, or else all in which Jupiter is up.
func (r *resolver) allocations(from, to time.Time) (all []allocation) {
	l, clock := r.scenario.Link, earth.Clock(r.scenario.Clock.UTC)
	for _, p := range l.Passes {
		if p.Antenna == "" {
			r.add(p.Line, "", "in a run that has a link, every pass needs the key station: one of %s", phrase.Or(link.Antennas()))
			continue
		}
		all = append(all, allocation{link.Pass{Station: p.Station, From: clock.Second(p.From), To: clock.Second(p.To)}, p.MaxBPS, r.source.file, p.Line})
	}
	switch {
	case l.File != "":
		return append(all, r.readAllocations(l.File)...)
	case len(l.Passes) > 0:
		return all
	}
	for _, s := range l.Stations {
		passes, _ := l.Budget.Passes(s, from, to) // Window has checked the times
		for _, p := range passes {
			all = append(all, allocation{Pass: p})
		}
	}
	return all
}

// whileUp cuts a pass to the time in which Jupiter is above the mask. Schedules are often drawn to a lower mask
// than ours, so that is no fault. It is one if Jupiter never clears the mask, or is ever below the horizon.
func whileUp(b link.Budget, p link.Pass) (link.Pass, error) {
	first, err := b.At(p.Station, p.From)
	if err != nil {
		return p, err
	}
	last, err := b.At(p.Station, p.To)
	if err != nil {
		return p, err
	}
	// Jupiter is up for less than 14 hours at a time, and down for more than 9.
	middle, _ := b.At(p.Station, p.From.Add(p.To.Sub(p.From)/2))
	risen := min(first.Elevation, middle.Elevation, last.Elevation) >= 0 && p.To.Sub(p.From) < 18*time.Hour && p.To.After(p.From)
	if risen && min(first.Elevation, last.Elevation) >= b.Mask {
		return p, nil
	}
	up, _ := b.Passes(p.Station, p.From, p.To)
	if risen && len(up) == 1 && up[0].To.After(p.From) && up[0].From.Before(p.To) {
		return link.Pass{Station: p.Station, From: later(p.From, up[0].From), To: earlier(p.To, up[0].To)}, nil
	}
	const layout = "2006-01-02T15:04"
	if len(up) == 0 {
		up, _ = b.Passes(p.Station, p.From.Add(-12*time.Hour), p.To.Add(12*time.Hour))
	}
	var times []string
	for _, u := range up[:min(len(up), 2)] {
		times = append(times, "from "+u.From.Add(time.Minute-time.Second).Format(layout)+" to "+u.To.Format(layout))
	}
	when := "it does not rise above the mask of " + formatNumber(b.Mask) + "° on that day"
	if len(times) > 0 {
		when = "it is up, above the mask of " + formatNumber(b.Mask) + "°, " + phrase.And(times)
	}
	return p, fmt.Errorf("Jupiter is down at %s during the pass from %s to %s: %s", p.Antenna, p.From.Format(layout), p.To.Format(layout), when) //nolint:staticcheck // a name
}

func later(a, b time.Time) time.Time { return slices.MaxFunc([]time.Time{a, b}, time.Time.Compare) }

func earlier(a, b time.Time) time.Time { return slices.MinFunc([]time.Time{a, b}, time.Time.Compare) }
