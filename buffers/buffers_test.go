package buffers

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestPriorityGoesFirstAndOverflowDropsTheArrival(t *testing.T) {
	b := New[string](Sizes{Priority: 1, MultiUse: 2, HighWater: 2})
	assert.True(t, b.Put(1, "science"))
	assert.True(t, b.Put(6, "dumped"))
	assert.False(t, b.Put(2, "late"))
	assert.True(t, b.Put(0, "engineering"))
	assert.False(t, b.Put(0, "navigation"))

	var got []string
	for unit, ok := b.Take(); ok; unit, ok = b.Take() {
		got = append(got, unit)
	}
	assert.Equal(t, []string{"engineering", "science", "dumped"}, got)
}

func TestPlaybackWaitsFromTheHighMarkToTheLow(t *testing.T) {
	b := New[int](Sizes{MultiUse: 8, LowWater: 1, HighWater: 4})
	var hungry []bool
	for range 4 {
		b.Put(2, 0)
		hungry = append(hungry, b.Hungry())
	}
	for range 4 {
		b.Take()
		hungry = append(hungry, b.Hungry())
	}
	assert.Equal(t, []bool{true, true, true, false, false, false, true, true}, hungry)
}
