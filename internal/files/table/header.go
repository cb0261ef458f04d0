package table

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Column is one that the reader wants. Without a header, a file must have these and no others, in their order.
type Column struct {
	Name     string
	Pattern  string   // matches its headings, in any case; by default Name
	Units    []string // that may follow the heading, in lower case
	Want     string   // the units in words. If it is empty, anything may follow the heading.
	Optional bool
	Text     bool // its cells need no digit
}

// heading matches the column's name, and what follows it.
func (c Column) heading() *regexp.Regexp {
	return regexp.MustCompile(`(?is)^(` + cmp.Or(c.Pattern, c.Name) + `)(?:$|[\s\x{A0}_(\[/,:*]+(.*)$)`)
}

func (c Column) takes(unit string) bool { return unit == "" || slices.Contains(c.Units, unit) }

// plain returns the letters and digits of a text, in lower case.
func plain(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "")
}

// A header says where the wanted columns are.
type header struct {
	line         int // 0 if the file has none
	remark       bool
	separator    rune
	width        int   // the cells that a row may have
	places       []int // -1 for a column that is absent
	names, units []string
	words        []string // the headings of the wanted columns
	missing      []string // the needed columns that are absent
	err          error
}

func (t *Table) newHeader(line int, separator rune, width int) *header {
	h := &header{line: line, separator: separator, width: width, names: make([]string, len(t.columns)), units: make([]string, len(t.columns))}
	for i := range t.columns {
		h.places = append(h.places, i)
	}
	return h
}

func (h *header) cell(cells []string, column int) string {
	if at := h.places[column]; at >= 0 && at < len(cells) {
		return cells[at]
	}
	return ""
}

// inOrder reports whether the columns are where they would be without a header.
func (h *header) inOrder() bool {
	for i, at := range h.places {
		if at >= 0 && at != i {
			return false
		}
	}
	return true
}

// repeats reports whether a header says what the first does. A remark may put it in other words.
func (h *header) repeats(first *header) bool {
	return h.err == nil && slices.Equal(h.places, first.places) && (h.remark != first.remark || slices.Equal(h.words, first.words))
}

func (h *header) String() string {
	if h.line == 0 {
		return "the usual order of the columns"
	}
	return fmt.Sprintf("that of line %d", h.line)
}

// findHeader takes the first header, or else the first that is written as a remark, or else none.
func (t *Table) findHeader() error {
	var found, nearest *header
	var first int // the first line that is neither blank nor a remark
	var preamble []string
	for n, line := range lines(t.text) {
		late := n > preambleLines && first > 0
		if found != nil && (late || !found.remark) {
			break
		}
		if isBlank(line) || late && !isRemark(line) {
			continue
		}
		if !isRemark(line) {
			first, preamble = cmp.Or(first, n), append(preamble, line)
		}
		switch h, whole := t.readHeader(line, n); {
		case whole && (found == nil || !h.remark):
			found = h
		case len(h.missing) == 1 && nearest == nil:
			nearest = h
		}
	}
	switch {
	case found != nil && found.err != nil:
		return t.Errorf(found.line, "%w", found.err)
	case found != nil:
		t.header, t.separator = *found, found.separator
		if found.remark {
			t.findSeparator(preamble)
		}
		return nil
	case first == 0:
		return t.Errorf(0, "the file is empty")
	}
	// Only a header can tell a title from a damaged first row.
	t.header = *t.newHeader(0, 0, len(t.columns))
	if t.findSeparator(preamble[:1]) && (nearest == nil || nearest.inOrder()) {
		return nil
	}
	var names []string
	for _, c := range t.columns {
		if !c.Optional {
			names = append(names, strconv.Quote(c.Name))
		}
	}
	list := strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
	if nearest != nil {
		return t.Errorf(nearest.line, "there is no header with the columns %s: this one lacks %q", list, nearest.missing[0])
	}
	return t.Errorf(first, "there is no header with the columns %s, and this row is not just those", list)
}

// findSeparator takes the first separator that makes a row of one of the lines.
func (t *Table) findSeparator(lines []string) bool {
	for _, line := range lines {
		for _, separator := range separators {
			if cells, _ := t.cut(line, separator); len(cells) <= t.header.width && t.gaps(&t.header, cells) == 0 {
				t.separator = separator
				return true
			}
		}
	}
	return false
}

// remarkStart matches what comes before the header in a remark such as "# Columns: time x y z".
var remarkStart = regexp.MustCompile(`^[\s"]*#+\s*(?:\pL+\s*[:=]\s+)?`)

// readHeader returns the reading of a line that names the most columns, and whether it names all that are needed.
func (t *Table) readHeader(line string, n int) (best *header, whole bool) {
	for _, separator := range separators {
		cells, _ := t.cut(remarkStart.ReplaceAllString(line, ""), separator)
		for i := len(cells) - 1; separator == ' ' && i > 0; i-- {
			if strings.IndexAny(cells[i], "([") == 0 { // a unit
				cells = slices.Replace(cells, i-1, i+1, cells[i-1]+" "+cells[i])
			}
		}
		h := t.newHeader(n, separator, len(cells))
		h.remark = isRemark(line)
		for i := range t.columns {
			t.place(h, i, cells)
		}
		if best == nil || len(h.missing) < len(best.missing) {
			best = h
		}
	}
	return best, len(best.missing) == 0
}

// place finds a column among the cells of a header.
func (t *Table) place(h *header, column int, cells []string) {
	c := t.columns[column]
	var usable, other []int
	for at, cell := range cells {
		if m := t.headings[column].FindStringSubmatch(cell); m != nil && c.takes(plain(m[2])) {
			usable = append(usable, at)
			h.names[column], h.units[column] = plain(m[1]), plain(m[2])
			h.words = append(h.words, plain(cell))
		} else if m != nil {
			other = append(other, at)
		}
	}
	if usable == nil && c.Want == "" {
		usable = other
	}
	switch h.places[column] = -1; {
	case len(usable) > 1:
		h.err = fmt.Errorf("the columns %.40q and %.40q could both be %s; rename one of them", cells[usable[0]], cells[usable[1]], c.Name)
	case len(usable) > 0:
		h.places[column] = usable[0]
	case len(other) > 0:
		h.err = fmt.Errorf("the column %.40q must be in %s", cells[other[0]], c.Want)
	case !c.Optional:
		h.missing = append(h.missing, c.Name)
	}
}

// readUnits reports whether a row below the header gives units or is a rule of dashes, and if a unit is wrong.
func (t *Table) readUnits(cells []string) (isUnits bool, err error) {
	h := &t.header
	for i, c := range t.columns {
		cell := h.cell(cells, i)
		switch unit := plain(cell); {
		case strings.ContainsAny(cell, digits), h.line == 0:
			return false, nil
		case !c.takes(unit):
			err = fmt.Errorf("the column %q must be in %s, and not in %.40q", c.Name, cmp.Or(c.Want, "no unit"), cell)
		case cell != "":
			isUnits, h.units[i] = true, cmp.Or(unit, h.units[i])
		}
	}
	return isUnits, err
}
