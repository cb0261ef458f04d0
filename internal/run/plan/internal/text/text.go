// Package text adds a plan to the text of a scenario, and takes it out again. It keeps all that the user has written,
// and marks each addition by a comment.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gllcds/gllcds/internal/files/textfile"
)

const (
	mark     = "# added by plan: "
	preamble = mark + "planning again replaces all that has this mark. To keep a command, delete its mark."
	chosen   = "  # plan chose q"
	raised   = "  # plan raised q from "
	bom      = "\uFEFF"
)

var qMark = regexp.MustCompile(` *# plan (?:chose q|raised q from (\S+))`)

// Text is a scenario without the additions of any plan. Its lines keep their numbers, so that messages can name them.
type Text struct {
	text string
	*outline
	gone      map[int]bool // the lines that have been emptied
	crlf, bom bool
}

// change replaces a part of the text.
type change struct {
	from, to int
	with     string
}

func apply(text string, changes []change) string {
	slices.SortStableFunc(changes, func(a, b change) int { return a.from - b.from })
	var b strings.Builder
	done := 0
	for _, c := range changes {
		b.WriteString(text[done:max(done, c.from)] + c.with)
		done = max(done, c.to)
	}
	return b.String() + text[done:]
}

// Read decodes the bytes of a scenario.
func Read(data []byte) (*Text, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	if !strings.HasSuffix(text, "\n") {
		text += "\n"
	}
	t := &Text{text: text, outline: scan(text), gone: map[int]bool{}, crlf: bytes.Contains(data, []byte("\r\n")), bom: bytes.HasPrefix(data, []byte(bom))}
	lines := strings.Split("\n"+apply(text, t.unchooseQ()), "\n") // from 1
	t.findAdded(lines)
	for line := range t.gone {
		lines[line] = ""
	}
	t.text = strings.Join(lines[1:], "\n")
	t.outline = scan(t.text)
	return t, nil
}

func (t *Text) of(s span) string { return t.text[s.from:s.to] }

// unchooseQ returns the changes that give each playback the Q that its user wrote, or none.
func (t *Text) unchooseQ() (changes []change) {
	used := map[int]int{} // marks, by line
	for _, table := range t.tables {
		key, value := table.keys["q"], table.values["q"]
		comment := t.comments[t.endOfLine(value).line]
		marks := qMark.FindAllStringSubmatch(t.of(comment), -1)
		if _, due := table.keys["by"]; !due || key.line == 0 || used[comment.line] >= len(marks) {
			continue
		}
		switch was := marks[used[comment.line]][1]; {
		case was != "":
			changes = append(changes, change{value.from, value.to, was})
		case table.inline:
			rest := t.text[value.to:]
			changes = append(changes, change{key.from, len(t.text) - len(strings.TrimLeft(strings.TrimPrefix(strings.TrimLeft(rest, " "), ","), " ")), ""})
		default:
			t.gone[key.line] = true
		}
		if used[comment.line]++; used[comment.line] == 1 {
			from := len(strings.TrimRight(t.text[:comment.from], " "))
			kept := qMark.ReplaceAllString(t.text[from:comment.to], "")
			changes = append(changes, change{from, comment.to, kept})
		}
	}
	return changes
}

// findAdded notes the lines of the commands that are marked.
func (t *Text) findAdded(lines []string) {
	sections := map[int]*table{}
	for _, table := range t.tables {
		if !table.inline {
			sections[table.line] = table
		}
	}
	for line, comment := range t.comments {
		if !strings.HasPrefix(t.of(comment), mark) {
			continue
		}
		t.gone[line] = true
		section := sections[line]
		if (section != nil || t.of(comment) == preamble) && strings.TrimSpace(lines[line-1]) == "" && line > 1 {
			t.gone[line-1] = true
		}
		for n := line; section != nil && n <= section.end; n++ {
			if code := strings.TrimSpace(lines[n]); code != "" && code[0] != '#' {
				t.gone[n] = true
			}
		}
	}
}

// String returns the text.
func (t *Text) String() string { return t.text }

// deadlines returns the tables that have the key by, of those that start on a line.
func (t *Text) deadlines(line int) (found []*table) {
	first, _ := slices.BinarySearchFunc(t.tables, line, func(t *table, line int) int { return t.line - line })
	for _, table := range t.tables[first:] {
		if table.line > line {
			break
		}
		if _, ok := table.keys["by"]; ok {
			found = append(found, table)
		}
	}
	return found
}

// GivesQ reports whether the user has written a Q for a playback with a deadline that starts on a line.
func (t *Text) GivesQ(line int) bool {
	return slices.ContainsFunc(t.deadlines(line), func(table *table) bool { return table.keys["q"].line > 0 })
}

