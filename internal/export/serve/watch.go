package serve

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/instruments"
	"github.com/gllcds/gllcds/internal/files/textfile"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/scenarios"
)

// Script is a scenario's file or, without a Path, the built-in example of that Name.
type Script struct {
	Name, Path string
	Edits      []config.Edit
}

func (s Script) read() (string, error) {
	if s.Path != "" {
		return textfile.Read(s.Path, config.MaxSize)
	}
	text, _ := scenarios.Text(s.Name)
	return text, nil
}

// The files are polled, which works with every editor's way of saving and on every file system.
const (
	pollPeriod = 40 * time.Millisecond
	// A scenario that fails may not get to name its files, so it is tried again now and then.
	retryPeriod = 500 * time.Millisecond
)

// stamp is enough of a script and its files to tell that they have been saved.
type stamp struct {
	name, text, fault string
	files             string
}

func stampFiles(paths []string) string {
	var text []byte
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			text = fmt.Append(text, info.Size(), info.ModTime().UnixNano())
		}
		text = append(text, ',')
	}
	return string(text)
}

// watcher turns saves into runs. It lives on one goroutine.
type watcher struct {
	*session
	inputs  []string
	seen    stamp
	due     time.Time // of the next try; zero for none
	stopRun context.CancelFunc
	running sync.WaitGroup
}

func (s *session) watch(ctx context.Context) {
	w := &watcher{session: s, stopRun: func() {}}
	defer w.running.Wait()
	for {
		began := time.Now()
		w.poll(ctx)
		// Thousands of pictures take time to look at, which must not grow into a busy loop.
		select {
		case <-time.After(max(pollPeriod, min(4*time.Since(began), retryPeriod))):
		case <-ctx.Done():
			return
		}
	}
}

func (w *watcher) poll(ctx context.Context) {
	w.mu.Lock()
	script := w.script
	w.mu.Unlock()
	text, err := script.read()
	now := stamp{name: script.Name, text: text, files: stampFiles(w.inputs)}
	if err != nil {
		now.fault = err.Error()
	}
	if now != w.seen {
		// An editor may be half-way through, so wait until two looks agree.
		w.seen, w.due = now, time.Now()
		w.stopRun()
		return
	}
	if w.due.IsZero() || time.Now().Before(w.due) {
		return
	}
	var s *scenario.Scenario
	var library *instruments.Library
	if w.due = (time.Time{}); err == nil {
		s, library, err = w.load(script, text)
	}
	w.update(func() {
		if now.fault == "" && (w.state.Text == nil || *w.state.Text != text) {
			w.state.Text = &text
		}
		if w.state.Name, w.state.Problems, w.state.Percent = script.Name, problems(err), nil; err == nil {
			w.state.Percent = new(0)
		}
	})
	if err != nil {
		w.due = time.Now().Add(retryPeriod)
		return
	}
	ctx, w.stopRun = context.WithCancel(ctx)
	w.running.Go(func() { w.run(ctx, s, library) })
}

func (w *watcher) load(script Script, text string) (*scenario.Scenario, *instruments.Library, error) {
	source, err := config.NewSource(script.Name, filepath.Dir(script.Path), text)
	if err != nil {
		return nil, nil, err
	}
	s, err := scenario.Of(source.Resolve(script.Edits...))
	if err != nil {
		return nil, nil, err
	}
	if !slices.Equal(w.inputs, s.Inputs) {
		w.inputs, w.seen.files = s.Inputs, stampFiles(s.Inputs)
	}
	library, err := sim.Load(s)
	return s, library, err
}

func problems(err error) (list []problem) {
	all, ok := errors.AsType[config.Problems](err)
	if err != nil && !ok {
		return []problem{{Message: err.Error()}}
	}
	for _, p := range all {
		list = append(list, problem{p.Line, p.Message})
	}
	return list
}
