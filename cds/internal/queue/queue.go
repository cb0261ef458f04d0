// Package queue is the simulation's clock and event queue.
// Events happen in the order of their time, then their rank, then their insertion.
package queue

import (
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
)

// Rank orders the events of one instant.
type Rank uint8

// The ranks, first to last.
const (
	Completion Rank = iota // what ends at an instant is over before anything else looks
	Command
	Latch     // commanded changes take hold
	Sample    // data is taken under the new state
	Downlink  // a frame takes whatever has been made
	Connector // the IUS connector only watches, so that it cannot alter a run
)

// Queue holds the pending events.
type Queue struct {
	now sclk.Time
	// pending has the next event last. There are a few dozen timers at most, which is too few for a heap to pay.
	pending []*Timer
}

// New returns an empty queue whose clock reads start.
func New(start sclk.Time) *Queue { return &Queue{now: start} }

// Now returns the present.
func (q *Queue) Now() sclk.Time { return q.now }

// Step runs the next event that comes before the given time and rank.
// If there is none, it moves the clock to that time and reports false.
func (q *Queue) Step(until sclk.Time, rank Rank) bool {
	last := len(q.pending) - 1
	if last < 0 || !q.pending[last].before(&Timer{at: until, rank: rank}) {
		q.now = max(q.now, until)
		return false
	}
	t := q.pending[last]
	q.pending, q.now, t.set = q.pending[:last], t.at, false
	t.fire()
	return true
}

// Timer is an event that can be set, moved and called off.
type Timer struct {
	queue *Queue
	rank  Rank
	fire  func()
	at    sclk.Time
	set   bool
}

// NewTimer returns a timer that is not set.
func (q *Queue) NewTimer(rank Rank, fire func()) *Timer {
	return &Timer{queue: q, rank: rank, fire: fire}
}

// Set makes the timer fire once at the given time, in place of any earlier setting.
func (t *Timer) Set(at sclk.Time) {
	q := t.queue
	if at < q.now {
		panic("queue: a timer was set in the past")
	}
	t.Stop()
	t.at, t.set = at, true
	i := len(q.pending)
	for i > 0 && !t.before(q.pending[i-1]) {
		i--
	}
	q.pending = slices.Insert(q.pending, i, t)
}

// Stop calls the event off.
func (t *Timer) Stop() {
	if q := t.queue; t.set {
		i := slices.Index(q.pending, t)
		q.pending, t.set = slices.Delete(q.pending, i, i+1), false
	}
}

// Pending reports whether the timer is set.
func (t *Timer) Pending() bool { return t.set }

func (t *Timer) before(u *Timer) bool { return t.at < u.at || t.at == u.at && t.rank < u.rank }
