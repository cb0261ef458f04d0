package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/format/sclk"
)

// Problem is one thing that is wrong with a scenario.
type Problem struct {
	File    string
	Line    int // 0 if no line is to blame
	Message string
	// Section of GLL-3-280 is set where a rule of the spacecraft is broken, and empty for a slip of the pen.
	Section string
	At      sclk.Time // of the command to blame, or the start of the run
}

// Error returns the problem as file:line: message.
func (p Problem) Error() string {
	text := p.Message
	if p.Section != "" {
		text += " [GLL-3-280 §" + p.Section + "]"
	}
	switch {
	case p.File == "":
		return text
	case p.Line == 0:
		return p.File + ": " + text
	}
	return fmt.Sprintf("%s:%d: %s", p.File, p.Line, text)
}

// Problems is all that is wrong with a scenario, by line.
type Problems []Problem

// Error returns one line for each problem.
func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.Error()
	}
	return strings.Join(lines, "\n")
}

// OnlyRules reports that the scenario is well typed, and its only fault is to ask for what the spacecraft cannot do.
func (ps Problems) OnlyRules() bool {
	return !slices.ContainsFunc(ps, func(p Problem) bool { return p.Section == "" })
}
