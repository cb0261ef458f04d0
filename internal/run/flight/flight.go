// Package flight is what the project's own tools ask of a run and learn from it, beyond what package cds exports.
package flight

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/bus"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// Options is sealed in a cds.Options.
type Options struct {
	// Dry leaves out the coding, and the data whose size is known beforehand. All else happens as ever.
	Dry       bool
	Strips    *bus.StripSizes // may be nil
	Observers []trace.Observer
	Progress  func(sclk.Time)
	Console   *Console // is filled in, unless it is nil
}

// Result is what a run comes to. It is sealed in a cds.Result.
type Result struct {
	// The scenario's commands with their fates, and its messages. Those given live follow.
	Commands []command.Command
	Messages []command.Message

	Findings       []trace.Finding
	Totals         manifest.Totals
	Stretches      []manifest.Stretch
	PlaybackTables []manifest.Playback
	PlaybackEnd    *sclk.Time // when the last of all playback arrived; nil if there was none, or some did not
	RecordedBytes  int64
	Recordings     []trace.Recording // in the order made
	Playbacks      []trace.Playback  // in the order of PlaybackTables
	Notes          []trace.Note
}
