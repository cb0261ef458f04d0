// Package sequencer receives the uplink's messages, issues each command at its time,
// and keeps the accounts of both (GLL-3-280 §3.5.3.2).
package sequencer

import (
	"cmp"
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/run/bus"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// Config is what the sequencer works with.
type Config struct {
	Now     func() sclk.Time
	Journal *trace.Journal
	// Refusal returns the rule that a command would break now, if any.
	Refusal func(command.Command) (trace.Finding, bool)
	Obey    func(command.Command)
}

// Sequencer holds all that is to be done, whether it is on board yet or not.
type Sequencer struct {
	Config
	// Commands and Messages are the scenario's, then those given live. A command that does not run gets its Fate.
	Commands []command.Command
	Messages []command.Message
	// Locked holds the scenario's own sequence back, from a loss of memory until the release.
	Locked bool

	steps []step // still to come
	loads []load // by Command.Message
	next  uint8  // the number that the ground gives to its next message
	memory
}

// memory is what a loss of memory clears.
type memory struct {
	Accounts bus.Accountability
	numbers
	buffer buffer
	slotOf [256]uint8 // by message number, while its commands wait
}

// step is the arrival of a message, or the time of a command.
type step struct {
	at               sclk.Time
	message, command int
}

const arrival = -1 // in place of a command

// compare puts the scenario's own commands first at an instant, then each message with its commands.
func (a step) compare(b step) int {
	return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.message, b.message), cmp.Compare(a.command, b.command))
}

// load is the commands of one message, or the scenario's own.
type load struct {
	commands []int
	onBoard  bool
	erased   bool // by a loss of memory
	number   uint8
	slot     uint8 // its bit of Accountability.Slots
	passed   int   // commands whose time has come
	issued   uint16
}

// New returns a sequencer that has done nothing yet.
func New(c Config, commands []command.Command, messages []command.Message) *Sequencer {
	s := &Sequencer{Config: c, Commands: slices.Clone(commands), Messages: slices.Clone(messages), next: 1}
	s.loads = make([]load, 1+len(messages))
	s.loads[0].onBoard = true
	for i, m := range messages {
		s.steps = append(s.steps, step{m.At, i + 1, arrival})
	}
	for i, c := range commands {
		s.steps, s.loads[c.Message].commands = append(s.steps, step{c.At, c.Message, i}), append(s.loads[c.Message].commands, i)
	}
	slices.SortFunc(s.steps, step.compare)
	return s
}

// Add takes a further message, which must not arrive in the past. It comes last among the steps of any instant.
func (s *Sequencer) Add(u command.Uplink) {
	s.Messages, s.loads = append(s.Messages, u.Message), append(s.loads, load{})
	n := len(s.Messages)
	plan := func(st step) {
		i, _ := slices.BinarySearchFunc(s.steps, st, step.compare)
		s.steps = slices.Insert(s.steps, i, st)
	}
	plan(step{u.Message.At, n, arrival})
	for _, c := range u.Commands {
		c.Message = n
		plan(step{c.At, n, len(s.Commands)})
		s.loads[n].commands, s.Commands = append(s.loads[n].commands, len(s.Commands)), append(s.Commands, c)
	}
}

// Run takes the steps that are due, and returns the time of the next, or until if that comes first.
func (s *Sequencer) Run(until sclk.Time) sclk.Time {
	for ; len(s.steps) > 0; s.steps = s.steps[1:] {
		switch st := s.steps[0]; {
		case st.at > s.Now():
			return min(st.at, until)
		case st.command == arrival:
			s.receive(st.message)
		default:
			s.issue(&s.Commands[st.command])
		}
	}
	return until
}

func (s *Sequencer) issue(c *command.Command) {
	l := &s.loads[c.Message]
	if l.passed++; l.passed == len(l.commands) && l.onBoard && l.slot != 0 {
		s.Accounts.Slots, s.slotOf[l.number] = s.Accounts.Slots&^l.slot, 0
	}
	switch {
	case c.Omit:
		return
	case l.erased:
		s.miss(c, "its message was erased with the memory", "send it again after the reset")
		return
	case !l.onBoard:
		c.Fate = command.Missed // its message answers for that
		return
	case s.Locked && c.Message == 0 && !fromOutside(c.Op):
		s.miss(c, "the stored sequence is lost until the ground releases the lockout", `give op = "release" first, or send it in a real-time message`)
		return
	}
	if f, refused := s.Refusal(*c); refused {
		c.Fate = command.Refused
		s.Journal.Report(f)
		return
	}
	a := &s.Accounts
	if c.Message == 0 || s.Messages[c.Message-1].Type == command.Sequence {
		l.issued++
		a.Stored, a.Sequence, a.Element = a.Stored+1, l.number, l.issued
	} else {
		a.RealTime++
	}
	a.LastOp = code(c.Op)
	s.Journal.Notef(trace.CommandEvent, c.Line, "%s", *c)
	s.distribute(*c, false)
}

// fromOutside reports whether an op stands for a failure or for the ground, and so needs no memory.
func fromOutside(op command.Op) bool {
	switch op.(type) {
	case command.Reset, command.Release:
		return true
	}
	return false
}

func (s *Sequencer) miss(c *command.Command, why, remedy string) {
	c.Fate = command.Missed
	s.Journal.Report(trace.Finding{Rule: trace.CommandMissed, Line: c.Line, Message: c.Op.Name() + " does not run: " + why, Remedy: remedy})
}

// Routine issues a command of one of the CDS's own error routines, in answer to the command on a line.
func (s *Sequencer) Routine(op command.Op, line int) {
	c := command.Command{At: s.Now(), Line: line, Op: op}
	s.Accounts.Interactive++
	s.Journal.Notef(trace.RoutineEvent, line, "%s", c)
	s.distribute(c, true)
}

// distribute counts a command as it is issued (GLL-3-280 §3.5.3.2.2).
func (s *Sequencer) distribute(c command.Command, routine bool) {
	a := &s.Accounts
	if switchesRelay(c.Op) {
		a.Power++
	}
	clock := c.At.Reading()
	s.buffer.put(entry{
		packet:   [...]byte{code(c.Op), a.Stored + a.RealTime + a.Interactive, byte(clock.RIM >> 8), byte(clock.RIM), clock.MOD91},
		priority: routine,
	}, c.At)
	for i, e := range s.buffer {
		a.Latest[i] = e.packet
	}
	if s.Journal.Command != nil {
		s.Journal.Command(c)
	}
	s.Obey(c)
}

func code(op command.Op) uint8 { return uint8(slices.Index(eng.Ops, op.Name())) }

func switchesRelay(op command.Op) bool {
	switch op := op.(type) {
	case command.Modulation, command.Release:
		return true
	case command.Select:
		return slices.Contains(op.Sources, source.HIC) || slices.Contains(op.Sources, source.EUV)
	case command.Deselect:
		return slices.Contains(op.Sources, source.EUV)
	}
	return false
}

// LoseMemory erases the messages on board and the accounts, and locks the scenario's own sequence out.
func (s *Sequencer) LoseMemory() {
	for i := range s.loads[1:] {
		l := &s.loads[i+1]
		l.erased, l.onBoard = l.erased || l.onBoard, false
	}
	s.memory, s.Locked = memory{}, true
}
