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

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/ground/link"
	"github.com/gllcds/gllcds/internal/run/plan"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/target"
)

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

// randomLink returns a start, from any season, and a link: stations that listen whenever they can, or allocations.
func randomLink(r *rand.Rand, hours int) string {
	start := time.Date(1996, 1, 1, 0, r.IntN(7*365*24*60), 0, 0, time.UTC)
	stations := pick(r, []string{"14", "43", "63"}, []string{"14", "43", "63"}, []string{"43"}, []string{"14", "63"}, []string{"43+34+Parkes+14", "63"})
	text := fmt.Sprintf("start = %s\nduration = '%dh'\nlink.margin_db = %d\n", start.Format(time.RFC3339), hours, r.IntN(3))
	if r.IntN(3) > 0 {
		return text + fmt.Sprintf("link.mask = %d\nlink.stations = ['%s']\n", pick(r, 6, 10, 10, 20), strings.Join(stations, "', '"))
	}
	text += "pass = [\n"
	for _, name := range stations {
		station, _ := link.ParseStation(name)
		passes, _ := link.DefaultBudget().Passes(station, start, start.Add(time.Duration(hours)*time.Hour))
		for _, p := range passes {
			cut := func() time.Duration { return time.Duration(r.IntN(90)) * time.Minute }
			text += fmt.Sprintf("{station = '%s', from = %s, to = %s},\n", name, p.From.Add(cut()).Format(time.RFC3339), p.To.Add(-cut()).Format(time.RFC3339))
		}
	}
	return text + "]\n"
}

var observations = []struct{ record, play string }{
	{`format = "IM8", for = "13mf"`, `["SSI1"]`},
	{`format = "IM8", for = "13mf"`, `["SSI1", "SSI3"], crop = {lines = 400, samples = 400}`},
	{`format = "AI8", for = "7mf"`, `["SSI1"]`},
	{`format = "LPW", for = "4m"`, `["MAG3", "PLS3", "EPD2"]`},
	{`format = "LPW", for = "40m"`, `["DDS2"]`},
	{`format = "MPW", for = "30s"`, `["NIMS5", "PWH2"]`},
	{`format = "BPT", for = "20m"`, `["PPR4"]`},
}

func randomFormat(r *rand.Rand) string {
	return pick(r, "ZL4", "ZL6", "ZL2", "AL4", "AL8", "AL1", "BL0", "BL5", "CL3", "DL7", "EL8", "FL2", "GL8", "HL4", "IL6", "AH4", "CH2", "EH5", "BA4")
}

// randomRequest returns wishes that do not clash with one another. They may well ask more than the link can carry.
func randomRequest(seed uint64) string {
	r := rand.New(rand.NewPCG(seed, 15))
	hours := 24 + r.IntN(96)
	commands := []string{fmt.Sprintf(`at = "0s", op = "6TMCHG", mode = %q`, randomFormat(r))}
	add := func(seconds int, format string, args ...any) {
		commands = append(commands, fmt.Sprintf(`at = "%ds", `, seconds)+fmt.Sprintf(format, args...))
	}
	for range r.IntN(4) {
		at := r.IntN(hours * 3600)
		add(at, `op = "6TMCHG", mode = %q`, randomFormat(r))
		if r.IntN(3) == 0 {
			add(at+r.IntN(2)*5000, `op = "deselect", sources = %q`, pick(r, "MAG", "PLS,EPD", "ENG", "HIC"))
		}
	}
	if r.IntN(4) == 0 {
		add(0, `op = "rrcc", frames = 14`)
	}
	for n, at := r.IntN(5), 0; n > 0 && at < hours*1800; n-- {
		if at += 60 + r.IntN(hours*500); r.IntN(6) == 0 {
			add(at, `op = "opnav"`)
			continue
		}
		o, by, recorded := pick(r, observations...), "", at
		add(at, `op = "record", %s`, o.record)
		if at += 2500 + r.IntN(7200); r.IntN(2) == 0 {
			by = fmt.Sprintf(`, by = "%ds"`, at+4*3600+r.IntN(hours*1800))
		}
		add(at, `op = "playback", from = "%ds", packets = %s%s`, recorded, o.play, by)
	}
	return fmt.Sprintf("seed = %d\n", seed) + randomLink(r, hours) + "command = [\n  {" + strings.Join(commands, "},\n  {") + "},\n]\n"
}

