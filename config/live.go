package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/seal"
)

// Command is a checked command, for cds.CDS.Execute.
type Command struct{ sealedCommand }

type sealedCommand = seal.Box[command.Command]

// ParseCommand reads a command given while s runs: an op and its keys, as in
// `6TMCHG mode=GL8`, or an inline table. Its time is now, unless it has a later
// at; "+10m" counts from now. Its name must not be that of a command of s.
// In place of an op, "message" takes the keys of a [[message]].
// The error is one line.
func (s *Scenario) ParseCommand(line string, now sclk.Time) (*Command, error) {
	n, err := liveTable(strings.TrimSpace(line))
	if err != nil {
		return nil, err
	}
	n = timed(n)
	r := &resolver{source: &Source{}, scenario: seal.Open(s), previous: now, writtenStart: s.Start(), names: map[string]int{}}
	for _, c := range r.scenario.Commands {
		r.names[tree.FoldKey(c.Name)] = c.Line
	}
	for _, m := range r.scenario.Messages {
		r.names[tree.FoldKey(m.Name)] = m.Line
	}
	var c command.Command
	if op := n.Get("op"); op != nil && tree.FoldKey(op.Text) == (command.Uplink{}).Name() {
		c = r.liveMessage(n, op)
	} else {
		c = r.command(n)
	}
	if r.count == 0 && c.At < now {
		r.fail(n, "at %s has passed: it is now %s", show(n.Get("at")), now)
	}
	if err := r.err(); err != nil {
		return nil, errors.New(strings.ReplaceAll(err.Error(), "\n", "; "))
	}
	return seal.In[Command](c), nil
}

func (r *resolver) liveMessage(n, op *tree.Node) command.Command {
	u, rest := command.NewUplink(r.previous), *n
	rest.Items = slices.DeleteFunc(slices.Clone(n.Items), func(item *tree.Node) bool { return item == op })
	messageKeys(&u).read(r, &rest, u.Name())
	return command.Command{At: u.Message.At, Name: u.Message.Name, Op: u}
}

func liveTable(line string) (*tree.Node, error) {
	switch {
	case len(line) > maxText:
		return nil, fmt.Errorf("the line is longer than the limit of %d bytes", maxText)
	case line == "":
		return nil, errors.New("the line is empty: write a command such as 6TMCHG mode=GL8")
	case line[0] == '{':
		return tree.ParseValue(strings.TrimSuffix(line, ",")) // as copied from an array
	}
	first := strings.FieldsFunc(line, unicode.IsSpace)[0]
	if rest := strings.TrimSpace(line[len(first):]); !strings.Contains(first, "=") && !strings.HasPrefix(rest, "=") {
		line = "op=" + line
	}
	return tree.ParsePairs(line)
}
