package series

import (
	"encoding/csv"
	"errors"
	"fmt"
	"iter"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gllcds/gllcds/internal/format/sclk"
)

// preambleLines is how far down the header may stand, below titles and notes.
const preambleLines = 100

// maxField is the widest range of the magnetometer, in nT. It also catches the fill values of archives.
const maxField = 16384

var (
	columnNames = [4]string{"time", "x", "y", "z"}
	// headings matches the heading of each column, and gives what follows the name: its unit.
	headings = [4]*regexp.Regexp{
		regexp.MustCompile(`^(?:time|t|elapsed|seconds|sclk|clock)(?:$|[ _(\[/]+(.*?)[ )\]]*$)`),
		regexp.MustCompile(`^(?:b|mag)?[ _-]?x(?:$|[ _(\[/]+(.*?)[ )\]]*$)`),
		regexp.MustCompile(`^(?:b|mag)?[ _-]?y(?:$|[ _(\[/]+(.*?)[ )\]]*$)`),
		regexp.MustCompile(`^(?:b|mag)?[ _-]?z(?:$|[ _(\[/]+(.*?)[ )\]]*$)`),
	}
	timeUnits  = []string{"", "s", "sec", "secs", "seconds", "sclk"}
	fieldUnits = []string{"", "nt"}

	// A clock reading needs all four counters here, or 00:01:05 would pass for one.
	clockReading = regexp.MustCompile(`^(?:1/)?\d+(?:[:.]\d+){3}$`)
	// A comma before three digits could also be parting thousands.
	thousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[,.]\d{3}$`)
)

// A table is the way in which a file's rows are to be read.
type table struct {
	separator rune   // a space stands for any run of blanks
	columns   [4]int // of time, x, y and z
	width     int    // the cells that a row may have

	mark      byte // the decimal mark, once a number has settled it
	doubt     error
	doubtMark [256]bool
}

func (t *table) split(line string) []string {
	var cells []string
	switch {
	case t.separator == ' ':
		cells = strings.Fields(line)
	case !strings.Contains(line, `"`):
		cells = strings.Split(line, string(t.separator))
	default:
		r := csv.NewReader(strings.NewReader(line))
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

// rows yields the lines that are not blank, with their numbers.
func rows(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		n := 0
		for line := range strings.SplitSeq(text, "\n") {
			n++
			if strings.Trim(line, " \t,;|\"\u00A0") != "" && !yield(n, line) {
				return
			}
		}
	}
}

// parse returns the series, or the line that is wrong (0 for the whole file) and why.
func parse(text string) (*Series, int, error) {
	t, first, err := findTable(text)
	if err != nil {
		return nil, first, err
	}
	s := new(Series)
	doubtLine := 0
	for n, line := range rows(text) {
		if n < first || strings.HasPrefix(strings.TrimSpace(line), "#") {
			continue
		}
		if err := t.add(s, t.split(line)); err != nil {
			return nil, n, err
		}
		if t.doubt != nil && doubtLine == 0 {
			doubtLine = n
		}
	}
	switch {
	case len(s.samples) == 0:
		return nil, 0, errors.New("it has a header but no samples")
	case t.doubtMark[','] && t.mark != ',', t.doubtMark['.'] && t.mark == ',':
		return nil, doubtLine, t.doubt
	}
	return s, 0, nil
}

// findTable finds the header, or else a first row of four numbers. It returns the line on which the samples start.
func findTable(text string) (*table, int, error) {
	for n, line := range rows(text) {
		if n > preambleLines {
			break
		}
		for _, separator := range "\t;|, " {
			t := &table{separator: separator}
			cells := t.split(strings.TrimLeft(line, "#"))
			if t.readHeader(cells) {
				return t, n + 1, t.checkHeader(cells, n)
			}
		}
	}
	for n, line := range rows(text) {
		if first := strings.TrimLeft(line, " \t\"'+-"); first == "" || first[0] < '0' || first[0] > '9' {
			continue
		}
		for _, separator := range "\t;|, " {
			t := &table{separator: separator, columns: [4]int{0, 1, 2, 3}, width: 4}
			if len(t.split(line)) == t.width {
				return t, n, nil
			}
		}
		break
	}
	return nil, 0, errors.New(`it has neither a header with the columns "time", "x", "y" and "z" nor rows of just those four`)
}

