package recorder_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestASlewTakesTimeAndStopsWhereItIs(t *testing.T) {
	// 2461 tics are 100 s at 806.4 kbps, besides 5.3 s up and 2.7 s down.
	got := testrun.Fly(t, testrun.Script(t, "10m", "0s slew track=2, tic=2461"))
	end := got.Levels[len(got.Levels)-1]
	assert.Equal(t, []int{2, 2461}, []int{end.Track, end.Tic})
	assert.InDelta(t, 108, end.At.Sub(testrun.Start).Seconds(), 0.01)

	got = testrun.Fly(t, testrun.Script(t, "10m", "0s slew track=2, tic=2461", "55.3s stop"))
	assert.Equal(t, 1230, got.Levels[len(got.Levels)-1].Tic)
}
