// Package testrun gives tests the whole of a simulated run, in memory.
package testrun

import (
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/scenarios"
)

// Run is what the spacecraft's observers were told.
type Run struct {
	Scenario *scenario.Scenario
	Manifest *manifest.Manifest
	Frames   []trace.Frame
	Sent     []trace.Packet // in the order in which they reached the ground
	Pictures []trace.Picture
	TDM      []byte
	Tape     [][]byte
}

// Example runs a built-in example.
func Example(tb testing.TB, name string, edits ...config.Edit) *Run {
	tb.Helper()
	text, ok := scenarios.Text(name)
	require.True(tb, ok, "there is no example %s", name)
	return Text(tb, text, edits...)
}

// Text runs a scenario, none of whose commands may be refused.
func Text(tb testing.TB, text string, edits ...config.Edit) *Run {
	tb.Helper()
	source, err := config.NewSource("test.toml", ".", text)
	require.NoError(tb, err)
	s, err := scenario.Of(source.Resolve(edits...))
	require.NoError(tb, err)
	r := &Run{Scenario: s}
	result, err := sim.Run(tb.Context(), s, sim.Options{Observers: []trace.Observer{r.observer(tb)}})
	require.NoError(tb, err)
	resolved, err := json.Marshal(s)
	require.NoError(tb, err)
	r.Manifest = &manifest.Manifest{
		Generator: manifest.Generator, FormatVersion: manifest.Version, Scenario: resolved, Profile: s.Spacecraft.Profile,
		Start: s.Start, StartUTC: s.Clock.UTC(s.Start).Format(time.RFC3339Nano),
		PlaybackTables: result.PlaybackTables, Totals: result.Totals,
	}
	return r
}

func (r *Run) observer(tb testing.TB) trace.Observer {
	return trace.Observer{
		Frame: func(f *trace.Frame) {
			kept := *f
			kept.VCDUs, kept.Bytes = slices.Clone(f.VCDUs), slices.Clone(f.Bytes)
			r.Frames = append(r.Frames, kept)
		},
		Packet: func(p *trace.Packet) {
			if p.Fate == trace.Sent {
				kept := *p
				kept.Bytes = slices.Clone(p.Bytes)
				r.Sent = append(r.Sent, kept)
			}
		},
		Picture: func(p trace.Picture) { r.Pictures = append(r.Pictures, p) },
		TDM:     func(_ sclk.Time, b []byte) { r.TDM = append(r.TDM, b...) },
		Tape:    func(_ sclk.Time, b []byte) { r.Tape = append(r.Tape, slices.Clone(b)) },
		Event:   func(e trace.Event) { require.NotEqual(tb, trace.RefusalEvent, e.Kind, e.Message) },
	}
}
