package config

import (
	"slices"
	"strings"

	"github.com/gllcds/gllcds/config/internal/shape"
	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/messages/suggest"
	"github.com/gllcds/gllcds/internal/run/command"
)

// entry is a command as its table has it.
type entry struct {
	command.Command
	repeat *repeat
}

// table lists the keys that every command has.
func (e *entry) table() table {
	// The op decides which keys there are, so it is read before the others.
	op := value{Shape: shape.Shape{Kind: shape.Name, Names: opNames}, read: func(*resolver, *tree.Node) {}, write: func(*writer) *tree.Node {
		if e.Op == nil {
			return nil
		}
		return quoted(e.Op.Name())
	}}
	return keys(
		required("at", withinRun(&e.At), "when it is given"),
		required("op", op, "what it does"),
		optional("name", uniqueName(&e.Name), "a name by which sweep can find it; no two commands may share one"),
		optional("repeat", maybe(&e.repeat, repeatValue), "gives the command several times"),
		optional("omit", boolean(&e.Omit), "keeps the command from running, though it keeps its place in a message"),
	)
}

// withinRun is a time that is not before the start.
func withinRun(t *sclk.Time) value {
	return instant(t).then(func(r *resolver, n *tree.Node) {
		if *t < r.scenario.Start {
			r.fail(n, "at %s is before the start, %s", show(n), r.describeStart())
		}
	})
}

func uniqueName(p *string) value {
	return label(p).then(func(r *resolver, n *tree.Node) {
		name := tree.FoldKey(*p)
		switch line, taken := r.names[name]; {
		case !taken || name == "":
			r.names[name] = n.Line
		case line == 0:
			r.fail(n, "the name %s is already that of a live command", show(n))
		default:
			r.fail(n, "the name %s is already that of the command on line %d", show(n), line)
		}
	})
}

// with adds the keys of an operation, which are bound to a copy that result returns.
func (e *entry) with(start command.Op) (t table, result func() command.Op) {
	t, result = findOp(start.Name()).bind(start)
	t.keys = slices.Concat(e.table().keys, t.keys)
	return t, result
}

func commandValue(c *command.Command) value {
	return value{
		Shape: shape.Shape{Kind: shape.Command},
		read:  func(r *resolver, n *tree.Node) { *c = r.command(n) },
		write: func(w *writer) *tree.Node {
			given, _ := (&entry{Command: *c}).with(c.Op)
			defaults, _ := new(entry).with(initialOp(c.Op))
			return given.write(w, defaults)
		},
	}
}

func (r *resolver) command(n *tree.Node) command.Command {
	e, earlier := entry{Command: command.Command{At: r.previous, Line: n.Line}}, len(r.problems)
	if initial := r.operation(n); initial != nil {
		t, result := e.with(initial)
		sound := r.clean(func() { t.read(r, n, initial.Name()) })
		e.Op = result()
		if p, ok := e.Op.(command.Playback); ok && sound && p.By != nil && *p.By <= e.At && !r.startUnknown {
			r.fail(n.Get("by"), "by %s is not after at %s", show(n.Get("by")), show(n.Get("at")))
		}
		if r.commands++; sound && e.repeat != nil {
			r.repeat(n, e)
		}
	} else if at, _ := e.table().find("at"); n.Get("at") != nil {
		at.read(r, n.Get("at")) // its other keys cannot be judged
	}
	for i := range r.problems[earlier:] {
		r.problems[earlier+i].At = e.At
	}
	r.previous = e.At
	return e.Command
}

// operation returns the operation that the command n names, with its defaults, or nil if it names none.
func (r *resolver) operation(n *tree.Node) command.Op {
	name := n.Get("op")
	switch {
	case n.Kind != tree.Table:
		r.fail(n, `a command must be a table such as {at = "0s", op = "stop"}, not %s`, show(n))
		return nil
	case name == nil:
		r.failWithoutOp(n)
		return nil
	}
	o := findOp(name.Text)
	if o == nil {
		r.fail(name, "op %s is not a command%s", show(name), suggest.Hint(name.Text, opNames))
		return nil
	}
	if _, isInstrument := o.initial.(command.Instrument); !isInstrument {
		return o.initial
	}
	// An instrument's keys depend on which it is.
	var id source.ID
	if n.Get("source") == nil {
		r.fail(n, "instrument needs the key source: one of %s", phrase.Or(source.Instruments))
	} else if r.clean(func() { instrumentSources.value(&id).read(r, n.Get("source")) }) {
		return command.Instrument{Source: id}
	}
	return nil
}

func (r *resolver) failWithoutOp(n *tree.Node) {
	for _, item := range n.Items {
		if findOp(item.Text) != nil && item.Key != "name" {
			r.fail(item, "the command has no key %q (did you mean op?)", item.Key)
			return
		}
	}
	r.fail(n, "the command needs the key op: one of %s", phrase.Or(opNames))
}

// initialOp returns an operation like o with its optional keys at their defaults.
func initialOp(o command.Op) command.Op {
	if change, ok := o.(command.Instrument); ok {
		return command.Instrument{Source: change.Source}
	}
	return findOp(o.Name()).initial
}

func findOp(name string) *op {
	name = strings.TrimSpace(name)
	for i, o := range ops {
		if own := o.initial.Name(); strings.EqualFold(own, name) || name != "" && strings.EqualFold(aliases[own], name) {
			return &ops[i]
		}
	}
	return nil
}

var opNames = func() (names []string) {
	for _, o := range ops {
		names = append(names, o.initial.Name())
	}
	return names
}()
