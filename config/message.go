package config

import (
	"math"
	"slices"

	"github.com/gllcds/gllcds/config/internal/shape"
	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/internal/run/command"
)

var (
	messageTypes = newSet("a type of message", command.MessageTypes, nil)
	faults       = newSet("a fault", command.Faults, nil)
	resetKinds   = newSet("a kind of reset", command.ResetKinds, nil)
)

// messages is the [[message]] list. "+10m" counts from the message before.
func messages(p *[]command.Uplink) value {
	v := list(p, 0, maxCommands, "", nested(command.NewUplink(0), messageKeys))
	read := v.read
	v.read = func(r *resolver, n *tree.Node) {
		r.previous = r.scenario.Start
		read(r, n)
	}
	return v
}

func messageKeys(u *command.Uplink) table {
	m := &u.Message
	number := func(n *uint8) value { return whole(n, 0, math.MaxUint8, "3.5.3.2.1") }
	return keys(
		required("at", withinRun(&m.At).then(func(r *resolver, _ *tree.Node) { r.previous = m.At }), "when it arrives"),
		optional("name", uniqueName(&m.Name), "a name by which sweep can find it; no command or other message may share it"),
		optional("type", messageTypes.value(&m.Type), "whether its commands run at once, wait in a slot for their own times, or join the stored sequence"),
		optional("number", maybe(&m.Number, number), "its number; by default that of the message before, plus one"),
		optional("fault", faults.value(&m.Fault), "what goes wrong with it on its way"),
		optional("command", commandList(&u.Commands, func(c *command.Command) value { return carried(m, c) }),
			`its commands; one without at is given "+0s" after the arrival or the command before it`),
	).checked(func(r *resolver, n *tree.Node) { m.Line, r.previous = n.Line, m.At })
}

// carried is a command in a message.
func carried(m *command.Message, c *command.Command) value {
	v := commandValue(c)
	read, write := v.read, v.write
	v.Kind = shape.Carried
	v.read = func(r *resolver, n *tree.Node) {
		if r.clean(func() { read(r, timed(n)) }) && m.Type == command.RealTime && (c.At != m.At || len(*r.repeats) > 0) && !r.startUnknown {
			r.fail(n, `the commands of a real-time message run as it arrives: leave out at and repeat, or make its type "dac"`)
		}
	}
	v.write = func(w *writer) *tree.Node {
		n := write(w)
		if m.Type == command.RealTime {
			n.Items = slices.DeleteFunc(n.Items, func(item *tree.Node) bool { return item.Key == "at" })
		}
		return n
	}
	return v
}

// timed gives a table without a time the one from which "+10m" counts.
func timed(n *tree.Node) *tree.Node {
	if n.Kind != tree.Table || n.Get("at") != nil {
		return n
	}
	return n.With([]string{"at"}, quoted("+0s"))
}

func resetKeys(c *command.Reset) table {
	return keys(
		optional("kind", resetKinds.value(&c.Kind), "whether KPR lasts until a mode is commanded, ends by itself, or is held until release"),
		optional("for", duration(&c.For, 1, maxDuration), "how long a transitory KPR lasts"),
	).checked(func(r *resolver, n *tree.Node) {
		if n.Get("for") != nil && c.Kind != command.Transitory {
			r.fail(n.Get("for"), `only a reset with kind = "transitory" ends after a time`)
		}
	})
}
