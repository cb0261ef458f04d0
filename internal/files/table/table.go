// Package table reads tables of text as people and spreadsheets save them. A header decides what each
// column means. What could be read in two ways is refused, and no row is passed over in silence.
package table

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/internal/files/textfile"
)

const (
	maxLine = 1 << 16
	// preambleLines is how far down the header may stand, below titles and notes.
	preambleLines = 200
	// separators holds what may part cells, the least ambiguous first. A space stands for any run of blanks.
	separators = "\t;|, "
)

// Table is a file's text, and where the wanted columns are in it.
type Table struct {
	path, text string
	columns    []Column
	headings   []*regexp.Regexp
	header     header
	separator  rune // of the rows. Programs write a header in a remark with any other.
	buffer     *bufio.Reader
}

// Row is the cells of the wanted columns, in their order. An optional column that is absent gives "".
type Row struct {
	Line  int
	Cells []string
}

// Read opens a file of at most limit bytes. All errors start with the path.
func Read(path string, limit int64, columns []Column) (*Table, error) {
	text, err := textfile.Read(path, limit)
	if err != nil {
		return nil, err
	}
	return Parse(path, text, columns)
}

// Parse is Read for text that is already decoded.
func Parse(path, text string, columns []Column) (*Table, error) {
	t := &Table{path: path, text: text, columns: columns, buffer: bufio.NewReader(nil)}
	for _, c := range columns {
		t.headings = append(t.headings, c.heading())
	}
	for n, line := range lines(text) {
		if len(line) > maxLine {
			return nil, t.Errorf(n, "the line is longer than the limit of %d bytes", maxLine)
		}
	}
	if err := t.findHeader(); err != nil {
		return nil, err
	}
	return t, nil
}

// Errorf returns an error about a line, or about the whole file if that is 0.
func (t *Table) Errorf(line int, format string, args ...any) error {
	if line == 0 {
		return fmt.Errorf("%s: %w", t.path, fmt.Errorf(format, args...))
	}
	return fmt.Errorf("%s:%d: %w", t.path, line, fmt.Errorf(format, args...))
}

// Heading returns the name and the unit that the header gives a column, in lower case and without brackets.
// A unit that stands in the row below the header is known once Rows has passed it.
func (t *Table) Heading(column int) (name, unit string) {
	return t.header.names[column], t.header.units[column]
}

func lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		n := 0
		for line := range strings.SplitSeq(text, "\n") {
			if n++; !yield(n, line) {
				return
			}
		}
	}
}

func isBlank(line string) bool {
	return strings.Trim(line, separators+"\"\u00A0\u200B\uFEFF") == "" || strings.HasPrefix(line, "```") // a Markdown fence
}

var spreadsheetError = regexp.MustCompile(`^#(?:[A-Z/0]+[!?]|N/[AV]|#+[,;\t|])`)

func isRemark(line string) bool {
	line = strings.TrimLeft(line, " \t\"")
	return strings.HasPrefix(line, "#") && !spreadsheetError.MatchString(line)
}

