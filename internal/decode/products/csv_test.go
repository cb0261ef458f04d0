package products

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/testing/testenv"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

type record struct {
	columns map[string]int
	cells   []string
}

func (r record) cell(name string) string {
	i, ok := r.columns[name]
	if !ok {
		return "no column " + name
	}
	return r.cells[i]
}

// readCSV also holds a file to rows of one length, under names that differ.
func readCSV(tb testing.TB, files folder, name string) (rows []record) {
	tb.Helper()
	require.Contains(tb, files.names(), name)
	lines, err := csv.NewReader(bytes.NewReader(files[name].Bytes())).ReadAll()
	require.NoError(tb, err, name)
	columns := map[string]int{}
	for i, column := range lines[0] {
		columns[column] = i
	}
	require.Len(tb, columns, len(lines[0]), name)
	for _, cells := range lines[1:] {
		rows = append(rows, record{columns, cells})
	}
	return rows
}

// sheetsOf returns the files that some sets give.
func sheetsOf(tb testing.TB, sets ...dataset.Set) folder {
	out := folder{}
	fs := newFiles(out.create)
	w := newSheetWriter(&fs, inspect.History{})
	for _, s := range sets {
		w.add(&s, s.Type.String())
	}
	w.finish()
	require.NoError(tb, fs.close())
	return out
}

func TestRealTimeAndPlaybackShareTheColumnsOfASource(t *testing.T) {
	at := sclk.Reading{RIM: 100, MOD91: 1}.Time()
	files := sheetsOf(t,
		dataset.Set{Type: packet.MAG1, Time: at, Estimated: true, Data: []byte{0xFF, 0xFE, 0, 0, 1, 0}},
		dataset.Set{Type: packet.MAG3, Time: at, Data: []byte{0x80, 0, 0, 1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6, 0, 7, 0, 8, 0x80, 0}},
	)
	assert.Equal(t, `sclk,seconds,estimated,type,status,x1,y1,z1,x2,y2,z2,x3,y3,z3
00000100:01:0:0,6067.333,1,MAG1,,-2,0,256,,,,,,
00000100:01:0:0,6067.333,0,MAG3,32768,1,2,3,4,5,6,7,8,-32768
`, files["mag.csv"].String())
}

func TestWhatWasLostOrEditedOutIsAnEmptyCell(t *testing.T) {
	scan := &payload.NIMSScan{RTIMask: 0b01000}
	scan.Detectors, scan.Samples[16][4], scan.MirrorDown = science.Detector(17), 1023, true
	files := sheetsOf(t,
		dataset.Set{Type: packet.NIMS5, Scan: scan},
		dataset.Set{Type: packet.UVS1, Data: bytes.Repeat([]byte{1}, 2184), Missing: 0b10},
	)
	assert.Contains(t, files["nims.csv"].String(), "\n00000000:00:0:0,0.000,0,NIMS5,1,0,17,,,,,1023,0,0,0,,,,,,,,,,,,\n")
	// The second eighth is bytes 273 to 545, so it starts inside sum 137.
	sum := readCSV(t, files, "uvs-sums.csv")[0]
	assert.Equal(t, []string{"257", "", "", "257"}, []string{sum.cell("sum_136"), sum.cell("sum_137"), sum.cell("sum_273"), sum.cell("sum_274")})
}

func TestCellsHoldWhatInspectShows(t *testing.T) {
	testenv.Long(t)
	run := testrun.Example(t, "all-packets")
	files, _ := decode(t, run.Frames, nil, run.Manifest, CSV)
	rows := map[string]record{}
	for _, name := range files.names() {
		for _, row := range readCSV(t, files, name) {
			rows[row.cell("type")+row.cell("sclk")] = row
		}
	}
	renamed := map[string]string{"x": "x1", "y": "y1", "z": "z1"}
	compared := map[*packet.Type]int{}
	for _, p := range run.Sent {
		if p.Type.Set == nil || p.Type.Set[0].Name == "waveform" || compared[p.Type] > 2000 {
			continue
		}
		fields, err := inspect.Maps{}.Fields(layer.Packets, p.Bytes)
		require.NoError(t, err)
		row, ok := rows[p.Type.String()+p.Time.String()]
		require.True(t, ok, "%s has no row at %s", p.Type, p.Time)
		for name, want := range inspect.Values(fields) {
			name, first := strings.CutPrefix(name, "set_1.")
			name = strings.TrimPrefix(name, "engineering.")
			if other, ok := renamed[name]; ok {
				name = other
			}
			if first && !strings.HasPrefix(name, "spare") && (name != "rate" || p.Type.Set[0].Name != "rate") {
				require.Equal(t, fmt.Sprint(want), row.cell(name), "%s %s", p.Type, name)
				compared[p.Type]++
			}
		}
	}
	assert.Len(t, compared, 24, "the types with plain sets, less the waveforms")
}

func TestEngineeringFollowsTheMapsThatTheRunLoaded(t *testing.T) {
	nine := func(name string) string { return "[" + strings.Repeat(`["`+name+`"],`, 9) + "]" }
	run := testrun.Text(t, `
duration = "2h"
map = [{cmi = 3, packets = `+nine("power")+`}]
command = [{at = "0s", op = "6TMCHG", mode = "BA6"}, {at = "1h", op = "map", cmi = 3, packets = `+nine("radio")+`}]`)
	files, _ := decode(t, run.Frames, nil, run.Manifest, CSV)
	held := map[string]bool{}
	for _, row := range readCSV(t, files, "eng.csv") {
		held[fmt.Sprint(row.cell("msn"), " power:", row.cell("rtg1_temp") != "", " radio:", row.cell("uso_temp") != "")] = true
		// -78 to 100 °C in 256 steps (GLL-3-280 §3.3.2).
		dn, _ := strconv.Atoi(row.cell("cds_temp"))
		assert.Equal(t, fmt.Sprintf("%.3f", -78+float64(dn)*178/256), row.cell("cds_temp_degC"))
	}
	assert.Equal(t, []string{"0 power:true radio:false", "1 power:false radio:true"}, slices.Sorted(maps.Keys(held)))

	files, summary := decode(t, run.Frames, nil, nil, CSV)
	rows := readCSV(t, files, "eng.csv")
	assert.Empty(t, rows[len(rows)-1].cell("rtg1_temp")+rows[len(rows)-1].cell("uso_temp"))
	assert.Contains(t, strings.Join(summary.Warnings, "\n"), "a commutation map was changed")
}
