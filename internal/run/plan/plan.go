// Package plan turns what a user wants into a sequence that flies. docs/planning.md says what it adds, and why.
//
// It first finds the rate of every tick (rates.go) and forecasts the traffic from that (forecast.go). Then a pilot
// flies the user's commands in a dry run, and gives its own on the way (pilot.go). Deadlines take several flights (quality.go).
package plan

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/instruments"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/plan/internal/text"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
)

// Request is a scenario without what an earlier plan has added to it.
type Request struct {
	Scenario *scenario.Scenario

	text *text.Text
	dir  string
}

// Read reads the bytes of a scenario. Messages name it file, and the paths in it are relative to dir.
func Read(file, dir string, data []byte) (*Request, error) {
	t, err := text.Read(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	s, err := resolve(file, dir, t.String())
	return &Request{s, t, dir}, err
}

func resolve(file, dir, text string) (*scenario.Scenario, error) {
	source, err := config.NewSource(file, dir, text)
	if err != nil {
		return nil, err
	}
	return scenario.Of(source.Resolve())
}

// Plan is a planned scenario, and what check finds in it.
type Plan struct {
	Text     []byte
	Scenario *scenario.Scenario
	*sim.Result

	Added []command.Command
	Q     map[int]int // of each playback with a deadline and pictures, by its line
	// Share is the bits that are sent, of those that the link supports with the modes of the wished formats.
	Share float64
	// Carried is the bits a second that the link has for science, and Collected those that real-time science takes. Both are means.
	Carried, Collected float64
	// Displaced is set if real-time science is dumped to make way for playback.
	Displaced bool
}

// planner is what all the trials of one request share.
type planner struct {
	scenario *scenario.Scenario
	options  sim.Options
	commands []command.Command
	schedule *schedule
	times    tapeTimes
	windows  []window
	forecast *forecast

	finest          qualities
	deadlines       bool
	playsNavigation bool
	trials          int // flown so far
}

// Plan plans the request, for a file that messages will name file and that will be saved in dir.
// What does not fit is no error: it is among the findings of a plan that does its best. library may be nil.
func (r *Request) Plan(ctx context.Context, library *instruments.Library, file, dir string) (*Plan, error) {
	p := r.newPlanner(library)
	best, err := p.best(ctx)
	if err != nil {
		return nil, err
	}
	plan := &Plan{Share: p.schedule.share, Displaced: best.policy == playbackFirst}
	plan.Carried, plan.Collected = p.forecast.means()
	edit := text.Edit{Q: best.q, From: r.dir, To: dir}
	for _, a := range best.added {
		plan.Added, edit.Commands = append(plan.Added, a.Command), append(edit.Commands, text.Command{Keys: keysOf(a.Command, r.Scenario.Start), Why: a.why})
	}
	planned, err := r.text.With(edit)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.Scenario.File, err)
	}
	// The verdict is on the text, as check will read it.
	if plan.Scenario, err = resolve(file, dir, planned); err != nil {
		return nil, fmt.Errorf("the plan, with its %d commands, is not a scenario that can be read; plan a shorter run:\n%w", len(plan.Added), err)
	}
	plan.Text, plan.Q = r.text.Encode(planned), map[int]int{}
	for _, c := range plan.Scenario.Commands {
		if op, ok := c.Op.(command.Playback); ok && adjustable(op) {
			plan.Q[c.Line] = op.Q
		}
	}
	plan.Result, err = sim.Run(ctx, plan.Scenario, p.options)
	return plan, err
}

func (r *Request) newPlanner(library *instruments.Library) *planner {
	s := r.Scenario
	p := &planner{
		scenario: s, options: sim.Options{Dry: true, Library: library, Memo: sim.NewMemo(s)},
		commands: issued(s), times: newTapeTimes(s.Spacecraft), finest: qualities{},
	}
	p.schedule = newSchedule(s, newWishes(s.Start, p.commands))
	p.windows = windowsOf(p.commands, p.times, s.End())
	p.forecast = newForecast(s.Spacecraft, p.schedule, p.windows, p.commands, p.times)
	for _, c := range s.Commands {
		if op, ok := c.Op.(command.Playback); ok {
			p.deadlines = p.deadlines || op.By != nil
			p.playsNavigation = p.playsNavigation || slices.Contains(op.Packets, packet.OPN3.Name) || slices.Contains(op.Packets, packet.OPN4.Name)
			if adjustable(op) && r.text.GivesQ(c.Line) {
				p.finest[c.Line] = max(p.finest[c.Line], op.Q)
			} else if adjustable(op) {
				p.finest[c.Line] = max(p.finest[c.Line], 1)
			}
		}
	}
	return p
}

// keysOf returns a command that the pilot gives as keys and values of TOML.
func keysOf(c command.Command, start sclk.Time) []string {
	time := func(t sclk.Time) string { return strconv.Quote(t.Sub(start).String()) }
	keys := []string{"at = " + time(c.At), "op = " + strconv.Quote(c.Op.Name())}
	add := func(format string, args ...any) { keys = append(keys, fmt.Sprintf(format, args...)) }
	switch op := c.Op.(type) {
	case command.ModeChange:
		add("mode = %q", op.Mode)
	case command.Select:
		add("sources = %s", text.List(op.Sources))
	case command.Deselect:
		add("sources = %s", text.List(op.Sources))
	case command.Flush:
		add("vcid = %d", *op.VCID)
	case command.Slew:
		if op.End {
			add("end = true")
		} else {
			add("track = %d", op.Track)
			add("tic = %d", op.Tic)
		}
	case command.Playback:
		if add("packets = %s", text.List(op.Packets)); op.From != nil {
			add("from = %s", time(*op.From))
		}
		if op.To != nil {
			add("to = %s", time(*op.To))
		}
	}
	return keys
}
