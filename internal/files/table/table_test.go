package table

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var passes = []Column{{Name: "station"}, {Name: "from", Pattern: "from|start", Units: []string{"utc"}, Want: "UTC"}, {Name: "to"}, {Name: "array", Optional: true}}

func TestRowsHaveTheWantedCellsAndTheirLines(t *testing.T) {
	for text, want := range map[string][]Row{
		"14,1,2\n43,3,4,\"34,45\"":                                    {{1, []string{"14", "1", "2", ""}}, {2, []string{"43", "3", "4", "34,45"}}},
		"Week 8\n\nTo;Start (UTC);Station name\n2;1;Parkes":           {{4, []string{"Parkes", "1", "2", ""}}},
		"note,station,from,to\n\"a\nb\",14,1,2\n\"#\",,,\n,43,3,4\n,": {{2, []string{"14", "1", "2", ""}}, {5, []string{"43", "3", "4", ""}}},
	} {
		table, err := Parse("p.csv", text, passes)
		require.NoError(t, err, text)
		var got []Row
		for row, err := range table.Rows() {
			require.NoError(t, err, text)
			got = append(got, row)
		}
		assert.Equal(t, want, got, text)
	}
}

func TestEveryWayOfSavingADateGivesTheSameTime(t *testing.T) {
	for _, cell := range []string{
		"1997-02-20T19:00:00Z", "1997-02-20 19:00", "1997/2/20 19:00:00.000", "1997-051T19:00", "1997-051/19:00:00", "19970220T190000Z",
		"2/20/1997 7:00 PM", "2/20/97 7:00:00\u202Fpm", "20/02/1997 19:00", "20.02.1997 19:00", "20-Feb-97 19:00", "20 February 1997, 19:00 UTC",
		"Thursday, February 20th, 1997 at 7:00 p.m.", "1997 FEB 20 19:00", "35481.7916666667", "35481,791667",
		"1997-02-21T06:00+11:00", "1997-02-20 15:30-0330", "Thu, 20 Feb 1997 19:00:00 GMT",
	} {
		got, err := new(Dates).Parse(cell)
		assert.NoError(t, err)
		assert.Equal(t, time.Date(1997, 2, 20, 19, 0, 0, 0, time.UTC), got, cell)
	}
	for _, cell := range []string{"", "19:00", "1997-02-30", "1997-02-20 25:00", "1997-02-20 19:00 PST", "20/20/1997", "1997-366", "2/20 19:00", "7"} {
		_, err := new(Dates).Parse(cell)
		assert.ErrorContains(t, err, "is not a date", cell)
	}
}

func TestOnlyAnotherDateSettlesTheOrderOfDayAndMonth(t *testing.T) {
	for others, want := range map[string]string{
		"":                    `"3/2/1997" could be 3 February or 2 March`,
		"1997-02-20 4/4/1997": `"3/2/1997" could be 3 February or 2 March`,
		"20/2/1997":           "1997-02-03",
		"2/20/1997":           "1997-03-02",
		"20/2/1997 2/20/1997": `"20/2/1997" has the day first and "2/20/1997" the month`,
	} {
		var d Dates
		for cell := range strings.FieldsSeq(others) {
			d.Note(cell)
		}
		if got, err := d.Parse("3/2/1997"); err != nil {
			assert.True(t, strings.HasPrefix(err.Error(), want), err)
		} else {
			assert.Equal(t, want, got.Format(time.DateOnly))
		}
	}
}

func FuzzDates(f *testing.F) {
	f.Add("2/20/97 7:00:00.5 pm +01:00")
	f.Add("1997-051T19:00")
	f.Fuzz(func(t *testing.T, cell string) {
		if got, err := new(Dates).Parse(cell); err == nil && got.Year() > 1 && got.Year() < 10000 {
			again, err := new(Dates).Parse(got.Format(time.RFC3339Nano))
			require.NoError(t, err)
			require.Equal(t, got, again)
		}
	})
}
