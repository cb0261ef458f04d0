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

func TestEngineeringFollowsTheTapeAsItMoves(t *testing.T) {
	// A slew passes 24.6 tics a second, after 5.3 s of run-up. The playback has to slew back.
	rows := testrun.Engineering(t, testrun.Script(t, "10m", "0s map cmi=0", "0s record format='LPW', for='2mf'", "1m slew track=1, tic=2461", "5m playback packets=['DDS2']"))
	for second, want := range map[int]int64{58: 0, 100: 854, 140: 1838, 200: 2461, 340: 1607, 500: 0} {
		row := rows[second*3/2]
		assert.InDelta(t, want, row["tape_tic"], 1, "at %d s", second)
		assert.Equal(t, want%2461 != 0, row["dms_motor_current"] > 0, "at %d s", second)
	}
}

func TestTheMotorRestsWhileBPTGathers(t *testing.T) {
	rows := testrun.Engineering(t, testrun.Script(t, "7m", "0s map cmi=0", "0s record format='BPT'"))
	var running []int
	for frame, row := range rows {
		if row["dms_motor_current"] > 0 {
			running = append(running, frame)
		}
	}
	// The buffer is full with frame 544. A burst takes 1.4 s up, 38 thirds of a second and 1.2 s down.
	assert.Equal(t, []int{544, 567, 24}, []int{running[0], running[len(running)-1], len(running)})
}
