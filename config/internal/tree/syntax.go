package tree

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/BurntSushi/toml"
)

// slips are the usual causes of a syntax error, by what the line looks like outside its strings.
var slips = []struct {
	looks *regexp.Regexp
	hint  string
}{
	{regexp.MustCompile("^\\s*```"), "remove the Markdown fence around the scenario"},
	{regexp.MustCompile(`[“”„‘’«»]`), `use straight quotes, "like these"`},
	{regexp.MustCompile(`^[^{\[]*=\s*[-+]?\d+,\d+\s*$`), "write a number with a decimal point, and without commas"},
	{regexp.MustCompile(`;`), "a comma goes between items, and nothing ends a line"},
	{regexp.MustCompile(`=\s*(True|TRUE|False|FALSE)\b`), "write true and false in lower case"},
	{regexp.MustCompile(`=[\s\[]*([A-Za-z]|\+?[\d.]+[A-Za-z:/]|\d+\.\d+\.|\d{4}-\d{3}T)`), `names, times and paths go in quotes, as in at = "2h"`},
	{regexp.MustCompile(`^[^=\[\]{}"]+$`), "a line is key = value, a [heading], or a comment that starts with #"},
}

var (
	innocent    = regexp.MustCompile(`"[^"]*"|'[^']*'|#.*|\b(true|false|0[xob]\w+|\d{4}-\d\d-\d\d\S*)\b`)
	pairStart   = regexp.MustCompile(`^\s*[\w.-]+\s*=`)
	inlineTable = regexp.MustCompile(`^\s*\{.*\}\s*,?\s*$`)
)

// outside returns a line without its comment, and with its strings and other sound values emptied.
func outside(line string) string {
	return innocent.ReplaceAllStringFunc(line, func(match string) string {
		if match[0] == '#' {
			return ""
		}
		return `""`
	})
}

// explain turns the decoder's error into one with a line that exists and, if it can, a hint.
func explain(err error, lines []string) Error {
	fault := Error{Line: 1, Message: err.Error()}
	if parseErr, ok := errors.AsType[toml.ParseError](err); ok {
		fault = Error{Line: min(max(parseErr.Position.Line, 1), len(lines)), Message: parseErr.Message}
		// The decoder counts a newline that it did not expect to the next line.
		for at, i := 0, 0; i < len(lines) && at <= parseErr.Position.Start; i++ {
			fault.Line, at = i+1, at+len(lines[i])+1
		}
	}
	fault.Message = fmt.Sprintf("not valid TOML: %.200s", fault.Message)
	line := outside(lines[fault.Line-1])
	for _, slip := range slips {
		if slip.looks.MatchString(line) {
			fault.Message += " (" + slip.hint + ")"
			break
		}
	}
	return fault
}

// emptied returns a sound line to stand in for a faulty one, or "" if the fault may reach beyond the line.
func emptied(line string) string {
	line = outside(line)
	switch count := func(s string) int { return strings.Count(line, s) }; {
	case count("[") != count("]"), count("{") != count("}"), count(`"""`)+count("'") > 0:
		return ""
	case inlineTable.MatchString(line):
		return "{},"
	case pairStart.MatchString(line):
		return pairStart.FindString(line) + ` ""`
	}
	return ""
}
