package series

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/files/table"
)

const (
	// maxField is the widest range of the magnetometer, in nT. It also catches the fill values of archives.
	maxField = 16384
	// maxSeconds is below any Unix time of the mission, which would otherwise pass for a very late sample.
	maxSeconds = 10 * 365.25 * 86400
)

func axis(name string) table.Column {
	return table.Column{Name: name, Pattern: "(?:b|mag)?[ _-]?" + name, Units: []string{"nt", "nanotesla"}, Want: "nT"}
}

var columns = []table.Column{
	{
		Name: "time", Pattern: "time|t|elapsed(?:[ _]time)?|seconds|sclk|clock",
		Units: []string{"s", "sec", "secs", "seconds", "sclk"}, Want: "seconds or clock readings",
	},
	axis("x"), axis("y"), axis("z"),
}

var (
	// Where no header says so, a clock reading needs a long RIM or all four counters, or 00:01:05 would pass for one.
	clockReading = regexp.MustCompile(`^(?:1/\d+|\d{7,8}:\d+|\d+[:.]\d\d?[:.]\d[:.]\d$|\d{7,8}\.\d\d?\.\d$)`)
	longRIM      = regexp.MustCompile(`^\d{7,8}(?:[.,]\d+)?$`)
	decimal      = regexp.MustCompile(`^\d+[.,](?:\d|\d{3,})$`)
)

// A parser builds a series row by row.
type parser struct {
	Series
	table   *table.Table
	numbers table.Numbers
	line    int
	decider string // what said whether the times are clock readings
}

func parse(t *table.Table) (*Series, error) {
	p := &parser{table: t}
	for row, err := range t.Rows() {
		if err != nil {
			return nil, err
		}
		p.line = row.Line
		if err := p.add(row.Cells); err != nil {
			return nil, t.Errorf(row.Line, "%w", err)
		}
	}
	if len(p.samples) == 0 {
		return nil, t.Errorf(0, "it has a header but no samples")
	}
	return &p.Series, p.numbers.Check(t)
}

func (p *parser) add(cells []string) (err error) {
	var next sample
	if next.at, err = p.time(cells[0]); err != nil {
		return fmt.Errorf("time: %w", err)
	}
	for i, cell := range cells[1:] {
		nT, err := p.numbers.Parse(p.line, cell)
		if err == nil && math.Abs(nT) > maxField {
			err = fmt.Errorf("%.40q is beyond the magnetometer's ±%d nT", cell, maxField)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", columns[1+i].Name, err)
		}
		next.field[i] = int64(math.Round(nT * 1000))
	}
	if n := len(p.samples); n > 0 && next.at <= p.samples[n-1].at {
		return fmt.Errorf("the time %.40q is not after that of the row before; sort the rows and remove repeats", cells[0])
	}
	p.samples = append(p.samples, next)
	return nil
}

// decide settles whether the times are clock readings: by the header if it says, or else by the first of them.
func (p *parser) decide(cell string) error {
	name, unit := p.table.Heading(0)
	clock := name == "sclk" || unit == "sclk" || name == "clock" && unit == "" && longRIM.MatchString(cell)
	seconds := name == "seconds" || unit != "" && unit != "sclk"
	switch p.clocked, p.decider = clock, "the header says"; {
	case clock && seconds, !clock && !seconds && cell[0] == '0' && longRIM.MatchString(cell) && !strings.HasPrefix(cell, "000"):
		return fmt.Errorf(`%.40q could be seconds from the start of the run or a clock reading; head the column "seconds" or "sclk"`, cell)
	case !clock && !seconds:
		p.clocked, p.decider = clockReading.MatchString(cell), "the first row's time is"
	}
	return nil
}

func (p *parser) time(cell string) (sclk.Time, error) {
	if len(p.samples) == 0 {
		if err := p.decide(cell); err != nil {
			return 0, err
		}
	}
	switch {
	case p.clocked && decimal.MatchString(cell):
		// A spreadsheet takes 04000000.10 for a number, and saves it without its last zero.
		return 0, fmt.Errorf("%.40q could be a RIM with a fraction or with a MOD91 count; write clock readings with colons, as in 05328362:39", cell)
	case p.clocked && (strings.HasPrefix(p.decider, "the header") || clockReading.MatchString(cell)):
		return sclk.Parse(strings.Replace(cell, ",", ".", 1))
	case p.clocked:
		return 0, fmt.Errorf("%.40q is not a clock reading, as %s", cell, p.decider)
	}
	seconds, err := p.numbers.Parse(p.line, cell)
	switch {
	case err != nil && clockReading.MatchString(cell):
		return 0, fmt.Errorf("%.40q is not in seconds, as %s", cell, p.decider)
	case err != nil:
		return 0, fmt.Errorf("%w; write seconds from the start of the run, or a clock reading such as 05328362:39:0:0", err)
	case math.Abs(seconds) > maxSeconds:
		return 0, fmt.Errorf("%.40q seconds is more than ten years; count from the start of the run", cell)
	}
	return sclk.Time(math.Round(seconds * float64(sclk.Second))), nil
}
