package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const arrayedDay = "start = 1997-02-20T00:00:00\nduration = '1d'\n[link]\nstations = ['DSS-63', 'DSS-43+Parkes']"

func TestLinkListsPassesInAFormThatItReadsBack(t *testing.T) {
	got := executeWithInput(t, arrayedDay, "link", "-", "--csv")
	require.Equal(t, 0, got.status, got.stderr)
	assert.Regexp(t, `^station,from,to,peak_elevation,peak_bps
DSS-43,1997-02-19T18:3.*
DSS-63,1997-02-20T07:0\d:\d\dZ,1997-02-20T14:4\d:\d\dZ,30\.\d\d,20
DSS-43,1997-02-20T18:3.*,73\.\d\d,60
$`, got.stdout)

	t.Chdir(t.TempDir())
	write(t, "passes.csv", got.stdout)
	again := executeWithInput(t, arrayedDay+"\npasses = 'passes.csv'", "link", "-", "--csv")
	assert.Equal(t, strings.ReplaceAll(got.stdout, ",60\n", ",40\n"), again.stdout, "the same, but for the array")
}

func TestLinkEveryListsEachStationThatListens(t *testing.T) {
	csv := executeWithInput(t, arrayedDay, "link", "-", "--every", "5h", "--csv").stdout
	assert.Regexp(t, `^utc,station,elevation,range_au,light_s,range_rate_km_s,pt_n0_dbhz,max_bps\n1997-02-20T00:00:00Z,DSS-43,71\.`, csv)

	var rows []struct {
		UTC, Station string
		Array        []string
		Elevation    float64
		Light        float64 `json:"light_s"`
	}
	require.NoError(t, json.Unmarshal([]byte(executeWithInput(t, arrayedDay, "link", "-", "--every", "5h", "--json").stdout), &rows))
	require.Len(t, rows, 4, "nobody listens at 15:00")
	assert.Equal(t, []string{"Parkes"}, rows[0].Array)
	assert.Equal(t, "1997-02-20T10:00:00Z DSS-63", rows[2].UTC+" "+rows[2].Station)
	assert.InDelta(t, 29.35, rows[2].Elevation, 0.1)
	assert.InDelta(t, 2993.6, rows[2].Light, 3)
}

func TestLinkSaysWhatItLacks(t *testing.T) {
	assert.Equal(t, outcome{2, "", "overflow has no link to Earth: add the line [link] at its end\n"}, execute(t, "link", "overflow"))
	assert.Contains(t, executeWithInput(t, arrayedDay, "link", "-", "--every", "0s").stderr, "--every: it must be at least 1s")
}
