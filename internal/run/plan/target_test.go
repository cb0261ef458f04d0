package plan_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/target"
	"github.com/gllcds/gllcds/internal/testing/testenv"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

// busyShare plans days in which more playback waits than the link can carry. It returns the bits of the VCDUs
// other than fill that Earth hears, of those that the link supports with the modes of the format.
func busyShare(tb testing.TB, seed uint64) float64 {
	tb.Helper()
	r := rand.New(rand.NewPCG(seed, 95))
	wished := randomFormat(r)
	p := planText(tb, randomLink(r, 48+r.IntN(48))+fmt.Sprintf(`command = [{%s}, {at = "0s", op = "record", format = "IM8", for = "208mf"},
		{at = "3m", op = "playback", packets = "SSI1", lossless = true}]`, format("0s", wished)))
	for _, f := range p.Findings {
		require.Equal(tb, trace.PlaybackUnfinished, f.Rule, f)
	}
	s, steps := p.Scenario, p.Scenario.Supported()
	var supported float64
	for t := s.Start; t < s.End(); t = t.Add(10 * sclk.Second) {
		var fastest tdm.Rate
		limit := steps.Lowest(t, t+1)
		for _, m := range mode.PacketModes {
			if string(m[:2]) == wished[:2] && m.Rate() <= limit {
				fastest = m.Rate()
			}
		}
		supported += 10 * float64(fastest)
	}
	if supported < 400*4096 {
		return 1 // near the Sun, or too weak for the format: whole frames are too few to tell
	}
	all, share := carried(tb, p, s.Start, s.End(), func(id packet.VCID) bool { return id != packet.FillChannel })
	return all * share / supported
}

func TestAPlanKeepsTheLinkBusy(t *testing.T) {
	for seed := range uint64(2) {
		assert.GreaterOrEqual(t, busyShare(t, seed), 0.95, seed)
	}
}

func BenchmarkTargetShareOfTheLink(b *testing.B) {
	var shares []float64
	for b.Loop() {
		shares = nil
		for seed := range uint64(60) {
			shares = append(shares, 100*busyShare(b, seed))
		}
	}
	slices.Sort(shares)
	b.ReportMetric(shares[len(shares)/2], "%-median")
	target.AtLeast(b, "%-worst", shares[0], 95)
}

// longOrbit has a recording every 14 hours, each played back. Every second one is a picture with a deadline.
func longOrbit(recordings int) string {
	commands := []string{format("0s", "AL4")}
	for i := range recordings {
		at, o, by := 1+14*i, observations[3+i/2%2*2], ""
		if i%2 == 0 {
			o, by = observations[0], fmt.Sprintf(`, by = "%dh"`, at+10+i%7)
		}
		commands = append(commands, fmt.Sprintf(`at = "%dh", op = "record", %s`, at, o.record),
			fmt.Sprintf(`at = "+1h", op = "playback", from = "%dh", packets = %s%s`, at, o.play, by))
	}
	return fmt.Sprintf("start = 1996-06-27\nduration = '%dh'\ncommand = [\n  {%s},\n]\n[link]\n", 14*recordings+40, strings.Join(commands, "},\n  {"))
}

func TestALongOrbitFits(t *testing.T) {
	testenv.Long(t)
	planFitting(t, longOrbit(12))
}

func BenchmarkTargetPlanAgainstCheck(b *testing.B) {
	var planning, checking time.Duration
	for b.Loop() {
		start := time.Now()
		p := planText(b, longOrbit(100))
		planning += time.Since(start)
		require.Empty(b, p.Findings)
		require.Equal(b, 60*sclk.Day, p.Scenario.Duration)

		start = time.Now()
		_, err := sim.Run(b.Context(), testrun.Resolve(b, string(p.Text)), sim.Options{Dry: true})
		checking += time.Since(start)
		require.NoError(b, err)
	}
	target.AtMost(b, "x-check", float64(planning)/float64(checking), 10)
}
