// Package cds is the flight software of the Command and Data Subsystem. It obeys a scenario's commands,
// commutates TDM frames, makes packets, drives the tape and feeds the downlink.
//
// Fly runs a scenario whole. New returns a CDS that runs in steps, and takes further commands on the way.
package cds

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/flight"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/seal"
)

// Options holds what a caller wants of a run. Any field may be left zero, and its work is then left undone.
// Hooks are called on the caller's goroutine, and the bytes that they get are valid only during the call.
type Options struct {
	// Symbols gets the high-rate channel in pieces, eight symbols to a byte, with the time at which the last ends.
	Symbols func(end sclk.Time, packed []byte)
	// Frame gets each transfer frame once it has been sent whole. Package format/frame reads it.
	Frame func(end sclk.Time, frame []byte)

	// Library holds the scenario's files. If it is nil they are loaded.
	Library *instruments.Library
	// Instruments replaces built-in models.
	Instruments map[source.ID]instruments.Instrument

	sealedOptions
}

type sealedOptions = seal.Box[flight.Options]

// Result is what a run comes to.
type Result struct {
	// Findings holds the commands that were refused and the bad outcomes of the others, by time.
	Findings []Finding

	sealedResult
}

type sealedResult = seal.Box[flight.Result]

// Finding is a broken rule or a bad outcome. docs/sequences.md lists the rules.
type Finding struct {
	Rule    string // such as "buffer-overflow"
	Refused bool   // the command did not run
	Line    int    // of the command responsible
	At      sclk.Time
	Message string
}

// CDS is a run in progress. It is for one goroutine.
type CDS struct {
	craft    *spacecraft
	file     string
	progress func(sclk.Time)
}

// Fly runs a scenario to its end, or until ctx is done.
func Fly(ctx context.Context, s *config.Scenario, o Options) (*Result, error) {
	c, err := New(s, o)
	if err != nil {
		return nil, err
	}
	if err := c.RunUntil(ctx, s.End()); err != nil {
		return nil, err
	}
	return c.Finish(ctx)
}

// New returns a run at its start.
func New(checked *config.Scenario, o Options) (c *CDS, err error) {
	if o.Library == nil {
		if o.Library, err = instruments.Load(checked); err != nil {
			return nil, err
		}
	}
	s, inner := seal.Open(checked), *seal.Open(&o)
	hooks := trace.Observer{Symbols: o.Symbols}
	if o.Frame != nil {
		hooks.Frame = func(f *trace.Frame) { o.Frame(f.End, f.Bytes) }
	}
	inner.Observers = append(slices.Clip(inner.Observers), hooks)
	craft, err := newSpacecraft(s, *seal.Open(instruments.New(s.Seed, s.Start, o.Library, o.Instruments)), inner)
	if err != nil {
		return nil, err
	}
	return &CDS{craft: craft, file: s.File, progress: inner.Progress}, nil
}

// stride is how often a run looks up from its work. The fastest recording takes a fraction of a second over it.
const stride = 10 * sclk.Minute

// RunUntil runs to t, through the scenario's commands of that time, and emits the streams up to there in whole bytes.
func (c *CDS) RunUntil(ctx context.Context, t sclk.Time) error {
	for {
		next := c.craft.sequencer.Run(min(t, c.Now().Add(stride)))
		if ctx.Err() != nil || c.Now() >= t {
			return context.Cause(ctx)
		}
		c.craft.runUntil(next)
		if c.progress != nil {
			c.progress(next)
		}
	}
}

// Now returns how far the run has come.
func (c *CDS) Now() sclk.Time { return c.craft.queue.Now() }

// Execute runs to a command that is given live, and sends it up as a real-time message, after the
// scenario's commands of that time. If the spacecraft refuses it, the error says why and no trace is left.
func (c *CDS) Execute(ctx context.Context, given *config.Command) error {
	cmd := *seal.Open(given)
	if cmd.At < c.Now() {
		return fmt.Errorf("%s has passed: it is %s", cmd.At, c.Now())
	}
	if err := c.RunUntil(ctx, cmd.At); err != nil {
		return err
	}
	u, whole := cmd.Op.(command.Uplink)
	if !whole {
		if f, refused := c.craft.refusal(cmd); refused {
			return fmt.Errorf("%s (GLL-3-280 §%s)", f.Message, f.Rule.Section())
		}
		u = command.NewUplink(cmd.At, cmd)
	}
	c.craft.sequencer.Add(u)
	c.craft.sequencer.Run(cmd.At)
	return nil
}

// Finish ends the run now, completing the frames under way.
func (c *CDS) Finish(ctx context.Context) (*Result, error) {
	inner := c.craft.finish()
	r := seal.In[Result](*inner)
	for i, f := range inner.Findings {
		inner.Findings[i].File = c.file
		r.Findings = append(r.Findings, Finding{string(f.Rule), f.Refused, f.Line, f.At, f.Message})
	}
	return r, cmp.Or(context.Cause(ctx), c.craft.suite.Err())
}
