// Package gllcds runs the Galileo telemetry emulator inside a Go program.
//
// Open or Parse a scenario, and Run it with hooks for the frames, packets and symbols that you want.
// An Instrument of your own can take the place of a built-in model.
// The packages under codec hold the codes and compressors alone.
package gllcds

import (
	"context"
	"errors"
	"fmt"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/internal/export/outdir"
	"github.com/gllcds/gllcds/internal/export/runfolder"
	"github.com/gllcds/gllcds/internal/files/textfile"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// Scenario is a checked scenario. It may be run any number of times, also at once.
type Scenario struct {
	resolved *scenario.Scenario
	path     string // if it came from a file
}

// Open reads a scenario file. The error lists every problem, each with its line.
func Open(path string) (*Scenario, error) {
	s, err := resolve(config.Open(path))
	if err == nil {
		s.path = path
	}
	return s, err
}

// Parse reads the text of a scenario, such as an example of package scenarios.
// Messages call it name, and the paths in it are relative to the working folder.
func Parse(name, text string) (*Scenario, error) {
	text, err := textfile.Decode([]byte(text))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return resolve(config.NewSource(name, ".", text))
}

func resolve(source *config.Source, err error) (*Scenario, error) {
	if err != nil {
		return nil, err
	}
	s, err := scenario.Of(source.Resolve())
	if err != nil {
		return nil, err
	}
	return &Scenario{resolved: s}, nil
}

// Options holds what a caller wants of a run. Any field may be left zero, and its work is then left undone.
// Hooks are called one at a time, on the goroutine of Run. The bytes that they get are valid only during the call.
type Options struct {
	// Symbols gets the high-rate channel in pieces, eight symbols to a byte, top bit first.
	Symbols func([]byte)
	// Frame gets each transfer frame once it has been sent whole.
	Frame func(Frame)
	// TDMFrame gets each TDM frame of either channel once it has been sent whole.
	TDMFrame func([]byte)
	// Packet gets every packet once its fate is known. Those that are sent come in the order of their arrival.
	Packet func(Packet)

	// Folder, unless it is empty, is where the run is written, as by gllcds run -o.
	// The packages under ground damage, decode and score such a folder.
	Folder string

	// Instruments replaces built-in models.
	Instruments map[Source]Instrument
}

// Result is what a run comes to.
type Result struct {
	// Findings holds what the command line's check would print.
	Findings []Finding
}

// ErrRefused is wrapped in the error of a scenario that has a command which the spacecraft would refuse.
var ErrRefused = errors.New("the spacecraft would refuse a command")

// Run runs the scenario to its end, or until ctx is done. The same scenario gives the same bytes as on the command line.
// It carries on through losses. With ErrRefused it has called no hook, and returns the findings too.
func (s *Scenario) Run(ctx context.Context, o Options) (Result, error) {
	custom, err := adapt(o.Instruments)
	if err != nil {
		return Result{}, err
	}
	library, err := sim.Load(s.resolved)
	if err != nil {
		return Result{}, err
	}
	r, err := sim.Run(ctx, s.resolved, sim.Options{Dry: true, Library: library, Custom: custom})
	if err == nil && !trace.Refused(r.Findings) {
		r, err = s.fly(ctx, o.Folder, sim.Options{Library: library, Custom: custom, Observers: []trace.Observer{o.observer()}})
	}
	if err != nil {
		return Result{}, err
	}
	var result Result
	for _, f := range r.Findings {
		result.Findings = append(result.Findings, newFinding(f))
		if f.Refused && err == nil {
			err = fmt.Errorf("%w: %s", ErrRefused, f)
		}
	}
	return result, err
}

func (s *Scenario) fly(ctx context.Context, folder string, o sim.Options) (*sim.Result, error) {
	if folder == "" {
		return sim.Run(ctx, s.resolved, o)
	}
	guard := outdir.Guard{Kinds: []outdir.Kind{runfolder.Kind}}
	if guard.Reads(s.resolved.Inputs...); s.path != "" {
		guard.Reads(s.path)
	}
	return runfolder.Write(ctx, &guard, folder, s.resolved, runfolder.Usual(), func(ctx context.Context, writers []trace.Observer) (*sim.Result, error) {
		o.Observers = append(o.Observers, writers...)
		return sim.Run(ctx, s.resolved, o)
	})
}
