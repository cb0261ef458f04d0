package config

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/gllcds/gllcds/internal/config/tree"
	"github.com/gllcds/gllcds/internal/format/command"
	"github.com/gllcds/gllcds/internal/format/sclk"
)

// ParseLive reads a command given while s runs: an op and its keys, as in
// `6TMCHG mode=GL8`, or an inline table. Its time is now, unless it has a later
// at; "+10m" counts from now. Its name must not be among those of s.Commands.
// The error is one line.
func (s *Scenario) ParseLive(line string, now sclk.Time) (command.Command, error) {
	n, err := liveTable(strings.TrimSpace(line))
	if err != nil {
		return command.Command{}, err
	}
	if n.Get("at") == nil {
		n = n.With([]string{"at"}, quoted("+0s"))
	}
	r := &resolver{source: &Source{}, scenario: s, previous: now, writtenStart: s.Start, names: map[string]int{}}
	for _, c := range s.Commands {
		r.names[tree.FoldKey(c.Name)] = c.Line
	}
	c := r.command(n)
	if r.count == 0 && c.At < now {
		r.fail(n, "at %s has passed: it is now %s", show(n.Get("at")), now)
	}
	if err := r.err(); err != nil {
		return command.Command{}, errors.New(strings.ReplaceAll(err.Error(), "\n", "; "))
	}
	return c, nil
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
