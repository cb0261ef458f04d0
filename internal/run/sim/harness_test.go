package sim

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/scenarios"
)

// start is where test scenarios begin. Its RIM is a multiple of 30, so the pattern of ESS starts with it.
const start = sclk.Time(4_200_000 * sclk.RIM)

const mf = sclk.MinorFrame

func resolve(tb testing.TB, text string) *scenario.Scenario {
	tb.Helper()
	source, err := config.NewSource("test.toml", ".", text)
	require.NoError(tb, err)
	s, err := scenario.Of(source.Resolve())
	require.NoError(tb, err)
	return s
}

func example(tb testing.TB, name string) *scenario.Scenario {
	tb.Helper()
	text, ok := scenarios.Text(name)
	require.True(tb, ok)
	return resolve(tb, text)
}

// script makes a scenario whose command i, from 1, is on line i. Each is "TIME OP key=value, …".
// A line that starts with a bracket is a table, and follows the commands as it stands.
func script(tb testing.TB, duration string, lines ...string) *scenario.Scenario {
	tb.Helper()
	text, rest := "command = [", ""
	for _, line := range lines {
		if strings.HasPrefix(line, "[") {
			rest += line + "\n"
			continue
		}
		words := strings.SplitN(line, " ", 3)
		keys := append([]string{`at="` + words[0] + `"`, `op="` + words[1] + `"`}, words[2:]...)
		text += "{" + strings.ReplaceAll(strings.Join(keys, ","), "'", `"`) + "},\n"
	}
	return resolve(tb, text+"]\nstart = \""+start.String()+"\"\nduration = \""+duration+"\"\n"+rest)
}

// observed is everything that a run told.
type observed struct {
	*Result
	symbols, tdm, lowRate, tape []byte

	frames   []trace.Frame
	packets  []trace.Packet
	pictures []trace.Picture
	events   []trace.Event
	levels   []trace.Level
}

func (o *observed) observer() trace.Observer {
	keep := func(dst *[]byte) func(sclk.Time, []byte) {
		return func(_ sclk.Time, b []byte) { *dst = append(*dst, b...) }
	}
	return trace.Observer{
		Symbols: keep(&o.symbols), TDM: keep(&o.tdm), LowRate: keep(&o.lowRate), Tape: keep(&o.tape),
		Frame: func(f *trace.Frame) {
			kept := *f
			kept.Bytes, kept.VCDUs = slices.Clone(f.Bytes), slices.Clone(f.VCDUs)
			o.frames = append(o.frames, kept)
		},
		Packet: func(p *trace.Packet) {
			kept := *p
			kept.Bytes = slices.Clone(p.Bytes)
			o.packets = append(o.packets, kept)
		},
		Picture: func(p trace.Picture) { o.pictures = append(o.pictures, p) },
		Event:   func(e trace.Event) { o.events = append(o.events, e) },
		Level:   func(l trace.Level) { o.levels = append(o.levels, l) },
	}
}

func run(tb testing.TB, s *scenario.Scenario, more ...trace.Observer) *observed {
	tb.Helper()
	o := &observed{}
	var err error
	o.Result, err = Run(tb.Context(), s, Options{Observers: append(more, o.observer())})
	require.NoError(tb, err)
	return o
}

// made is a packet with its header read.
type made struct {
	packet.Packet
	trace trace.Packet
}

// made returns the packets of some types in the order made, whatever their fate.
func (o *observed) made(tb testing.TB, types ...*packet.Type) (list []made) {
	tb.Helper()
	for _, p := range o.packets {
		if slices.Contains(types, p.Type) {
			parsed, err := packet.Parse(p.Bytes)
			require.NoError(tb, err)
			list = append(list, made{parsed, p})
		}
	}
	slices.SortStableFunc(list, func(a, b made) int { return int(a.trace.Made - b.trace.Made) })
	return list
}

// shape is what the rules fix about a packet. Its time counts minor frames from the start.
type shape struct {
	mf    int
	size  int
	fid   uint8
	timed bool
}

func (o *observed) shapes(tb testing.TB, types ...*packet.Type) (list []shape) {
	tb.Helper()
	for _, p := range o.made(tb, types...) {
		list = append(list, shape{int(p.trace.Time.Sub(start) / mf), len(p.Data), p.FID, p.Timed})
	}
	return list
}

func (o *observed) lost(rules ...trace.Rule) (sum trace.Loss) {
	for _, e := range o.events {
		if slices.Contains(rules, e.Rule) {
			sum.Add(e.Loss)
		}
	}
	return sum
}