func (t *table) readHeader(cells []string) bool {
	t.width = len(cells)
	for i, heading := range headings {
		t.columns[i] = slices.IndexFunc(cells, func(c string) bool { return heading.MatchString(strings.ToLower(c)) })
	}
	return !slices.Contains(t.columns[:], -1)
}

func (t *table) checkHeader(cells []string, _ int) error {
	for i, heading := range headings {
		units, want := fieldUnits, "nT"
		if i == 0 {
			units, want = timeUnits, "seconds or clock readings"
		}
		cell := cells[t.columns[i]]
		if unit := heading.FindStringSubmatch(strings.ToLower(cell))[1]; !slices.Contains(units, unit) {
			return fmt.Errorf("the column %.40q must be in %s", cell, want)
		}
	}
	return nil
}

func (t *table) add(s *Series, cells []string) error {
	if len(cells) > t.width {
		return fmt.Errorf("the row has %d cells and the table %d columns; with decimal commas, part the cells by semicolons", len(cells), t.width)
	}
	var next sample
	for i, column := range t.columns {
		var err error
		switch {
		case column >= len(cells) || cells[column] == "":
			return fmt.Errorf("the row has no %s", columnNames[i])
		case i == 0:
			next.at, err = t.time(s, cells[column])
		default:
			next.field[i-1], err = t.field(cells[column])
		}
		if err != nil {
			return fmt.Errorf("%s: %w", columnNames[i], err)
		}
	}
	if n := len(s.samples); n > 0 && next.at <= s.samples[n-1].at {
		return fmt.Errorf("the time %.40q is not after that of the row before; sort the rows and remove repeats", cells[t.columns[0]])
	}
	s.samples = append(s.samples, next)
	return nil
}

func (t *table) time(s *Series, cell string) (sclk.Time, error) {
	clocked := len(cell) > 6 && strings.Count(cell, ":")+strings.Count(cell, ".") == 3 && clockReading.MatchString(cell)
	if len(s.samples) == 0 {
		s.clocked = clocked
	}
	if clocked && s.clocked {
		return sclk.Parse(cell)
	}
	if clocked || s.clocked {
		return 0, fmt.Errorf("%.40q is not of the first row's kind; use seconds or clock readings throughout", cell)
	}
	seconds, err := t.number(cell)
	if err != nil {
		return 0, fmt.Errorf("%w; write seconds from the start of the run, or a clock reading such as 05328362:39:0:0", err)
	}
	if math.Abs(seconds) > (sclk.RIMModulus * sclk.RIM).Seconds() {
		return 0, fmt.Errorf("%.40q seconds is beyond the clock's 32 years; count from the start of the run", cell)
	}
	return sclk.Time(math.Round(seconds * float64(sclk.Second))), nil
}

func (t *table) field(cell string) (int64, error) {
	nT, err := t.number(cell)
	if err == nil && math.Abs(nT) > maxField {
		err = fmt.Errorf("%.40q is beyond the magnetometer's ±%d nT", cell, maxField)
	}
	return int64(math.Round(nT * 1000)), err
}

// number reads a decimal point or a decimal comma, so long as the file keeps to one of them.
func (t *table) number(cell string) (float64, error) {
	text := strings.Replace(cell, "−", "-", 1)
	v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil || strings.ContainsAny(text, "nNxX_") { // NaN, Inf and Go's own forms
		return 0, fmt.Errorf("%.40q is not a number", cell)
	}
	at := strings.IndexAny(text, ".,")
	switch {
	case at < 0:
	case len(text)-at == 4 && thousands.MatchString(text):
		if t.doubtMark[text[at]] = true; t.doubt == nil {
			t.doubt = fmt.Errorf("%q could have decimals or thousands; save the file with decimal points and no thousands separators", cell)
		}
	case t.mark != 0 && t.mark != text[at]:
		return 0, fmt.Errorf("%.40q has another decimal mark than the numbers before it", cell)
	default:
		t.mark = text[at]
	}
	return v, nil
}
