// Package linklist lists the passes of a run, and the state of the link in them.
package linklist

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gllcds/gllcds/ground/link"
	"github.com/gllcds/gllcds/internal/run/earth"
)

// Form is how a list is written.
type Form int

// The forms.
const (
	Text Form = iota
	CSV
	JSON
)

// row is a station, with the text of its cells. No cell is the user's own text, so none needs quoting.
type row struct {
	link.Station
	cells []string
}

type column struct {
	name   string
	width  int // in Text
	number bool
}

func timeColumn(name string) column { return column{name, len("1997-02-20T19:00:00Z"), false} }

func numberColumn(name string) column { return column{name, max(len(name), len("3000.0")), true} }

var stationColumn = column{"station", len("station"), false}

func fixed(v float64, decimals int) string { return strconv.FormatFloat(v, 'f', decimals, 64) }

// Passes writes a row for each pass.
func Passes(w io.Writer, form Form, e *earth.Earth) error {
	columns := []column{stationColumn, timeColumn("from"), timeColumn("to"), numberColumn("peak_elevation"), numberColumn("peak_bps")}
	return write(w, form, columns, func(yield func(row) bool) {
		for _, p := range e.Passes {
			best := slices.MaxFunc(p.Steps, func(a, b earth.Step) int { return int(a.Rate - b.Rate) })
			cells := []string{string(p.Antenna), p.From.Format(time.RFC3339), p.To.Format(time.RFC3339), fixed(peak(e.Budget, p.Pass), 2), fmt.Sprint(int(best.Rate))}
			if !yield(row{p.Station, cells}) {
				return
			}
		}
	})
}

// peak returns the highest elevation of a pass, which rises and falls only once.
func peak(b link.Budget, p link.Pass) float64 {
	elevation := func(t time.Time) float64 {
		c, _ := b.At(p.Station, t) // the pass has been checked
		return c.Elevation
	}
	for p.To.Sub(p.From) > time.Second {
		if third := p.To.Sub(p.From) / 3; elevation(p.From.Add(third)) < elevation(p.To.Add(-third)) {
			p.From = p.From.Add(third)
		} else {
			p.To = p.To.Add(-third)
		}
	}
	return max(elevation(p.From), elevation(p.To))
}

// Conditions writes a row for each station that listens, at each step from one time to another.
func Conditions(ctx context.Context, w io.Writer, form Form, e *earth.Earth, from, to time.Time, step time.Duration) error {
	columns := []column{timeColumn("utc"), stationColumn}
	for _, name := range []string{"elevation", "range_au", "light_s", "range_rate_km_s", "pt_n0_dbhz", "max_bps"} {
		columns = append(columns, numberColumn(name))
	}
	err := write(w, form, columns, func(yield func(row) bool) {
		passes := e.Passes
		for t := from; !t.After(to) && ctx.Err() == nil; t = t.Add(step) {
			for len(passes) > 0 && passes[0].To.Before(t) {
				passes = passes[1:]
			}
			for i := 0; i < len(passes) && !passes[i].From.After(t); i++ {
				if p := &passes[i]; !p.To.Before(t) && !yield(conditionsRow(e.Budget, p, t)) {
					return
				}
			}
		}
	})
	if err == nil {
		return ctx.Err()
	}
	return err
}

func conditionsRow(b link.Budget, p *earth.Pass, t time.Time) row {
	c, _ := b.At(p.Station, t) // the pass has been checked
	return row{p.Station, []string{
		t.Format(time.RFC3339), string(p.Antenna), fixed(c.Elevation, 2), fixed(c.RangeAU, 4), fixed(c.LightTime.Seconds(), 1),
		fixed(c.RangeRate, 3), fixed(c.PtN0, 2), fmt.Sprint(int(p.Capped(c.MaxRate))),
	}}
}

// write streams the rows, since there may be millions. Text and JSON also name the antennas of an array.
func write(w io.Writer, form Form, columns []column, rows iter.Seq[row]) error {
	out := bufio.NewWriter(w)
	line := func(r row) string {
		cells := slices.Clone(r.cells)
		for i, c := range columns {
			switch {
			case form == JSON && c.number:
				cells[i] = fmt.Sprintf("%q: %s", c.name, cells[i])
			case form == JSON:
				cells[i] = fmt.Sprintf("%q: %q", c.name, cells[i])
			case form == Text && c.number:
				cells[i] = fmt.Sprintf("%*s", c.width, cells[i])
			case form == Text:
				cells[i] = fmt.Sprintf("%-*s", c.width, cells[i])
			}
		}
		switch {
		case form == CSV:
			return strings.Join(cells, ",")
		case form == JSON:
			array, _ := json.Marshal(append([]link.Antenna{}, r.Array...)) // names cannot fail
			return `  {` + strings.Join(cells, ", ") + `, "array": ` + string(array) + "}"
		case len(r.Array) > 0:
			cells = append(cells, "arrayed: "+r.String())
		}
		return strings.Join(cells, "  ")
	}
	head, between, tail := "[", ",\n", "\n]\n"
	if form != JSON {
		var names []string
		for _, c := range columns {
			names = append(names, c.name)
		}
		head, between, tail = line(row{cells: names}), "\n", "\n"
	}
	_, _ = out.WriteString(head) // Flush reports any error
	before := "\n"
	for r := range rows {
		if _, err := out.WriteString(before + line(r)); err != nil {
			return err
		}
		before = between
	}
	_, _ = out.WriteString(tail)
	return out.Flush()
}
