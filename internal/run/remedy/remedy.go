// Package remedy finds edits that remove a scenario's findings. It tries each by a dry run unless it is sure to help,
// so the advice holds, and cannot be something that the scenario does already.
package remedy

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/instruments"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// The trials of one scenario end after so many runs, or so many times its duration. A short one may take leastBudget.
const (
	maxTrials   = 60
	budgetRuns  = 5
	leastBudget = 90 * sclk.Day
)

// proposers gives the edits that are worth trying for each rule, the most modest first.
// The other rules keep the spacecraft's own advice, which follows from its state.
var proposers = map[trace.Rule]func(*patient) iter.Seq[edit]{
	trace.BufferOverflow:     (*patient).overflow,
	trace.NoStation:          (*patient).unheard,
	trace.AboveStationRate:   (*patient).unheard,
	trace.FrameCut:           (*patient).frameCut,
	trace.Unmodulated:        (*patient).unmodulated,
	trace.PlaybackHeld:       (*patient).unfinished,
	trace.PlaybackUnfinished: (*patient).unfinished,
	trace.Overwritten:        (*patient).overwritten,
	trace.TapeFull:           (*patient).tapeFull,
	trace.PictureCut:         (*patient).pictureCut,
}

// Add gives findings their remedies, and messages that fail their costs. library may be nil.
func Add(ctx context.Context, s *scenario.Scenario, library *instruments.Library, findings []trace.Finding) error {
	t := &trials{
		ctx: ctx, options: sim.Options{Dry: true, Library: library, Memo: sim.NewMemo(s)},
		known: map[cause]int64{}, runs: maxTrials, time: max(budgetRuns*s.Duration, leastBudget),
	}
	for _, f := range findings {
		t.known[cause{f.Rule, f.Line}] = f.Lost.Bytes
	}
	t.price(s, findings)
	for i, f := range findings {
		propose, ok := proposers[f.Rule]
		if p := newPatient(t, s, f); ok && p != nil {
			findings[i].Remedy = p.cure(propose(p))
		}
	}
	return t.err
}

type cause struct {
	rule trace.Rule
	line int
}

// trials runs variants of a scenario, within a budget.
type trials struct {
	ctx     context.Context
	options sim.Options
	known   map[cause]int64 // the scenario's findings, with the bytes that they lose
	runs    int
	time    sclk.Duration
	err     error
}

func (t *trials) spent() bool { return t.runs <= 0 || t.time <= 0 || t.err != nil }

var errEnough = errors.New("the trial has shown enough")

// run returns nil as soon as an event is enough.
func (t *trials) run(s *scenario.Scenario, enough func(trace.Event) bool) *sim.Result {
	ctx, stop := context.WithCancelCause(t.ctx)
	defer stop(nil)
	o, end := t.options, s.End()
	o.Observers = []trace.Observer{{Event: func(e trace.Event) {
		if ctx.Err() == nil && enough(e) {
			end = e.At
			stop(errEnough)
		}
	}}}
	r, err := sim.Run(ctx, s, o)
	t.runs, t.time = t.runs-1, t.time-end.Sub(s.Start)
	if err == nil {
		return r
	}
	if !errors.Is(err, errEnough) {
		t.err = err
	}
	return nil
}

// cure returns the words of the first edit that removes the finding and brings no other.
// Failing that it takes the first that removes it, and says what comes of it.
func (p *patient) cure(edits iter.Seq[edit]) (words string) {
	for e := range edits {
		if p.spent() {
			if words == "" {
				return "not tried, since there are too many findings: " + e.words
			}
			break
		}
		r := p.run(p.with(e), func(event trace.Event) bool {
			// A cut TDM frame and lost fill share their rules with findings, so only the result can tell those.
			_, known := p.known[cause{event.Rule, event.Line}]
			return event.Kind == trace.RefusalEvent && !known || event.Rule == trace.BufferOverflow && p.Rule == event.Rule && p.Line == event.Line
		})
		if r == nil || slices.ContainsFunc(r.Findings, func(f trace.Finding) bool { return f.Rule == p.Rule && f.Line == p.Line }) {
			continue
		}
		var others []trace.Rule
		for _, f := range r.Findings {
			// What another finding loses may vary by a frame or two without being worse.
			if lost, known := p.known[cause{f.Rule, f.Line}]; (!known || f.Lost.Bytes > lost+lost/10+2*frame.Size) && !slices.Contains(others, f.Rule) {
				others = append(others, f.Rule)
			}
		}
		if len(others) == 0 {
			return e.words
		}
		if words == "" {
			words = e.words + "; that leaves " + phrase.And(others) + " to mend"
		}
	}
	if words == "" {
		return p.otherwise
	}
	return words
}