// Edit is what a plan does to a scenario.
type Edit struct {
	Commands []Command
	Q        map[int]int // for the playbacks with a deadline, by the line on which they start
	From, To string      // the folders between which the scenario moves
}

// Command is one to add.
type Command struct {
	Keys []string // such as `op = "stop"`
	Why  string
}

// List returns names as a TOML array.
func List[T any](names []T) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(fmt.Sprint(name))
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// With returns the text with a plan in it. The commands come after the user's own, since "+10m" counts from the one before.
func (t *Text) With(e Edit) (string, error) {
	if t.commands == "{" && len(e.Commands) > 0 {
		return "", errors.New("no command can be added to a single table: write [[command]], with two pairs of brackets")
	}
	changes := slices.Concat(t.chooseQ(e), t.movePaths(e.From, e.To), t.addCommands(e.Commands))
	for at, line := 0, 1; at < len(t.text); line++ {
		if t.gone[line] {
			changes = append(changes, change{at, at + 1, ""})
		}
		at += strings.IndexByte(t.text[at:], '\n') + 1
	}
	return apply(t.text, changes), nil
}

func (t *Text) chooseQ(e Edit) (changes []change) {
	insert := func(at int, text string) { changes = append(changes, change{at, at, text}) }
	after := func(s span, text string) {
		if at := t.endOfLine(s).from; len(e.Commands) > 0 && s.to <= t.closing.from && t.closing.from < at {
			insert(t.closing.from, text) // the line will be broken there
		} else {
			insert(at, text)
		}
	}
	for _, table := range t.tables {
		by, due := table.keys["by"]
		if e.Q[table.line] == 0 || !due {
			continue
		}
		q := strconv.Itoa(e.Q[table.line])
		switch was, given := table.values["q"]; {
		case given && t.of(was) == q && len(t.deadlines(table.line)) == 1:
		case given:
			changes = append(changes, change{was.from, was.to, q})
			after(was, raised+t.of(was))
		case table.inline:
			insert(by.from, "q = "+q+", ")
			after(by, chosen)
		default:
			after(table.values["by"], "\nq = "+q+chosen)
		}
	}
	return changes
}

func (t *Text) addCommands(commands []Command) []change {
	if len(commands) == 0 {
		return nil
	}
	var b strings.Builder
	if t.commands != "[" {
		b.WriteString("\n" + preamble + "\n")
		for _, c := range commands {
			fmt.Fprintf(&b, "\n[[command]]  %s%s\n%s\n", mark, c.Why, strings.Join(c.Keys, "\n"))
		}
		return []change{{len(t.text), len(t.text), b.String()}}
	}
	at := strings.LastIndexByte(t.text[:t.closing.from], '\n') + 1
	if t.last.to > at {
		at = t.closing.from
		b.WriteString("\n")
	}
	b.WriteString("\n  " + preamble + "\n")
	if last := t.of(t.last); last != "," && last != "[" {
		b.WriteString("  ,  " + mark + "the comma that the command above lacks\n")
	}
	for _, c := range commands {
		fmt.Fprintf(&b, "  { %s },  %s%s\n", strings.Join(c.Keys, ", "), mark, c.Why)
	}
	return []change{{at, at, b.String()}}
}

var (
	absolute = regexp.MustCompile(`^(?:/|[A-Za-z]:/)`)
	// A lone backslash stands for itself in a path.
	escape = regexp.MustCompile(`\\(?:u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|[\\"])`)
)

// movePaths keeps the relative paths true when the scenario moves to another folder.
func (t *Text) movePaths(from, to string) (changes []change) {
	from, _ = filepath.Abs(from) // without a working folder, the files were not found either
	to, _ = filepath.Abs(to)
	way, err := filepath.Rel(to, from)
	if err != nil {
		way = from // on another drive
	}
	for _, s := range t.paths {
		token := t.of(s)
		name := strings.TrimSpace(strings.Trim(token, token[:1]))
		if token[0] == '"' {
			name = escape.ReplaceAllStringFunc(name, func(e string) string {
				r, _, _, _ := strconv.UnquoteChar(e, '"')
				return string(r)
			})
		}
		if name = strings.ReplaceAll(name, `\`, "/"); way != "." && !absolute.MatchString(name) {
			changes = append(changes, change{s.from, s.to, strconv.Quote(path.Join(filepath.ToSlash(way), name))})
		}
	}
	return changes
}

// Encode returns a text in UTF-8, with the line endings and the byte-order mark that the scenario had.
func (t *Text) Encode(text string) []byte {
	if t.crlf {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	if t.bom {
		text = bom + text
	}
	return []byte(text)
}
