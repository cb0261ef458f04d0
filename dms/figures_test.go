package dms

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/tdm"
)

func TestTheTapeTakesLongerToReachAHigherSpeed(t *testing.T) {
	tape := DefaultFigures()
	require.Equal(t, int64(28_125_000), tape.TrackBytes())
	require.Equal(t, 6866, tape.LastTic())
	for f, want := range map[*tdm.Format][2]float64{tdm.LPW: {1.4, 1.2}, tdm.MPW: {4, 1.2}, tdm.HIM: {4, 1.2}, tdm.IM4: {4, 2.7}, tdm.IM8: {5.3, 2.7}} {
		require.Equal(t, want, [2]float64{tape.RunUp(f.Rate).Seconds(), tape.RunDown(f.Rate).Seconds()}, f.Name)
	}
}
