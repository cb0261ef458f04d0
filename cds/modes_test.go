package cds_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestSlowEngineeringStartsTwoMinorFramesAfterItsCommand(t *testing.T) {
	for m, want := range map[string]int{"AL8": 3, "AH8": 3, "BA6": 30} {
		got := testrun.Fly(t, testrun.Script(t, "1h", "0s 6TMCHG mode='NONE'", "1mf 6TMCHG mode='"+m+"'"))
		assert.Equal(t, want, got.Shapes(t, packet.ENG1)[0].MF, m)
	}
	// From 2 bps, whose frame at 0 opens the packet.
	got := testrun.Fly(t, testrun.Script(t, "1h", "0s 6TMCHG mode='ZL6'", "1mf 6TMCHG mode='AH8'"))
	assert.Equal(t, 3, eng.Index(got.Made(t, packet.ENG1)[0].Data[1+89:]))
}

func TestHICRunsOnInAFormatThatGivesEUVNoRate(t *testing.T) {
	hic := func(r *testrun.Run) int64 { return r.Totals.Packets[packet.HIC1.Name].Made }
	got := testrun.Fly(t, testrun.Script(t, "12h", "0s 6TMCHG mode='AL4'", "1m select sources=['EUV']"))
	assert.Equal(t, int64(14), hic(got))
	require.Len(t, got.Findings, 1)
	assert.Equal(t, trace.SourceNotAvailable, got.Findings[0].Rule)

	// The choice outlasts such a format.
	got = testrun.Fly(t, testrun.Script(t, "200rim", "0s 6TMCHG mode='DL7'", "0s select sources=['EUV']", "40rim 6TMCHG mode='AL4'", "141rim 6TMCHG mode='DL7'"))
	assert.Equal(t, []testrun.Shape{{40 * 91, 375, 1, true}, {90 * 91, 375, 1, false}, {140 * 91, 375, 1, false}}, got.Shapes(t, packet.HIC1))
	assert.Len(t, got.Shapes(t, packet.EUV1), 3*8)
	assert.Empty(t, got.Findings)
}
