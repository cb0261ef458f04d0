package series

import (
	"encoding/csv"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// preambleLines is how far down the header may stand, below titles and notes.
const preambleLines = 100

// separators holds what may part cells, the least ambiguous first. A space stands for any run of blanks.
const separators = "\t;|, "

// A column is one of the four that a series needs.
type column struct {
	name    string
	heading *regexp.Regexp // gives what follows the name, which is the unit
	units   []string
	want    string
}

func newColumn(name, pattern, want string, units ...string) column {
	return column{name, regexp.MustCompile(`(?i)^(?:` + pattern + `)(?:$|[ _(\[/]+(.*)$)`), append(units, ""), want}
}

var columns = [4]column{
	newColumn("time", "time|t|elapsed|seconds|sclk|clock", "seconds or clock readings", "s", "sec", "secs", "seconds", "sclk"),
	newColumn("x", "(?:b|mag)?[ _-]?x", "nT", "nt"),
	newColumn("y", "(?:b|mag)?[ _-]?y", "nT", "nt"),
	newColumn("z", "(?:b|mag)?[ _-]?z", "nT", "nt"),
}

// takes reports whether the column may be in a unit, however that is bracketed or spaced.
func (c column) takes(unit string) bool {
	letters := strings.FieldsFunc(strings.ToLower(unit), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return slices.Contains(c.units, strings.Join(letters, ""))
}

// A table is the way in which a file's rows are to be cut.
type table struct {
	separator rune
	places    [len(columns)]int
	width     int // the cells that a row may have
	first     int // the line on which the rows start
}

func (t *table) split(line string) []string {
	var cells []string
	switch {
	case !strings.Contains(line, `"`) && t.separator == ' ':
		cells = strings.Fields(line)
	case !strings.Contains(line, `"`):
		cells = strings.Split(line, string(t.separator))
	default:
		r := csv.NewReader(strings.NewReader(strings.Trim(line, " ")))
		r.Comma, r.LazyQuotes, r.TrimLeadingSpace = t.separator, true, t.separator != '\t'
		cells, _ = r.Read() // lazy quotes leave nothing to refuse
	}
	for i, c := range cells {
		cells[i] = strings.TrimSpace(strings.Trim(strings.TrimSpace(c), "\"'\u200B\uFEFF"))
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// quotedBreak matches a row whose last quoted cell goes on over a line break, up to the row's end.
var quotedBreak = regexp.MustCompile(`^[^"\n]*(?:"[^"\n]*"[^"\n]*)*[,;\t|]"[^"]*\n[^"]*(?:""[^"]*)*"(?:[,;\t|][^\n]*)?(?:\n|$)`)

// longestRow bounds the search for the end of a quoted cell.
const longestRow = 4096

// rows yields the rows that are not blank, with the lines on which they start.
func rows(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for n := 1; text != ""; n++ {
			row, rest, _ := strings.Cut(text, "\n")
			if strings.Count(row, `"`)%2 == 1 && !isComment(row) {
				if whole := quotedBreak.FindString(text[:min(len(text), longestRow)]); whole != "" {
					row, rest = strings.TrimSuffix(whole, "\n"), text[len(whole):]
				}
			}
			if strings.Trim(row, separators+"\"\u00A0") != "" && !yield(n, row) {
				return
			}
			n, text = n+strings.Count(row, "\n"), rest
		}
	}
}

var spreadsheetError = regexp.MustCompile(`^#(?:[A-Z/0]+[!?]|N/[AV]|#+[,;\t|])`)

func isComment(row string) bool {
	row = strings.TrimSpace(row)
	return strings.HasPrefix(row, "#") && !spreadsheetError.MatchString(row)
}

// findTable finds the header or, failing that, a first row of four cells that starts with a number.
// With an error, first is the line at fault.
func findTable(text string) (table, error) {
	for n, row := range rows(text) {
		if n > preambleLines {
			break
		}
		for _, separator := range separators {
			t := table{separator: separator, first: n}
			if found, err := t.readHeader(t.split(strings.TrimLeft(row, "#"))); found {
				return t, err
			}
		}
	}
	for n, row := range rows(text) {
		if isComment(row) {
			continue
		}
		// Only a header can tell a title from a damaged first row, or say that the columns are in another order.
		for _, separator := range separators {
			t := table{separator: separator, places: [...]int{0, 1, 2, 3}, width: len(columns), first: n}
			if cells := t.split(row); len(cells) == t.width && strings.IndexAny(cells[0], "0123456789+-.") == 0 {
				return t, nil
			}
		}
		return table{first: n}, errors.New(`there is no header with the columns "time", "x", "y" and "z", and this row is not just those four numbers`)
	}
	return table{}, errors.New("the file is empty")
}

// readHeader reports whether the cells name all four columns, and what is wrong with them if so.
func (t *table) readHeader(cells []string) (found bool, err error) {
	for i, c := range columns {
		var usable, other []int
		for place, cell := range cells {
			if m := c.heading.FindStringSubmatch(cell); m != nil && c.takes(m[1]) {
				usable = append(usable, place)
			} else if m != nil {
				other = append(other, place)
			}
		}
		switch {
		case len(usable) > 1 && i > 0:
			err = fmt.Errorf("the columns %.40q and %.40q could both be %s", cells[usable[0]], cells[usable[1]], c.name)
		case len(usable) > 0:
			t.places[i] = usable[0]
		case len(other) > 0:
			err = fmt.Errorf("the column %.40q must be in %s", cells[other[0]], c.want)
		default:
			return false, nil
		}
	}
	if t.width = len(cells); err == nil {
		t.first++
	}
	return true, err
}

// isUnits reports whether a row gives only the units of the four columns.
func (t *table) isUnits(cells []string) bool {
	for i, place := range t.places {
		if place < len(cells) && !columns[i].takes(cells[place]) {
			return false
		}
	}
	return true
}
