package config

import (
	"slices"

	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/command"
)

// repeat gives a command several times.
type repeat struct {
	every sclk.Duration
	times int
}

var repeatValue = nested(repeat{}, func(p *repeat) table {
	return keys(
		required("every", duration(&p.every, 1, maxDuration), "the time from one to the next"),
		required("times", whole(&p.times, 1, maxCommands, ""), "how often it is given, counting the first"),
	)
})

// commandList is a list of commands, in which one that repeats stands as often as it is given.
func commandList(p *[]command.Command, bind func(*command.Command) value) value {
	v := list(p, 0, maxCommands, "", bind)
	v.read = func(r *resolver, n *tree.Node) {
		var groups [][]command.Command
		before := r.commands
		list(&groups, 0, maxCommands, "", func(group *[]command.Command) value {
			return value{read: func(r *resolver, n *tree.Node) {
				var first command.Command
				r.repeats = group
				bind(&first).read(r, n)
				r.repeats, *group = nil, slices.Insert(*group, 0, first)
			}}
		}).read(r, n)
		if *p = slices.Concat(groups...); before <= maxCommands && r.commands > maxCommands {
			r.fail(n, "with their repeats there are %d commands, but the limit is %d", r.commands, maxCommands)
		}
	}
	return v
}

// repeat adds the repeats of the sound command n to the list that is being read.
func (r *resolver) repeat(n *tree.Node, e entry) {
	more := e.repeat.times - 1
	switch last := e.At.Add(sclk.Duration(more) * e.repeat.every); {
	case r.repeats == nil:
		r.fail(n, "a live command cannot repeat, unless a message of the type dac or sequence carries it")
	case last.Sub(r.scenario.Start) > maxDuration && !r.startUnknown:
		r.fail(n.Get("repeat"), "the last repeat is more than %s from the start", maxDuration)
	default:
		r.commands += more
		for c := e.Command; len(*r.repeats) < more && r.commands <= maxCommands; *r.repeats = append(*r.repeats, c) {
			c = shifted(c, e.repeat.every)
		}
	}
}

// shifted returns c with all its times later, and without its name, which no two commands share.
func shifted(c command.Command, by sclk.Duration) command.Command {
	c.At, c.Name = c.At.Add(by), ""
	if p, ok := c.Op.(command.Playback); ok {
		for _, t := range []**sclk.Time{&p.From, &p.To, &p.By} {
			if *t != nil {
				*t = new((*t).Add(by))
			}
		}
		c.Op = p
	}
	return c
}
