// Package live sends a running spacecraft's downlink to other programs as it
// happens, and lets an operator command the spacecraft meanwhile.
//
// The simulation follows the wall clock in short steps, and what it sends in a step
// goes out at the step's end. Every step is timed from the start, so the pace follows
// the downlink's rate changes and cannot drift.
package live

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/instruments"
	"github.com/gllcds/gllcds/internal/export/framing"
	"github.com/gllcds/gllcds/internal/export/stream"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// Options is what to stream, where and how fast.
type Options struct {
	Layer   layer.Layer
	Format  symbol.Format // of symbols
	Framing framing.Framing
	Flat    bool // of packets: send each data set in a space packet of its own
	To      []stream.Destination
	Speed   Speed
	Clients int // how many must have called a listener before the clock starts

	Library  *instruments.Library // may be nil
	Stdout   io.Writer
	Commands io.Reader // one a line; may be nil
	Script   bool      // the commands come from a file or a program, and not from a terminal
	Answers  io.Writer
	Log      *zap.Logger
}

// Result is what came of a stream.
type Result struct {
	// Scenario holds the commands that were obeyed and ends when the stream did. Run, it gives the same bytes.
	Scenario *scenario.Scenario
	Live     int   // how many of its commands were given live
	Due      int64 // units, or symbols
	Clients  []stream.Client
	Findings []trace.Finding
}

var errDeserted = errors.New("nobody is left to stream to")

// Run streams a scenario until it ends, the operator quits, or ctx is done.
// Once the clock has started, there is a Result even with an error.
func Run(ctx context.Context, s *scenario.Scenario, o Options) (*Result, error) {
	life, end := context.WithCancel(context.WithoutCancel(ctx))
	defer end()
	b, err := newBroadcast(life, s, o)
	if err != nil {
		return nil, err
	}
	defer b.hub.End()
	for _, d := range o.To {
		if err := b.hub.Open(ctx, life, d, o.Stdout); err != nil {
			return nil, fmt.Errorf("%v: %w", d, err)
		}
	}
	return b.run(ctx, life)
}

// broadcast is a stream under way. All but its hub belongs to one goroutine.
type broadcast struct {
	Options
	console
	hub    *stream.Hub
	outbox *outbox
	began  time.Time
}

func newBroadcast(ctx context.Context, s *scenario.Scenario, o Options) (*broadcast, error) {
	if o.Clients < 0 || o.Clients > stream.MaxClients {
		return nil, fmt.Errorf("the number of clients to wait for must be from 0 to %d", stream.MaxClients)
	}
	box, err := newOutbox(ctx, o.Layer, o.Format)
	if err != nil {
		return nil, err
	}
	b := &broadcast{Options: o, hub: stream.NewHub(o.Log), outbox: box}
	box.hub, box.framer = b.hub, framing.Framer{Framing: o.Framing, Layer: o.Layer}
	if o.Flat {
		box.flat = &framing.Flattener{Maps: s.Maps, UTC: s.Clock.UTC}
	}
	b.console = newConsole(s, o.Answers, o.Log)
	b.craft, err = sim.New(s, sim.Options{Library: o.Library, Observers: []trace.Observer{box.observer(o.Layer, s.Start), {Event: b.tell}}})
	return b, err
}

// run stops when ctx is done, and then still has life to finish in.
func (b *broadcast) run(ctx, life context.Context) (*Result, error) {
	pause := scriptPause
	if b.Script && b.Speed == FlatOut {
		pause = flatOutPause
	}
	b.listen(life, b.Commands, pause)
	if b.Clients > 0 {
		b.Log.Info("waiting for " + phrase.Count(b.Clients, "client"))
	}
	if err := b.wait(ctx, nil, func() bool { return b.hub.Callers() >= b.Clients }); err != nil {
		return nil, err
	}
	b.began = time.Now()

	var err error
	now := b.known.Start
	// A stream that is stopped takes its step all the same, since a scenario cannot be empty.
	for more := true; more; more = now < b.known.End() && !b.quit && err == nil {
		now = min(now.Add(b.Speed.step()), b.known.End())
		err = b.await(ctx, now)
		b.obeyUntil(now)
		err = errors.Join(err, b.craft.RunUntil(life, now))
		b.outbox.release(now)
	}
	b.close()
	run, failure := b.craft.Finish(life)
	r := &Result{Scenario: b.flown(run), Live: b.live, Findings: slices.DeleteFunc(run.Findings, func(f trace.Finding) bool { return f.Refused })}

	for len(b.outbox.pieces) > 0 && !b.quit && err == nil {
		now = now.Add(b.Speed.step())
		err = b.await(ctx, now)
		b.outbox.release(now)
	}
	b.outbox.release(math.MaxInt64)
	b.hub.End()
	b.drain(ctx, life)
	r.Due, r.Clients = b.hub.Report()
	if b.Script && err == nil {
		b.answerTheRest(ctx)
	}
	return r, errors.Join(err, failure, b.outbox.err)
}

// await returns when the stream is due to reach t.
func (b *broadcast) await(ctx context.Context, t sclk.Time) error {
	b.poll()
	if b.hub.Deserted() {
		return errDeserted
	}
	if b.Speed == FlatOut {
		return b.wait(ctx, nil, b.hub.HasRoom)
	}
	due := b.began.Add(b.Speed.wall(t.Sub(b.known.Start)))
	if time.Until(due) <= 0 {
		return ctx.Err()
	}
	return b.wait(ctx, time.After(time.Until(due)), func() bool { return false })
}

// wait answers commands until the alarm goes, the hub is ready, or the operator quits.
func (b *broadcast) wait(ctx context.Context, alarm <-chan time.Time, ready func() bool) error {
	for !ready() && !b.quit && ctx.Err() == nil {
		select {
		case <-alarm:
			return nil
		case <-ctx.Done():
		case <-b.hub.Changed():
		case line, ok := <-b.lines:
			b.take(line, ok)
		}
	}
	return ctx.Err()
}

// lastCall is how long clients have for the rest of a stream that is interrupted.
const lastCall = time.Second

func (b *broadcast) drain(ctx, life context.Context) {
	if ctx.Err() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(life, lastCall)
		defer cancel()
	}
	b.hub.Drain(ctx, b.Speed == FlatOut)
}
