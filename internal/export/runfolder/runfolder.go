// Package runfolder writes what a run makes into its folder.
package runfolder

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/gllcds/gllcds/internal/export/outdir"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// folder is a run's folder being written.
type folder struct {
	scenario *scenario.Scenario
	dir      *outdir.Dir
	fail     context.CancelCauseFunc
	checks   manifest.FrameChecks
	// finishers end the work of each part, and ends stop it without finishing.
	finishers []func(*sim.Result)
	ends      []func()

	mu  sync.Mutex
	err error
}

// Kind describes the folders of runs.
var Kind = outdir.Kind{Noun: "an earlier run", Marker: manifest.Name}

// Write puts the chosen parts of a run in a folder, which appears whole or not at all. The function fly runs the scenario
// with the given observers, and its context ends as soon as anything cannot be written. A run with a refused command writes nothing.
func Write(ctx context.Context, guard *outdir.Guard, root string, s *scenario.Scenario, chosen []Part,
	fly func(context.Context, []trace.Observer) (*sim.Result, error),
) (*sim.Result, error) {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	dir, err := guard.Folder(root, Kind)
	if err != nil {
		return nil, err
	}
	f := &folder{scenario: s, dir: dir, fail: fail, checks: manifest.FrameChecks{Every: 1, Checks: []byte{}}}
	defer dir.Discard()
	defer f.end()
	observers := []trace.Observer{{Frame: func(sent *trace.Frame) { f.checks.Add(sent.Bytes) }}}
	for _, p := range parts {
		if !slices.Contains(chosen, p.name) {
			continue
		}
		if p.stream != nil {
			observers = append(observers, p.stream(f.open(p.file)))
		}
		if p.more != nil {
			observers = append(observers, p.more(f))
		}
	}
	r, err := fly(ctx, observers)
	if err != nil || trace.Refused(r.Findings) {
		return r, err
	}
	return r, f.commit(r)
}

// open starts a file that is written beside the simulation, and is closed with the folder.
func (f *folder) open(name string) io.Writer {
	w := newPipe(func(r io.WriterTo) { f.save(name, func(w io.Writer) error { _, err := r.WriteTo(w); return err }) })
	f.ends = append(f.ends, w.close)
	return w
}

// save writes one file. It may be called on any goroutine.
func (f *folder) save(name string, write func(io.Writer) error) {
	file, err := f.dir.Create(name)
	if err == nil {
		err = cmp.Or(write(file), file.Close())
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if err != nil && f.err == nil {
		f.err = err
		f.fail(f.err)
	}
}

func (f *folder) end() {
	for _, end := range f.ends {
		end()
	}
	f.ends = nil
}

// commit writes the manifest, and puts the folder in the place of any earlier run.
func (f *folder) commit(r *sim.Result) error {
	for _, finish := range f.finishers {
		finish(r)
	}
	f.end()
	s := *f.scenario
	s.Commands = r.Commands
	resolved, err := json.Marshal(s)
	if err != nil {
		return err
	}
	m := manifest.Manifest{
		Generator: manifest.Generator, FormatVersion: manifest.Version, Scenario: resolved,
		Start: s.Start, StartUTC: s.Clock.UTC(s.Start).Format(time.RFC3339Nano), UTCApproximate: s.Clock.Approximate(),
		Profile: s.Spacecraft.Profile, Stretches: list(r.Stretches), PlaybackTables: list(r.PlaybackTables),
		Link: s.Earth, Totals: r.Totals, FrameChecks: f.checks, Files: f.dir.Files(),
	}
	f.save(manifest.Name, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(m)
	})
	if f.err != nil {
		return f.err
	}
	return f.dir.Commit()
}

// list keeps an empty list from being written as null.
func list[T any](items []T) []T { return append([]T{}, items...) }
