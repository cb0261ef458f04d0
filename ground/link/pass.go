package link

import (
	"iter"
	"time"

	"github.com/gllcds/gllcds/format/tdm"
)

// Pass is a time in which a station listens.
type Pass struct {
	Station
	From time.Time `json:"from"`
	To   time.Time `json:"to"`
}

// String returns the station and both times.
func (p Pass) String() string {
	return p.Station.String() + " from " + p.From.Format(time.RFC3339) + " to " + p.To.Format(time.RFC3339)
}

// Step is the supported rate from one time on.
type Step struct {
	From time.Time
	Rate tdm.Rate
}

// Passes returns the times in which Jupiter is above the mask at a station, each whole, that reach into a span.
func (b Budget) Passes(s Station, from, to time.Time) (passes []Pass, err error) {
	if err := check(s, from, to); err != nil {
		return nil, err
	}
	// Jupiter sets every day at every site.
	first, last := from.Add(-24*time.Hour), to.Add(24*time.Hour)
	if first.Before(arrival) {
		first = arrival
	}
	if last.After(expiry) {
		last = expiry
	}
	up := func(t time.Time) bool { return skyAt(t).from(s.Antenna.site()).elevation() >= b.Mask }
	var rise time.Time
	for t, isUp := range changes(first, last, up) {
		if set := t.Add(-time.Second); isUp {
			rise = t
		} else if !rise.IsZero() && set.After(rise) && !set.Before(from) && !rise.After(to) {
			passes = append(passes, Pass{s, rise, set})
		}
	}
	return passes, nil
}

// Rates returns the supported rate at the start of a pass, and each change of it, to the second.
func (b Budget) Rates(p Pass) (steps []Step, err error) {
	if err := check(p.Station, p.From, p.To); err != nil {
		return nil, err
	}
	for t, rate := range changes(p.From, p.To, func(t time.Time) tdm.Rate { return b.at(p.Station, t).MaxRate }) {
		if n := len(steps); n > 0 && rate < steps[n-1].Rate {
			t = t.Add(-time.Second) // the last at which the higher rate is known to hold
		}
		steps = append(steps, Step{t, rate})
	}
	return steps, nil
}

// changes yields the value of f at from, and then the first whole second of each other value.
// A value that comes and goes within ten minutes may be missed.
func changes[T comparable](from, to time.Time, f func(time.Time) T) iter.Seq2[time.Time, T] {
	const stride = 600
	at := func(t int64) time.Time { return time.Unix(t, 0).UTC() }
	return func(yield func(time.Time, T) bool) {
		t, end := from.Unix(), to.Unix()
		for now := f(at(t)); yield(at(t), now); {
			next, then := t, now
			for then == now {
				if t = next; t >= end {
					return
				}
				next = min(t-t%stride+stride, end)
				then = f(at(next))
			}
			for next-t > 1 {
				middle := (t + next) / 2
				if v := f(at(middle)); v == now {
					t = middle
				} else {
					next, then = middle, v
				}
			}
			t, now = next, then
		}
	}
}
