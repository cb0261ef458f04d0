package plan

import (
	"context"
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/flight"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// addition is a command that the plan adds, with its reason.
type addition struct {
	command.Command
	why string
}

// pilot flies the user's commands in a dry run. It looks at the spacecraft on every tick and after each of
// those commands, and gives its own. So the plan rests on the model that check runs, and not on a likeness of it.
type pilot struct {
	*planner
	policy  policy
	console flight.Console
	state   flight.State
	now     sclk.Time
	k       int // the tick that holds now
	ahead   []command.Command
	added   []addition

	engineeringOff bool
	tape           tapeWork
}

// policy is how the link is shared between real-time data, its dumps, and the user's playbacks.
type policy uint8

// The policies, in the order in which they are tried.
const (
	realTimeFirst policy = iota // and dumps come back whenever the playback table is empty
	dumpsLast                   // they come back only where they delay no playback
	playbackFirst               // real-time data is also dumped to make way for playback
)

// trial is one way of flying the wishes, and what comes of it.
type trial struct {
	q      qualities
	policy policy

	added []addition
	*sim.Result
}

func (p *planner) fly(ctx context.Context, t trial, observers ...trace.Observer) (*trial, error) {
	f := &pilot{planner: p, ahead: p.commands, policy: t.policy, tape: tapeWork{windows: p.windows}}
	p.trials++
	options := p.options
	options.Console, options.Observers = &f.console, append(observers, trace.Observer{Tape: f.noteDumped})
	run, err := sim.New(t.q.apply(p.scenario), options)
	if err != nil {
		return nil, err
	}
	for f.now = p.scenario.Start; f.now < p.scenario.End(); {
		if err := run.RunUntil(ctx, f.now); err != nil {
			return nil, err
		}
		f.now = f.look()
	}
	if err := run.RunUntil(ctx, p.scenario.End()); err != nil {
		return nil, err
	}
	t.Result, err = run.Finish(ctx)
	t.added = f.added
	return &t, err
}

// look gives the commands that are due, and returns when to look again.
func (f *pilot) look() sclk.Time {
	f.k, f.state = f.schedule.index(f.now), f.console.State()
	onTick, commanded := f.now == f.schedule.time(f.k), false
	for ; len(f.ahead) > 0 && f.ahead[0].At <= f.now; f.ahead = f.ahead[1:] {
		f.noteCommand(f.ahead[0].Op)
		commanded = true
	}
	if onTick || commanded {
		f.setTelemetry(onTick)
	}
	next := f.schedule.time(f.k + 1)
	if closely := f.workTape(onTick); closely {
		next = min(next, f.now.Add(2*sclk.Second))
	}
	if len(f.ahead) > 0 {
		next = min(next, f.ahead[0].At)
	}
	return next
}

// give gives a command now, unless it would be refused or do nothing.
func (f *pilot) give(op command.Op, why func() string) bool {
	c := command.Command{At: f.now, Op: op}
	if !f.console.Give(c) {
		return false
	}
	f.added, f.state = append(f.added, addition{c, why()}), f.console.State()
	return true
}

func because(format string, args ...any) func() string {
	return func() string { return fmt.Sprintf(format, args...) }
}

// setTelemetry commands the mode for the tick on which a rate would next take hold, and then the sources.
func (f *pilot) setTelemetry(onTick bool) {
	w, k := f.schedule.wishes.at(f.now), f.k
	if !w.mode.Packets() || !f.state.Mode.Packets() {
		return
	}
	// Packets that start afresh do not wait for the tick, so a hold must stand until then.
	if !onTick && f.schedule.levels[k] > 0 {
		k = min(k+1, f.schedule.ticks-1)
	}
	m := w.modeAt(f.schedule.levels[k])
	if m != f.state.Mode {
		f.give(command.ModeChange{Mode: m, Channel: command.High}, func() string { return f.whyRate(k) })
	}
	unwanted := slices.DeleteFunc(w.unwanted(m), func(id source.ID) bool { return f.state.Deselected[id] })
	if len(unwanted) > 0 {
		f.give(command.Deselect{Sources: unwanted}, because("%s has sources that were not asked for", m))
	}
	// No dump can empty the priority buffer.
	size, eng := f.scenario.Spacecraft.PriorityVCDUs, []source.ID{source.ENG}
	held := f.state.Priority
	if onTick && k > 0 && f.schedule.levels[k-1] == 0 && f.schedule.levels[k] > 0 {
		held -= frame.VCDUs // a frame starts now
	}
	switch {
	case held >= max(size-2, 1)-f.forecast.navigation[k]:
		f.engineeringOff = true
	case held <= size/2 && f.schedule.levels[k] > 0:
		f.engineeringOff = false
	}
	if off := f.state.Deselected[source.ENG]; f.engineeringOff && !off {
		f.give(command.Deselect{Sources: eng}, because("the priority buffer would overflow"))
	} else if off && !f.engineeringOff && !w.deselected[source.ENG] {
		f.give(command.Select{Sources: eng}, because("the priority buffer has room again"))
	}
}

func (f *pilot) whyRate(k int) string {
	sc := f.schedule
	rate := sc.levels[k].rate()
	switch {
	case rate == 0:
		return "hold until a whole frame can be heard"
	case !sc.topped(k):
		return fmt.Sprintf("%d bps, so that one station hears all of the frame", rate)
	case f.scenario.Earth == nil:
		return fmt.Sprintf("Earth hears %d bps", rate)
	}
	return fmt.Sprintf("%s hears %d bps", sc.listener(k, f.scenario.Earth.Passes).Station, rate)
}
