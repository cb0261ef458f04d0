package scenario

import (
	"cmp"
	"slices"

	"github.com/gllcds/gllcds/internal/run/command"
)

// Sequence parts the scenario's own commands from the messages with theirs.
func (s *Scenario) Sequence() (own []command.Command, uplinks []command.Uplink) {
	for _, m := range s.Messages {
		uplinks = append(uplinks, command.Uplink{Message: m})
	}
	for _, c := range s.Commands {
		list := &own
		if c.Message > 0 {
			list = &uplinks[c.Message-1].Commands
		}
		*list = append(*list, c)
	}
	return own, uplinks
}

// SetSequence undoes Sequence.
func (s *Scenario) SetSequence(own []command.Command, uplinks []command.Uplink) {
	s.Commands, s.Messages = slices.Clone(own), nil
	for i, u := range uplinks {
		s.Messages = append(s.Messages, u.Message)
		for _, c := range u.Commands {
			c.Message = i + 1
			s.Commands = append(s.Commands, c)
		}
	}
	slices.SortStableFunc(s.Commands, func(a, b command.Command) int { return cmp.Compare(a.At, b.At) })
}
