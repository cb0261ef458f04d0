package memo

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWorkIsDoneOnceUntilTheCacheIsFull(t *testing.T) {
	var cache Cache[string, int]
	var calls int
	var got []int
	for _, key := range []string{"a", "b", "a", "c", "a"} {
		got = append(got, cache.Get(key, 2, func() int { calls++; return calls }))
	}
	assert.Equal(t, []int{1, 2, 1, 3, 4}, got)
}