// cut returns the cells of the row that text starts with, and the row, which quotes may carry over several lines.
func (t *Table) cut(text string, separator rune) (cells []string, row string) {
	row, _, _ = strings.Cut(text, "\n")
	read := func(text string, lazy bool) (end int, err error) {
		t.buffer.Reset(strings.NewReader(text))
		r := csv.NewReader(t.buffer)
		r.Comma, r.LazyQuotes, r.TrimLeadingSpace = separator, lazy, separator != '\t'
		cells, err = r.Read()
		return int(r.InputOffset()), err
	}
	if separator == ' ' {
		_, _ = read(strings.Join(strings.Fields(row), " "), true) // lazy quotes leave nothing to refuse
	} else if end, err := read(text[:min(len(text), maxLine)], false); err == nil && !isBlank(row) {
		row = strings.TrimSuffix(text[:end], "\n")
	} else {
		_, _ = read(row, true) // a stray quote must not swallow the rows below it
	}
	for i, c := range cells {
		cells[i] = strings.TrimSpace(strings.Trim(strings.TrimSpace(c), "\"'\u200B\uFEFF"))
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells, row
}

// Rows yields the rows, and stops after the first error. It passes over blank lines, remarks that
// start with #, titles above the header, a row of units below it, and repeats of it.
func (t *Table) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		begun := false
		for n, text := 1, t.text; text != ""; n++ {
			row, _, _ := strings.Cut(text, "\n")
			var cells []string
			if !isBlank(row) && !isRemark(row) {
				cells, row = t.cut(text, t.separator)
			}
			wanted, err := t.take(n, row, cells, begun)
			if err != nil {
				yield(Row{}, t.Errorf(n, "%w", err))
				return
			}
			if begun = begun || wanted != nil; wanted != nil && !yield(Row{n, wanted}, nil) {
				return
			}
			n, text = n+strings.Count(row, "\n"), text[min(len(row)+1, len(text)):]
		}
	}
}

// take returns the wanted cells of line n, or nil if it is no row.
func (t *Table) take(n int, row string, cells []string, begun bool) ([]string, error) {
	h := &t.header
	isRow := t.gaps(h, cells) == 0
	switch {
	case n == h.line, isBlank(row):
		return nil, nil
	case n < h.line && !h.remark && !isRow:
		return nil, nil // a title
	case n < h.line && (isRow || t.gaps(h, cells) == 1) && (!h.remark || !h.inOrder()):
		return nil, fmt.Errorf("this could be a row or a title, since it stands above the header of line %d; move the header up, or start a title with #", h.line)
	case isRemark(row) && n > h.line && !slices.Contains(h.places, 0) && t.isRow(row):
		return nil, errors.New("this could be a remark, or a row whose first cell starts with #; remove the line or the #")
	case !isRow:
		if again, found := t.readHeader(row, n); found && !again.repeats(h) {
			return nil, fmt.Errorf("the rows could follow this header or %s; keep one of them", h)
		} else if found || cells == nil || !begun && n < h.line && t.gaps(h, cells) > 1 {
			return nil, nil
		}
		if !begun {
			if isUnits, err := t.readUnits(cells); isUnits {
				return nil, err
			}
		}
	}
	if strings.Contains(row, "\n") && slices.ContainsFunc(strings.Split(strings.Join(cells, "\n"), "\n"), t.isRow) {
		return nil, fmt.Errorf("line %d could be a row, or part of the cell whose quote opens here; remove or double the quote", n+1)
	}
	return t.pick(cells)
}

func (t *Table) pick(cells []string) ([]string, error) {
	h := &t.header
	switch {
	case len(cells) > h.width && t.separator == ',':
		return nil, fmt.Errorf("the row has %d cells and the table %d columns; with decimal commas, part the cells by semicolons", len(cells), h.width)
	case len(cells) > h.width, len(cells) < h.width && t.separator == ' ' && slices.Max(h.places) >= len(h.places):
		// Blanks leave no trace of which cell is missing.
		return nil, fmt.Errorf("the row has %d cells and the table %d columns", len(cells), h.width)
	}
	wanted := make([]string, len(t.columns))
	for i, c := range t.columns {
		if wanted[i] = h.cell(cells, i); wanted[i] == "" && !c.Optional {
			return nil, fmt.Errorf("the row has no %s", c.Name)
		}
	}
	return wanted, nil
}

func (t *Table) isRow(line string) bool {
	cells, _ := t.cut(line, t.separator)
	return t.gaps(&t.header, cells) == 0
}

// gaps counts the needed cells that have no digit, as those of titles and headers mostly do.
func (t *Table) gaps(h *header, cells []string) (n int) {
	for i, c := range t.columns {
		if cell := h.cell(cells, i); !c.Optional && (cell == "" || !c.Text && !strings.ContainsAny(cell, digits)) {
			n++
		}
	}
	return n
}

const digits = "0123456789"
