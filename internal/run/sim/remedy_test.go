package sim_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestTheRemedyOfAnOverflowIsTheSlowestModeThatAvoidsIt(t *testing.T) {
	for mode, want := range map[string]string{
		"EL2": "EL6 (80 bps) is the slowest mode of this format that would not overflow", // Table 29: E collects 71.6 bps
		"IL5": "no rate of this format is fast enough: deselect a source, take a leaner format of Table 30, or dump the buffer with bdt",
	} {
		s := testrun.Script(t, "2d", "0s 6TMCHG mode='"+mode+"'")
		r, err := sim.Run(t.Context(), s, sim.Options{Dry: true})
		require.NoError(t, err)
		require.NoError(t, sim.AddRemedies(t.Context(), s, nil, r.Findings))
		require.Len(t, r.Findings, 1)
		assert.Equal(t, trace.BufferOverflow, r.Findings[0].Rule)
		assert.Equal(t, want, r.Findings[0].Remedy)
	}
}
