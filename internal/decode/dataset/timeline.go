package dataset

import (
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/mode"
)

// timeline gives times to the units that have none, by counting on from the last that had.
//
// After a loss that count is a guess, so the units are held until the next time comes. It proves them
// if it is the one foreseen, and shows no sign of a restart or a change of rate, which could have landed
// there by chance. Otherwise they remain estimates.
type timeline struct {
	due      sclk.Time        // of the next unit
	anchored bool             // due goes back to a time that was read
	sure     bool             // and nothing has happened since that could hide a gap
	spans    [2]sclk.Duration // of the last two units; some types alternate
	every    int
	short    bool        // the last unit was closed early
	rate     mode.Tenths // of the last unit
	changed  bool        // a held unit's rate differs from the one before it

	held     []unit
	unbroken int // held[unbroken:] follow one another without a gap
}

// maxHeld is never reached in a sound stream, which has a time at every PSN 0.
const maxHeld = 256

func (l *timeline) add(r *Reader, u *unit) {
	if n := u.editor(); n > 0 {
		l.every = n
	}
	u.every = max(l.every, 1)
	if u.gap || l.short && u.rule.silent {
		l.due = l.due.Add(sclk.Duration(u.lost) * (l.spans[0] + l.spans[1]) / 2)
		l.sure, l.unbroken = false, len(l.held)
	}
	if u.timed {
		l.settle(r, u)
	} else {
		l.reckon(u)
		l.changed = l.changed || u.cadence.Rate != l.rate
	}

	var next sclk.Time
	var sure bool
	if l.sure {
		next, sure = r.split(u)
	} else {
		next, sure = u.walk(func(int, sclk.Time, bool) {})
		l.held = append(l.held, *u)
		l.held[len(l.held)-1].data = slices.Clone(u.data)
	}
	l.due, l.spans, l.short = next, [2]sclk.Duration{l.spans[1], next.Sub(u.time)}, u.short()
	l.rate = u.cadence.Rate
	l.sure = l.sure && sure && !u.suspect && !u.rule.silent && u.inStep()
	if len(l.held) >= maxHeld {
		l.release(r)
	}
}

// reckon gives an untimed unit the time that is due.
func (l *timeline) reckon(u *unit) {
	if !l.anchored && len(l.held) == 0 {
		l.due = u.clock
	}
	if sampled := u.cadence.Period > 0 && u.rule.setSize > 0; sampled && !l.sure {
		if !u.short() {
			// A full packet is made with its last set, and so after those before it on the channel.
			l.due = max(l.due, u.clock.Add(-sclk.Duration(u.sets())*u.cadence.Period))
		}
		// Counting over lost packets can overshoot by half a minor frame.
		l.due = u.cadence.Pickup(l.due.Add(-sclk.MinorFrame))
	}
	u.time = u.rule.place(u, 0, l.due)
	if u.time != l.due && !u.rule.jumps {
		l.sure, l.unbroken = false, len(l.held)
	}
}

// settle releases the held units in the light of the timed one after them.
func (l *timeline) settle(r *Reader, u *unit) {
	miss := u.time.Sub(u.rule.place(u, 0, l.due))
	continues := u.periodic && !l.short && u.cadence.Rate == l.rate
	proved := l.anchored && continues && !l.changed && miss == 0
	for i := range l.held {
		h := &l.held[i]
		if i >= l.unbroken && continues || !l.anchored {
			h.time = h.time.Add(miss)
		}
		h.estimated = h.estimated || !proved
		r.split(h)
	}
	l.held, l.unbroken, l.changed = l.held[:0], 0, false
	l.anchored, l.sure = true, true
}

// release gives up waiting for a time.
func (l *timeline) release(r *Reader) {
	for i := range l.held {
		l.held[i].estimated = true
		r.split(&l.held[i])
	}
	l.held, l.unbroken = l.held[:0], 0
}
