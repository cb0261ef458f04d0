package queue

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/format/sclk"
)

func TestEventsGoByTimeThenRankThenInsertion(t *testing.T) {
	q := New(0)
	var got string
	add := func(name string, at sclk.Time, rank Rank) *Timer {
		timer := q.NewTimer(rank, func() { got += name })
		timer.Set(at)
		return timer
	}
	add("e", 9, Completion)
	add("c", 5, Sample)
	add("d", 5, Sample)
	add("b", 5, Latch)
	add("x", 6, Latch).Stop()
	add("a", 8, Connector).Set(1)
	add("y", 9, Latch)

	for q.Step(9, Command) {
	}
	assert.Equal(t, "abcde", got)
	assert.Equal(t, sclk.Time(9), q.Now())
}

func TestThePastCannotBeScheduled(t *testing.T) {
	assert.Panics(t, func() { New(10).NewTimer(Sample, func() {}).Set(9) })
}
