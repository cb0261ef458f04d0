package sequencer

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// numbers follows the message sequence, whose numbers wrap.
type numbers struct {
	opened   bool
	expected uint8
	owed     [256]bool // the numbers that were passed without an accepted message, and so may come again
}

// reaches reports whether a number lies at or ahead of another, the shorter way round.
func reaches(number, from uint8) bool { return number-from < 128 }

// receive takes the message at a place, from 1 (GLL-3-280 §3.5.3.2.1).
func (s *Sequencer) receive(place int) {
	m, l := s.Messages[place-1], &s.loads[place]
	if l.number = s.next; m.Number != nil {
		l.number = *m.Number
	}
	// The ground tells the CDS the number with which a sequence of messages starts.
	if !s.opened {
		s.opened, s.expected, s.next = true, l.number, l.number
	}
	name, again := fmt.Sprintf("%s message %d", m.Type, l.number), s.owed[l.number]
	f := trace.Finding{Rule: trace.MessageLost, Line: m.Line, Message: name + " is lost on its way", Clue: trace.Clue{Message: place}}
	if m.Fault != command.Lost {
		s.echo(name, l)
		f.Rule, f.Message = trace.MessageRejected, name+" is rejected: "+s.judge(m, l)
		s.count(m, l)
	}
	if reaches(l.number, s.next) || l.onBoard && !again {
		s.next = l.number + 1
	}
	if !l.onBoard {
		f.Message += s.fallout(l)
		s.Journal.Report(f)
		return
	}
	s.Journal.Notef(trace.UplinkEvent, m.Line, "%s is accepted", name)
	for _, i := range l.commands {
		if c := &s.Commands[i]; c.At < m.At && !c.Omit {
			s.miss(c, "its time has passed when "+name+" arrives", "send the message earlier")
		}
	}
}

// echo is what the support equipment sees in a system test: every command received, accepted or not.
func (s *Sequencer) echo(name string, l *load) {
	for n, i := range l.commands {
		c := s.Commands[i]
		s.Journal.Notef(trace.EchoEvent, c.Line, "%s, frame %d: %s at %s", name, n+2, c, c.At)
	}
}

// judge takes a message on board, or returns why it is rejected.
func (s *Sequencer) judge(m command.Message, l *load) string {
	a := &s.Accounts
	switch {
	case m.Fault == command.StartWord:
		return "its start word is in error"
	case m.Fault == command.Uncorrectable:
		return "a frame cannot be corrected"
	case m.Type != command.DAC:
	case slices.ContainsFunc(l.commands, func(i int) bool { return s.Commands[i].At < m.At }):
		a.Elapsed++
		return "the time of one of its commands has passed"
	case s.slotOf[l.number] != 0:
		a.Occupied++
		return "a slot holds an earlier message of that number"
	case !reaches(l.number, s.expected) && !s.owed[l.number]:
		a.Invalid++
		return fmt.Sprintf("its number is behind the sequence, which has come to %d", s.expected)
	case a.Slots == 1<<eng.DACSlots-1:
		a.Occupied++
		return fmt.Sprintf("all %d slots are occupied", eng.DACSlots)
	case len(l.commands) > 0:
		l.slot = 1 << (bits.Len8(^a.Slots) - 1)
		a.Slots, s.slotOf[l.number] = a.Slots|l.slot, l.slot
	}
	l.onBoard = true
	return ""
}

// count enters a message that has been judged in the accounts.
func (s *Sequencer) count(m command.Message, l *load) {
	a, kind := &s.Accounts, slices.Index(command.MessageTypes, m.Type)
	a.Number, a.Type, a.Frames = l.number, uint8(kind+1), uint8(min(1+len(l.commands), math.MaxUint8))
	a.StartWordError, a.Accepted = m.Fault == command.StartWord, l.onBoard
	a.LockChanges += 2 // the command detector locks on to each message, and lets go after it
	switch m.Fault {
	case command.Corrected:
		a.InError, a.Corrected = a.InError+1, a.Corrected+1
	case command.Uncorrectable:
		a.InError, a.Uncorrectable = a.InError+1, a.Uncorrectable+1
	}
	if l.onBoard {
		a.AcceptedByType[kind]++
	} else {
		a.Rejected++
	}
	s.follow(l.number, l.onBoard)
}

// follow finds the messages that are missing by the gaps in the numbers.
func (s *Sequencer) follow(number uint8, accepted bool) {
	a := &s.Accounts
	switch {
	case reaches(number, s.expected):
		for ; s.expected != number; s.expected++ {
			if s.owed[s.expected] = true; !slices.Contains(a.Missing, s.expected) {
				a.Missing = append(a.Missing, s.expected)
			}
		}
		s.expected, s.owed[number] = number+1, true
	case accepted && !s.owed[number]:
		// Any other number opens a new sequence.
		s.numbers, a.Missing = numbers{opened: true, expected: number + 1}, nil
	}
	if accepted {
		s.owed[number], a.Missing = false, slices.DeleteFunc(a.Missing, func(n uint8) bool { return n == number })
	}
}

// fallout names the commands of a message that is not on board.
func (s *Sequencer) fallout(l *load) string {
	const most = 4
	var names []string
	for _, i := range l.commands {
		if c := s.Commands[i]; !c.Omit {
			names = append(names, c.String())
		}
	}
	switch n := len(names); {
	case n == 0:
		return ""
	case n == 1:
		return ", so " + names[0] + " does not run"
	case n > most:
		names = append(names[:most-1], phrase.Count(n-most+1, "more command"))
	}
	return ", so " + phrase.And(names) + " do not run"
}
