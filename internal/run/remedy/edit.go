package remedy

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// patient is a finding, with the command that answers for it.
type patient struct {
	*trials
	trace.Finding
	s     *scenario.Scenario
	index int // of the command
	// otherwise is the advice if no edit helps.
	otherwise string
}

// newPatient returns nil if no command of the scenario answers for the finding.
func newPatient(t *trials, s *scenario.Scenario, f trace.Finding) *patient {
	for i, c := range slices.Backward(s.Commands) {
		if c.Line == f.Line && c.At <= f.At && !c.Omit && blamable(c.Op, f.Rule) {
			return &patient{trials: t, Finding: f, s: s, index: i, otherwise: f.Remedy}
		}
	}
	return nil
}

// blamable tells apart the commands that share a line.
func blamable(op command.Op, rule trace.Rule) bool {
	switch op.(type) {
	case command.ModeChange, command.Reset:
		return slices.Contains([]trace.Rule{trace.BufferOverflow, trace.NoStation, trace.AboveStationRate, trace.FrameCut}, rule)
	case command.Record, command.Dump:
		return rule == trace.Overwritten || rule == trace.TapeFull || rule == trace.PictureCut
	case command.Playback:
		return rule == trace.PlaybackHeld || rule == trace.PlaybackUnfinished
	case command.Modulation:
		return rule == trace.Unmodulated
	}
	return false
}

func (p *patient) command() command.Command { return p.s.Commands[p.index] }

// edit is a change to a scenario, in words and in deed.
type edit struct {
	words string
	apply func(*scenario.Scenario)
}

// all joins edits. It skips the zero edit.
func all(edits ...edit) (joined edit) {
	edits = slices.DeleteFunc(edits, func(e edit) bool { return e.apply == nil })
	for i, e := range edits {
		switch {
		case i == 0:
		case i == len(edits)-1:
			joined.words += ", and "
		default:
			joined.words += ", "
		}
		joined.words += e.words
	}
	joined.apply = func(s *scenario.Scenario) {
		for _, e := range edits {
			e.apply(s)
		}
	}
	return joined
}

func (e edit) worded(format string, args ...any) edit {
	return edit{fmt.Sprintf(format, args...), e.apply}
}

// with returns the scenario as an edit leaves it.
func (p *patient) with(e edit) *scenario.Scenario {
	s := *p.s
	s.Commands = slices.Clone(s.Commands)
	e.apply(&s)
	slices.SortStableFunc(s.Commands, func(a, b command.Command) int { return cmp.Compare(a.At, b.At) })
	return &s
}

func (p *patient) since(t sclk.Time) sclk.Duration { return t.Sub(p.s.Start) }

// round returns the first whole minute of the run at or after t.
func (p *patient) round(t sclk.Time) sclk.Time {
	return p.s.Start.Add((p.since(t) + sclk.Minute - 1) / sclk.Minute * sclk.Minute)
}

// add adds a command after the others. keys is what a scenario writes after its op.
func (p *patient) add(at sclk.Time, op command.Op, keys string) edit {
	if keys != "" {
		keys = ", " + keys
	}
	return edit{
		fmt.Sprintf("add {at = %q, op = %q%s}", p.since(at), op.Name(), keys),
		func(s *scenario.Scenario) { s.Commands = append(s.Commands, command.Command{At: at, Op: op}) },
	}
}

// precede adds a command just before the patient's.
func (p *patient) precede(op command.Op, keys string) edit {
	c := p.command()
	return edit{
		fmt.Sprintf("%s before line %d", p.add(c.At, op, keys).words, c.Line),
		func(s *scenario.Scenario) {
			s.Commands = slices.Insert(s.Commands, p.index, command.Command{At: c.At, Op: op})
		},
	}
}

// twins calls change on a command and on its repeats, since they are one line of text.
func twins(s *scenario.Scenario, of command.Command, change func(*command.Command)) {
	for i, c := range s.Commands {
		if c.Line == of.Line && c.String() == of.String() {
			change(&s.Commands[i])
		}
	}
}

// set replaces the op of the patient's command. keys is the part of its text that changes.
func (p *patient) set(op command.Op, keys string) edit {
	return edit{
		fmt.Sprintf("set %s on line %d", keys, p.Line),
		func(s *scenario.Scenario) { twins(s, p.command(), func(c *command.Command) { c.Op = op }) },
	}
}

func (p *patient) move(moved command.Command, to sclk.Time) edit {
	by, fault, way := to.Sub(moved.At), "early", "later"
	if by < 0 {
		fault, way = "late", "earlier"
	}
	if i := moved.Message - 1; i >= 0 && p.s.Messages[i].Type == command.RealTime {
		return edit{
			fmt.Sprintf("the message on line %d comes too %s: send it %s %s, with at = %q", p.s.Messages[i].Line, fault, max(by, -by).Rounded(), way, p.since(to)),
			func(s *scenario.Scenario) {
				own, uplinks := s.Sequence()
				uplinks[i].Message.At = to
				for j := range uplinks[i].Commands {
					uplinks[i].Commands[j].At = to
				}
				s.SetSequence(own, uplinks)
			},
		}
	}
	return edit{
		fmt.Sprintf("line %d comes too %s: command it %s %s, with at = %q", moved.Line, fault, max(by, -by).Rounded(), way, p.since(to)),
		func(s *scenario.Scenario) { twins(s, moved, func(c *command.Command) { c.At = c.At.Add(by) }) },
	}
}

func (p *patient) remove(gone command.Command) edit {
	return edit{
		fmt.Sprintf("remove the %s command on line %d", gone.Op.Name(), gone.Line),
		func(s *scenario.Scenario) {
			s.Commands = slices.DeleteFunc(s.Commands, func(c command.Command) bool { return c.Line == gone.Line && c.String() == gone.String() })
		},
	}
}

// runUntil lengthens the run, if it ends before t.
func (p *patient) runUntil(t sclk.Time) edit {
	if t <= p.s.End() {
		return edit{}
	}
	d := (p.since(t) + sclk.Hour - 1) / sclk.Hour * sclk.Hour
	return edit{fmt.Sprintf("set duration = %q", d), func(s *scenario.Scenario) { s.Duration = d }}
}
