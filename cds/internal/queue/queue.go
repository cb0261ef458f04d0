// Package queue is the simulation's clock and event queue.
// Events happen in the order of their time, then their rank, then their insertion.
package queue

import (
	"container/heap"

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
	now      sclk.Time
	pending  timers
	inserted uint64
}

// New returns an empty queue whose clock reads start.
func New(start sclk.Time) *Queue { return &Queue{now: start} }

// Now returns the present.
func (q *Queue) Now() sclk.Time { return q.now }

// Step runs the next event that comes before the given time and rank.
// If there is none, it moves the clock to that time and reports false.
func (q *Queue) Step(until sclk.Time, rank Rank) bool {
	if len(q.pending) == 0 || !q.pending[0].before(&Timer{at: until, rank: rank}) {
		q.now = max(q.now, until)
		return false
	}
	t := q.pending[0]
	t.Stop()
	q.now = t.at
	t.fire()
	return true
}

// Timer is an event that can be set, moved and called off.
type Timer struct {
	queue *Queue
	rank  Rank
	fire  func()
	at    sclk.Time
	order uint64
	index int // in the heap; negative when not set
}

// NewTimer returns a timer that is not set.
func (q *Queue) NewTimer(rank Rank, fire func()) *Timer {
	return &Timer{queue: q, rank: rank, fire: fire, index: -1}
}

// Set makes the timer fire once at the given time, in place of any earlier setting.
func (t *Timer) Set(at sclk.Time) {
	q := t.queue
	if at < q.now {
		panic("queue: a timer was set in the past")
	}
	t.Stop()
	q.inserted++
	t.at, t.order = at, q.inserted
	heap.Push(&q.pending, t)
}

// Stop calls the event off.
func (t *Timer) Stop() {
	if t.Pending() {
		heap.Remove(&t.queue.pending, t.index)
	}
}

// Pending reports whether the timer is set.
func (t *Timer) Pending() bool { return t.index >= 0 }

func (t *Timer) before(u *Timer) bool {
	if t.at != u.at {
		return t.at < u.at
	}
	if t.rank != u.rank {
		return t.rank < u.rank
	}
	return t.order < u.order
}

// timers is a heap.Interface.
type timers []*Timer

func (h timers) Len() int           { return len(h) }
func (h timers) Less(i, j int) bool { return h[i].before(h[j]) }

func (h timers) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].index, h[j].index = i, j
}

func (h *timers) Push(x any) {
	t := x.(*Timer)
	t.index = len(*h)
	*h = append(*h, t)
}

func (h *timers) Pop() any {
	t := (*h)[len(*h)-1]
	*h, t.index = (*h)[:len(*h)-1], -1
	return t
}
