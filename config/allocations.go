package config

import (
	"cmp"
	"fmt"
	"time"

	"github.com/gllcds/gllcds/ground/link"
	sheet "github.com/gllcds/gllcds/internal/files/table"
)

var allocationColumns = []sheet.Column{
	{Name: "station", Pattern: "station|antenna|dss", Text: true},
	{Name: "from", Pattern: "from|start|begin|bot|aos", Units: utcUnits, Want: "UTC"},
	{Name: "to", Pattern: "to|end|stop|until|eot|los", Units: utcUnits, Want: "UTC"},
	{Name: "array", Pattern: "array|arrayed", Optional: true},
}

var utcUnits = []string{"utc", "ut", "gmt", "z", "time", "timeutc", "ert", "ertutc", "utcert"}

// readAllocations reads a table of passes, and reports every row that is at fault.
func (r *resolver) readAllocations(path string) (all []allocation) {
	t, err := sheet.Read(path, MaxSize, allocationColumns)
	if err != nil {
		r.failIn("", 0, err)
		return nil
	}
	var rows []sheet.Row
	var dates sheet.Dates
	for row, err := range t.Rows() {
		if err == nil && len(rows) == maxPasses {
			err = t.Errorf(row.Line, "the limit of %d passes is exceeded", maxPasses)
		}
		if err != nil {
			r.failIn("", 0, err)
			return nil
		}
		rows = append(rows, row)
		dates.Note(row.Cells[1])
		dates.Note(row.Cells[2])
	}
	if len(rows) == 0 {
		r.failIn("", 0, t.Errorf(0, "there is no pass below the header"))
	}
	for _, row := range rows {
		if p, err := parseAllocation(row.Cells, &dates); err != nil {
			r.failIn(path, row.Line, err)
		} else {
			all = append(all, allocation{Pass: p, file: path, line: row.Line})
		}
	}
	return all
}

func parseAllocation(cells []string, dates *sheet.Dates) (link.Pass, error) {
	s, stationErr := link.ParseStation(cells[0])
	from, fromErr := dates.Parse(cells[1])
	to, toErr := dates.Parse(cells[2])
	if err := cmp.Or(stationErr, fromErr, toErr); err != nil {
		return link.Pass{}, err
	}
	if from, to = from.Round(time.Second), to.Round(time.Second); !to.After(from) {
		return link.Pass{}, fmt.Errorf("to %.40q is not after from %.40q", cells[2], cells[1])
	}
	if cells[3] != "" && cells[3] != "-" {
		more, err := link.ParseStation(cells[3])
		if err != nil {
			return link.Pass{}, err
		}
		s = joined(s, more)
	}
	return link.Pass{Station: s, From: from, To: to}, nil
}
