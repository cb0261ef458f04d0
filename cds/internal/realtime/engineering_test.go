package realtime_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestEngineeringChangesRateWithinAPacket(t *testing.T) {
	got := testrun.Fly(t, testrun.Script(t, "1000mf", "0s 6TMCHG mode='AL8'", "700mf 6TMCHG mode='BA6'")).Made(t, packet.ENG1)
	var rates []string
	for _, p := range got[:2] {
		for i := 0; i < len(p.Data); i += 89 {
			rates = append(rates, []string{"2", "10", "40"}[p.Data[i]>>6])
		}
	}
	assert.Equal(t, "2 2 40 40 40 40 40 40", strings.Join(rates, " "))
	assert.Equal(t, testrun.Start.Add(780*sclk.MinorFrame), got[1].Trace.Time) // 40 bps keeps to multiples of 30
}

func TestEngineeringIncludesTimeByItsRate(t *testing.T) {
	for m, every := range map[string]packet.PSN{"AL8": 4, "AH8": 8, "BA6": 32} {
		for _, p := range testrun.Fly(t, testrun.Script(t, "6h", "0s 6TMCHG mode='"+m+"'")).Made(t, packet.ENG1) {
			assert.Equal(t, p.PSN%every == 0, p.Timed, "%s, PSN %d", m, p.PSN)
		}
	}
}
