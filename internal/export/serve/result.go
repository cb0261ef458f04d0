package serve

import (
	"context"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/instruments"
	"github.com/gllcds/gllcds/internal/export/report"
	"github.com/gllcds/gllcds/internal/run/remedy"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// flown is a scenario that has been run. Its bits are not kept, since to make them again is quick.
type flown struct {
	*sim.Result
	scenario *scenario.Scenario
	library  *instruments.Library
	frames   []sentFrame
	window   window
}

type sentFrame struct {
	end    sclk.Time
	number frame.Number
}

// result is a run as the page shows it.
type result struct {
	*flown
	shown shown
}

type shown struct {
	report.View
	// Run is the revision that first showed this run. A later one only adds the remedies.
	Run  int    `json:"run"`
	Name string `json:"name"`
	// Lines holds the time of the command on each line, or of the first if it repeats.
	Lines map[int]tick `json:"lines"`
}

// tick is a time on the page, which counts from the start of the run.
type tick = int64

func (f *flown) tick(t sclk.Time) tick { return tick(t.Sub(f.scenario.Start) / sclk.Tick) }

func (f *flown) time(t tick) sclk.Time {
	return f.scenario.Start.Add(sclk.Duration(min(max(t, 0), f.tick(f.scenario.End()))) * sclk.Tick)
}

// run flies a scenario and shows it, unless ctx ends first. The remedies take further runs, so they follow.
func (s *session) run(ctx context.Context, sc *scenario.Scenario, library *instruments.Library) {
	// A run that has been called off must not speak after its successor.
	update := func(change func()) {
		s.update(func() {
			if ctx.Err() == nil {
				change()
			}
		})
	}
	f, page, view := &flown{scenario: sc, library: library}, report.New(sc), shown{Name: sc.File, Lines: map[int]tick{}}
	for _, c := range slices.Backward(sc.Commands) {
		view.Lines[c.Line] = f.tick(c.At)
	}
	show := func(findings []trace.Finding) (err error) {
		r := *f.Result
		r.Findings = findings
		if view.View, err = page.View(&r); err == nil {
			update(func() {
				if s.state.Revision++; view.Run == 0 {
					view.Run = s.state.Revision
				}
				s.result, s.state.Percent = &result{f, view}, nil
			})
		}
		return err
	}
	var err error
	f.Result, err = sim.Run(ctx, sc, sim.Options{
		Library:   library,
		Observers: []trace.Observer{page.Observer(), {Frame: func(sent *trace.Frame) { f.frames = append(f.frames, sentFrame{sent.End, sent.Number}) }}},
		Progress: func(t sclk.Time) {
			if percent := int(100 * t.Sub(sc.Start) / sc.Duration); percent%5 == 0 {
				update(func() { s.state.Percent = &percent })
			}
		},
	})
	if err == nil {
		bare := slices.Clone(f.Findings)
		for i := range bare {
			bare[i].Remedy = ""
		}
		err = show(bare)
	}
	if err == nil && len(f.Findings) > 0 {
		if err = remedy.Add(ctx, sc, library, f.Findings); err == nil {
			err = show(f.Findings)
		}
	}
	if err != nil {
		update(func() { s.state.Problems, s.state.Percent = problems(err), nil })
	}
}