// carried returns the bits that the link could carry in a span, and the share of them that went to the kinds of VCDU that count.
func carried(tb testing.TB, p *plan.Plan, from, to sclk.Time, counts func(packet.VCID) bool) (supported, share float64) {
	tb.Helper()
	var bits float64
	_, err := sim.Run(tb.Context(), p.Scenario, sim.Options{Dry: true, Observers: []trace.Observer{{Frame: func(f *trace.Frame) {
		for _, id := range f.Channels {
			if counts(id) && f.End > from && f.End <= to {
				bits += 8 * frame.Size / frame.VCDUs
			}
		}
	}}}})
	require.NoError(tb, err)
	steps := p.Scenario.Supported()
	for t := from; t < to; t = t.Add(10 * sclk.Second) {
		supported += 10 * float64(steps.Lowest(t, t+1))
	}
	return supported, bits / max(supported, 1)
}

// excuse returns why a finding is the request's fault, or nothing if it may be the plan's.
func excuse(tb testing.TB, p *plan.Plan, f trace.Finding) string {
	tb.Helper()
	s := p.Scenario
	switch f.Rule {
	case trace.BufferOverflow:
		for _, r := range p.Recordings {
			if r.Format != "BDT" && r.From < f.At && f.At < r.To.Add(15*sclk.Minute) && r.To.Sub(r.From) > 30*sclk.Minute {
				return "no dump is possible during a long recording"
			}
		}
	case trace.PlaybackLate, trace.PlaybackUnfinished:
		i := slices.IndexFunc(p.Playbacks, func(entry trace.Playback) bool { return entry.Line == f.Line })
		from, to := p.Playbacks[i].At, s.End()
		if by := p.PlaybackTables[i].By; by != nil && f.Rule == trace.PlaybackLate {
			to = min(to, by.Add(-s.Arrival(*by).Sub(*by)))
		}
		if q, chosen := p.Q[f.Line]; chosen && q < 255 {
			return ""
		}
		supported, share := carried(tb, p, from, to, func(id packet.VCID) bool { return id == packet.PriorityChannel || id.Home() == 2 })
		if p.Collected > 2*p.Carried {
			return "real-time data outruns the link"
		}
		// What the buffer held at first, and the time that the tape takes, count for much in a short span.
		if supported*(0.6-share) < 200*4096 {
			return "playback and engineering fill the link"
		}
		tb.Logf("%.0f VCDUs are supported, and %.2f of them used", supported/4096, share)
	}
	return ""
}

// planRandom plans some requests, and counts those that fit and those that honestly do not.
func planRandom(tb testing.TB, first, n uint64) (fit, unfit int) {
	for seed := first; seed < first+n; seed++ {
		request := randomRequest(seed)
		p := planText(tb, request)
		if len(p.Findings) == 0 {
			fit++
			continue
		}
		honest := true
		for _, f := range p.Findings {
			honest = honest && assert.NotEmpty(tb, excuse(tb, p, f), "%s\n%s", f, request)
			assert.True(tb, f.Lost != trace.Loss{} || strings.Contains(f.Message, "after its deadline"), "it must say by how much: %s", f)
		}
		if honest {
			unfit++
		}
	}
	return fit, unfit
}

func TestRandomRequestsFitOrAskTooMuch(t *testing.T) {
	fit, _ := planRandom(t, 1, 8)
	assert.GreaterOrEqual(t, fit, 6)
}

func TestADumpComesBackInWholePacketsOfEveryChannel(t *testing.T) {
	// Here the link has room for only a few VCDUs of a dump, and a packet of coverage runs on beyond them.
	assert.Contains(t, opsAdded(planFitting(t, randomRequest(786))), "bdt")
}

func BenchmarkTargetRandomRequests(b *testing.B) {
	var fit, unfit int
	for b.Loop() {
		fit, unfit = planRandom(b, 1, 1000)
	}
	b.ReportMetric(float64(fit), "fit")
	target.AtLeast(b, "fit-or-ask-too-much", float64(fit+unfit), 1000)
}
