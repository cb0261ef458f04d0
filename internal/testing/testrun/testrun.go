// Package testrun gives tests the whole of a simulated run, in memory.
package testrun

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// Run is what the spacecraft's observers were told.
type Run struct {
	*sim.Result
	Scenario *scenario.Scenario
	Manifest *manifest.Manifest

	Symbols, TDM, LowRate []byte
	Tape                  [][]byte

	Frames   []trace.Frame
	Packets  []trace.Packet // whatever their fate
	Sent     []trace.Packet // in the order in which they reached the ground
	Pictures []trace.Picture
	Events   []trace.Event
	Levels   []trace.Level
}

// Example runs a built-in example.
func Example(tb testing.TB, name string, edits ...config.Edit) *Run {
	tb.Helper()
	return flyLegal(tb, ExampleScenario(tb, name, edits...))
}

// Text runs a scenario, none of whose commands may be refused.
func Text(tb testing.TB, text string, edits ...config.Edit) *Run {
	tb.Helper()
	return flyLegal(tb, Resolve(tb, text, edits...))
}

func flyLegal(tb testing.TB, s *scenario.Scenario) *Run {
	tb.Helper()
	r := Fly(tb, s)
	require.False(tb, trace.Refused(r.Findings), r.Findings)
	return r
}

// Fly runs a scenario, with any further observers.
func Fly(tb testing.TB, s *scenario.Scenario, more ...trace.Observer) *Run {
	tb.Helper()
	r := &Run{Scenario: s}
	result, err := sim.Run(tb.Context(), s, sim.Options{Observers: append(more, r.Observer())})
	require.NoError(tb, err)
	flown := *s
	r.Result, flown.Commands = result, result.Commands
	resolved, err := json.Marshal(flown)
	require.NoError(tb, err)
	r.Manifest = &manifest.Manifest{
		Generator: manifest.Generator, FormatVersion: manifest.Version, Scenario: resolved, Profile: s.Spacecraft.Profile,
		Start: s.Start, StartUTC: s.Clock.UTC(s.Start).Format(time.RFC3339Nano),
		PlaybackTables: r.PlaybackTables, Link: s.Earth, Totals: r.Totals,
	}
	return r
}

// Observer returns the hooks that fill r.
func (r *Run) Observer() trace.Observer {
	keep := func(dst *[]byte) func(sclk.Time, []byte) {
		return func(_ sclk.Time, b []byte) { *dst = append(*dst, b...) }
	}
	return trace.Observer{
		Symbols: keep(&r.Symbols), TDM: keep(&r.TDM), LowRate: keep(&r.LowRate),
		Tape: func(_ sclk.Time, b []byte) { r.Tape = append(r.Tape, slices.Clone(b)) },
		Frame: func(f *trace.Frame) {
			kept := *f
			kept.VCDUs, kept.Bytes = slices.Clone(f.VCDUs), slices.Clone(f.Bytes)
			r.Frames = append(r.Frames, kept)
		},
		Packet: func(p *trace.Packet) {
			kept := *p
			kept.Bytes = slices.Clone(p.Bytes)
			if r.Packets = append(r.Packets, kept); p.Fate == trace.Sent {
				r.Sent = append(r.Sent, kept)
			}
		},
		Picture: func(p trace.Picture) { r.Pictures = append(r.Pictures, p) },
		Event:   func(e trace.Event) { r.Events = append(r.Events, e) },
		Level:   func(l trace.Level) { r.Levels = append(r.Levels, l) },
	}
}

// Packet is a packet with its header read.
type Packet struct {
	packet.Packet
	Trace trace.Packet
}

// Made returns the packets of some types in the order made, whatever their fate.
func (r *Run) Made(tb testing.TB, types ...*packet.Type) (list []Packet) {
	tb.Helper()
	for _, p := range r.Packets {
		if slices.Contains(types, p.Type) {
			parsed, err := packet.Parse(p.Bytes)
			require.NoError(tb, err)
			list = append(list, Packet{parsed, p})
		}
	}
	slices.SortStableFunc(list, func(a, b Packet) int { return cmp.Compare(a.Trace.Made, b.Trace.Made) })
	return list
}

// Shape is what the rules fix about a packet. MF counts minor frames from the start.
// It is an alias so that tests may write one without naming its fields.
type Shape = struct {
	MF, Size int
	FID      uint8
	Timed    bool
}

// Shapes returns the shapes of the packets that Made returns.
func (r *Run) Shapes(tb testing.TB, types ...*packet.Type) (list []Shape) {
	tb.Helper()
	for _, p := range r.Made(tb, types...) {
		list = append(list, Shape{int(p.Trace.Time.Sub(r.Scenario.Start) / sclk.MinorFrame), len(p.Data), p.FID, p.Timed})
	}
	return list
}

// Lost adds up what was lost under some rules.
func (r *Run) Lost(rules ...trace.Rule) (sum trace.Loss) {
	for _, e := range r.Events {
		if slices.Contains(rules, e.Rule) {
			sum.Add(e.Loss)
		}
	}
	return sum
}

// TDMFrames finds the frames in the pieces of a stream.
func TDMFrames(tb testing.TB, pieces ...[]byte) (frames []tdm.Frame) {
	tb.Helper()
	for r := tdm.NewReader(bytes.NewReader(slices.Concat(pieces...))); ; {
		f, err := r.Next()
		if err != nil {
			return frames
		}
		f.Bytes = slices.Clone(f.Bytes)
		frames = append(frames, f)
	}
}
