package series

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/gllcds/gllcds/format/sclk"
)

// maxField is the widest range of the magnetometer, in nT. It also catches the fill values of archives.
const maxField = 16384

const maxLine = 1 << 16

var (
	// A clock reading needs all four counters here, or 00:01:05 would pass for one.
	clockReading = regexp.MustCompile(`^(?:1/)?\d+[:.]\d\d?[:.]\d[:.]\d$`)
	// grouped matches what could be a number with its thousands parted.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:[,.'\s\x{A0}\x{202F}]\d{3})+(?:[.,]\d*)?$`)
)

// A parser builds a series row by row.
type parser struct {
	table
	Series
	line int

	mark byte // the decimal mark, once a number has settled it
	// doubts holds, for each mark, the first number in which it could also be parting thousands.
	doubts map[byte]doubt
}

type doubt struct {
	line int
	cell string
}

// parse returns the series, or the line that is wrong (0 for the whole file) and why.
func parse(text string) (*Series, int, error) {
	lines := 0
	for line := range strings.Lines(text) {
		if lines++; len(line) > maxLine {
			return nil, lines, fmt.Errorf("the line is longer than the limit of %d bytes", maxLine)
		}
	}
	t, err := findTable(text)
	if err != nil {
		return nil, t.first, err
	}
	p := &parser{table: t, doubts: map[byte]doubt{}}
	p.samples = make([]sample, 0, min(lines, len(text)/len("0,0,0,0\n")))
	for n, row := range rows(text) {
		if n < t.first || isComment(row) {
			continue
		}
		cells := t.split(row)
		if p.line = n; len(p.samples) == 0 && t.isUnits(cells) {
			continue
		}
		if err := p.add(cells); err != nil {
			return nil, n, err
		}
	}
	if len(p.samples) == 0 {
		return nil, 0, errors.New("it has a header but no samples")
	}
	other := byte(',')
	if p.mark == ',' {
		other = '.'
	}
	if d, ok := p.doubts[other]; ok {
		return nil, d.line, fmt.Errorf("%q could have decimals or thousands; save the file with decimal points and no thousands separators", d.cell)
	}
	return &p.Series, 0, nil
}

func (p *parser) add(cells []string) error {
	if len(cells) > p.width {
		return fmt.Errorf("the row has %d cells and the table %d columns; with decimal commas, part the cells by semicolons", len(cells), p.width)
	}
	var next sample
	for i, place := range p.places {
		var err error
		switch {
		case place >= len(cells) || cells[place] == "":
			return fmt.Errorf("the row has no %s", columns[i].name)
		case i == 0:
			next.at, err = p.time(cells[place])
		default:
			next.field[i-1], err = p.field(cells[place])
		}
		if err != nil {
			return fmt.Errorf("%s: %w", columns[i].name, err)
		}
	}
	if n := len(p.samples); n > 0 && next.at <= p.samples[n-1].at {
		return fmt.Errorf("the time %.40q is not after that of the row before; sort the rows and remove repeats", cells[p.places[0]])
	}
	p.samples = append(p.samples, next)
	return nil
}

func (p *parser) time(cell string) (sclk.Time, error) {
	clocked := len(cell) > 6 && clockReading.MatchString(cell)
	if len(p.samples) == 0 {
		p.clocked = clocked
	}
	switch {
	case clocked && p.clocked:
		return sclk.Parse(cell)
	case p.clocked:
		return 0, fmt.Errorf("%.40q is not a clock reading, as the first row's time is", cell)
	case clocked:
		return 0, fmt.Errorf("%.40q is not in seconds, as the first row's time is", cell)
	}
	seconds, err := p.number(cell)
	if err != nil {
		return 0, fmt.Errorf("%w; write seconds from the start of the run, or a clock reading such as 05328362:39:0:0", err)
	}
	if math.Abs(seconds) > maxSeconds {
		return 0, fmt.Errorf("%.40q seconds is more than ten years; count from the start of the run", cell)
	}
	return sclk.Time(math.Round(seconds * float64(sclk.Second))), nil
}

// maxSeconds is below any Unix time of the mission, which would otherwise pass for a very late sample.
const maxSeconds = 10 * 365.25 * 86400

func (p *parser) field(cell string) (int64, error) {
	nT, err := p.number(cell)
	if err == nil && math.Abs(nT) > maxField {
		return 0, fmt.Errorf("%.40q is beyond the magnetometer's ±%d nT", cell, maxField)
	}
	return int64(math.Round(nT * 1000)), err
}

// number reads a decimal point or a decimal comma, so long as the file keeps to one of them.
func (p *parser) number(cell string) (float64, error) {
	text := strings.Replace(cell, "−", "-", 1)
	v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	switch {
	case err != nil && grouped.MatchString(text):
		return 0, fmt.Errorf("%.40q has a thousands separator; save the file without them", cell)
	case err != nil || strings.ContainsAny(text, "nNxX_"): // NaN, Inf and Go's own forms
		return 0, fmt.Errorf("%.40q is not a number", cell)
	}
	at := strings.IndexAny(text, ".,")
	switch {
	case at < 0 || text[at] == p.mark:
	case len(text)-at == 4 && grouped.MatchString(text):
		if _, ok := p.doubts[text[at]]; !ok {
			p.doubts[text[at]] = doubt{p.line, cell}
		}
	case p.mark != 0:
		return 0, fmt.Errorf("%.40q has another decimal mark than the numbers before it", cell)
	default:
		p.mark = text[at]
	}
	return v, nil
}
