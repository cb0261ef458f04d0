// Package earth lays the passes of a run's stations against the spacecraft's clock.
// It is the "link" of run.json, which is all that it takes to know what each station receives.
package earth

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"time"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/ground/link"
)

// Earth is the stations that listen to a run.
type Earth struct {
	link.Budget
	Passes []Pass `json:"passes"` // by their starts
}

// Pass is a station's pass, with the part of the run that arrives in it.
type Pass struct {
	link.Pass
	// What is sent in [SentFrom, SentTo) arrives in the pass. That may reach beyond the run.
	SentFrom sclk.Time `json:"sent_from"`
	SentTo   sclk.Time `json:"sent_to"`
	// The same two instants in UTC at the spacecraft, which spare a reader the clock's kernels.
	SentFromUTC time.Time `json:"sent_from_utc"`
	SentToUTC   time.Time `json:"sent_to_utc"`
	MaxBPS      tdm.Rate  `json:"max_bps,omitempty"` // a limit that the user has set
	Steps       Steps     `json:"rates"`             // from SentFrom to a rate of 0 at SentTo
}

// Capped returns a rate, or the limit of the pass if that is lower.
func (p *Pass) Capped(rate tdm.Rate) tdm.Rate { return min(rate, cmp.Or(p.MaxBPS, rate)) }

// Clock returns the UTC at which the spacecraft's clock shows a time.
type Clock func(sclk.Time) time.Time

// Second returns the whole second that a scenario means by t. The clock has rounded it, and the start of a run even down to a minor frame.
func (c Clock) Second(t sclk.Time) time.Time {
	return c(t).Add(900 * time.Millisecond).Truncate(time.Second)
}

// reading undoes c, to a tick. Unlike a kernel's own inverse, it goes on where the RIM wraps.
func (c Clock) reading(utc time.Time, near sclk.Time) sclk.Time {
	for range 3 {
		near = near.Add(sclk.Duration(utc.Sub(c(near)).Seconds()*float64(sclk.Second)) + sclk.Tick/2).Floor(sclk.Tick)
	}
	return near
}

// Add adds a pass of a run that starts at start. limit, unless it is 0, caps the rates that the link supports.
func (e *Earth) Add(p link.Pass, limit tdm.Rate, clock Clock, start sclk.Time) error {
	rates, err := e.Rates(p)
	if err != nil {
		return err
	}
	added := Pass{Pass: p, MaxBPS: limit}
	for _, r := range append(rates, link.Step{From: p.To}) {
		c, _ := e.Budget.At(p.Station, r.From) // Rates has checked both
		sent := clock.reading(r.From.Add(-c.LightTime), start)
		added.Steps = append(added.Steps, Step{sent, added.Capped(r.Rate)})
	}
	added.SentFrom, added.SentTo = added.Steps[0].From, added.Steps[len(rates)].From
	added.SentFromUTC, added.SentToUTC = clock(added.SentFrom), clock(added.SentTo)
	e.Passes = slices.Insert(e.Passes, e.after(added.SentFrom), added)
	return nil
}

func (e *Earth) after(t sclk.Time) int {
	return sort.Search(len(e.Passes), func(i int) bool { return e.Passes[i].SentFrom > t })
}

const wrap = sclk.RIMModulus * sclk.RIM

// Restore checks an Earth that was read from a file, and gives its clock readings the turn of the RIM that start has.
func (e *Earth) Restore(start sclk.Time) error {
	for i := range e.Passes {
		p := &e.Passes[i]
		p.SentFrom, p.SentTo = p.SentFrom.Nearest(start, wrap), p.SentTo.Nearest(start, wrap)
		for j := range p.Steps {
			p.Steps[j].From = p.Steps[j].From.Nearest(start, wrap)
		}
		_, fromErr := e.Budget.At(p.Station, p.From)
		_, toErr := e.Budget.At(p.Station, p.To)
		if err := cmp.Or(fromErr, toErr); err != nil {
			return fmt.Errorf("pass %d: %w", i+1, err)
		}
		length, ordered := p.SentTo.Sub(p.SentFrom), slices.IsSortedFunc(p.Steps, func(a, b Step) int { return cmp.Compare(a.From, b.From) })
		agrees := func(from, to time.Time) bool { return (to.Sub(from) - span(length)).Abs() < time.Minute }
		if length <= 0 || length > sclk.Day || !agrees(p.From, p.To) || !agrees(p.SentFromUTC, p.SentToUTC) || !ordered || len(p.Steps) == 0 {
			return fmt.Errorf("pass %d has impossible times", i+1)
		}
	}
	return nil
}

func span(d sclk.Duration) time.Duration { return time.Duration(d.Seconds() * float64(time.Second)) }

// At returns when what is sent at a time arrives at the station of a pass, and the conditions then.
func (e *Earth) At(p *Pass, sent sclk.Time) (arrives time.Time, c link.Conditions) {
	part := float64(sent.Nearest(p.SentFrom, wrap).Sub(p.SentFrom)) / float64(p.SentTo.Sub(p.SentFrom))
	between := func(from, to time.Time) time.Time { return from.Add(time.Duration(part * float64(to.Sub(from)))) }
	// The light time hardly changes within the error of this guess.
	c, err := e.Budget.At(p.Station, between(p.From, p.To))
	if err != nil {
		c, _ = e.Budget.At(p.Station, p.From) // just beyond the years that are known
	}
	c.MaxRate = p.Capped(c.MaxRate)
	return between(p.SentFromUTC, p.SentToUTC).Add(c.LightTime), c
}

// Supported returns the rate of the best station at each time.
func (e *Earth) Supported() Steps {
	lists := make([]Steps, len(e.Passes))
	for i, p := range e.Passes {
		lists[i] = p.Steps
	}
	return Best(lists)
}

// Span is a part of a frame that is sent at one rate.
type Span struct {
	From, To sclk.Time
	Rate     tdm.Rate
}

// Hears reports whether one pass holds all the spans of a frame, each at a rate that it supports.
// A station can decode only what its own recording holds, so parts that two stations hear do not add up.
func (e *Earth) Hears(spans ...Span) bool {
	start := spans[0].From
	// No pass lasts a day.
	for _, p := range slices.Backward(e.Passes[e.after(start.Add(-sclk.Day)):e.after(start)]) {
		if !slices.ContainsFunc(spans, func(s Span) bool { return p.Steps.Lowest(s.From, s.To) < s.Rate }) {
			return true
		}
	}
	return false
}

// anywhere stands for all the stations, whose light times differ by milliseconds.
var anywhere = link.Station{Antenna: link.Antennas()[0]}

// LightTime returns how long a signal takes that leaves at a time, or 0 outside the years that are known.
func (e *Earth) LightTime(sent time.Time) time.Duration {
	c, _ := e.Budget.At(anywhere, sent.Add(45*time.Minute)) // the guess costs under 0.1 s
	return c.LightTime
}

// Window returns the times on Earth that matter to a run: from its start until its end has arrived.
func (e *Earth) Window(clock Clock, start, end sclk.Time) (from, to time.Time, err error) {
	from, to = clock.Second(start), clock.Second(end)
	_, err = e.Budget.At(anywhere, from)
	return from, to.Add(e.LightTime(to)), err
}
