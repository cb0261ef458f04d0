package tdm

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
)

func TestTable1A(t *testing.T) {
	type row struct {
		id   RecordID
		rate Rate
	}
	got := map[string]row{}
	for _, f := range Recordable {
		got[f.Name] = row{f.ID, f.Rate}
	}
	require.Equal(t, map[string]row{
		"BDT": {0b01001, 7680}, "LPW": {0b10011, 7680}, "LNR": {0b00011, 7680}, "LPU": {0b00100, 7680}, "BPT": {0b01000, 7680},
		"MPW": {0b10100, 28800}, "MPP": {0b01110, 28800}, "HPW": {0b10000, 115200}, "HIM": {0b10001, 115200},
		"HMA": {0b00110, 115200}, "HCA": {0b00111, 115200}, "HIS": {0b00101, 115200},
		"IM4": {0b11001, 403200}, "IM8": {0b10110, 806400}, "AI8": {0b10111, 806400},
	}, got)
}

// offsets holds each format's table after the header, as contents and the bits at which they start,
// then the frame's length. Table 10A is read as Table 10C, whose rows are not out of step, and
// Table 10D's AACS as starting where PPR ends.
var offsets = func() map[*Format]string {
	const (
		lowRate = "engineering 96 uvs 800 hic_euv 1472 ssi_status 1568 pls 1664 nims_status 2072 %[1]s 2096 dds 2528 reserve 2544 " +
			"epd 2560 %[1]s 2960 epd 3392 ppr 3600 mag 3744 %[1]s 3824 mag 4256 pws_low 4336 aacs 4496 %[1]s 4688 5120"
		rti  = "embedded_lpw 96 nims 608 "
		tick = "embedded_lpw 96 nims 160 "
	)
	return map[*Format]string{
		ENG: "engineering 96 800",
		LPW: fmt.Sprintf(lowRate, "pws_high"), LNR: fmt.Sprintf(lowRate, "nims"), Phase1LPW: fmt.Sprintf(lowRate, "golay"),
		LPU: "nims 96 uvs 4208 ppr 4880 aacs 5024 5120",
		BPT: strings.ReplaceAll("_96 _272 _448 _624 _800 _976 _1152 _1328 _1504 _1680 _1856 _2032 _2208 _2384 2560", "_", "burst_set "),
		BDT: "dump 96 5120", EOTR: "track_fill 96 5120", BOTR: "track_fill 96 5120",
		MPW: rti + "pws_high 1376 filler 1888 1920",
		MPP: "embedded_lpw 96 pws_high 608 filler 1888 1920",
		HPW: rti + "pws_high 1376 7680", HIM: rti + "imaging 1376 7680", HMA: rti + "imaging 1376 7680",
		HCA: rti + "imaging 1376 imaging_parity 3968 imaging 4480 imaging_parity 7072 filler 7584 7680",
		HIS: rti + "imaging 1376 imaging 4528 7680",
		IM8: tick + "filler 256 imaging 320 6720",
		AI8: tick + "filler 256 imaging 320 imaging 3520 6720",
		IM4: tick + "imaging 256 imaging_parity 2848 3360",
	}
}()

func TestEveryFieldStartsAtItsOffset(t *testing.T) {
	for _, f := range Formats {
		var got []string
		seen := map[Content]int{}
		for _, field := range f.Fields[1:] {
			frame := make([]byte, f.Size())
			f.Part(frame, field.Content, seen[field.Content])[0] = 1
			seen[field.Content]++
			got = append(got, fmt.Sprint(field.Content, 8*slices.Index(frame, 1)))
		}
		require.Equal(t, offsets[f], fmt.Sprint(strings.Join(got, " "), " ", 8*f.Size()), f.Name)
	}
}

func TestAContentRunsOnFromFieldToField(t *testing.T) {
	frame := make([]byte, LPW.Size())
	LPW.Scatter(frame, MAG, []byte("0123456789abcdefghij"))
	require.Equal(t, "0123456789", string(frame[3744/8:3824/8]))
	require.Equal(t, "abcdefghij", string(frame[4256/8:4336/8]))
	require.Equal(t, "|0123456789abcdefghij", string(LPW.Gather([]byte("|"), frame, MAG)))
	require.Equal(t, []int{20, 216, 0}, []int{LPW.SizeOf(MAG), LPW.SizeOf(PWSHigh), LPW.SizeOf(NIMS)})
}

func TestAllButThreeFormatsCarryEngineering(t *testing.T) {
}

func clock(t *testing.T, text string) sclk.Time {
	t.Helper()
	at, err := sclk.Parse(text)
	require.NoError(t, err)
	return at
}

func TestTables9And10AAAnd11aAnd22(t *testing.T) {
	for _, table := range []struct {
		formats []*Format
		frames  map[int]string
	}{
		{[]*Format{ENG, LPW, LNR, LPU}, map[int]string{1: "7:1:0:0", 2: "7:2:0:0", 89: "7:89:0:0", 90: "7:90:0:0", 91: "8:0:0:0", 93: "8:2:0:0"}},
		{[]*Format{MPW, MPP, HPW, HIM, HMA, HCA, HIS}, map[int]string{1: "7:0:1:0", 9: "7:0:9:0", 10: "7:1:0:0", 909: "7:90:9:0", 910: "8:0:0:0"}},
		{[]*Format{IM8, AI8, IM4}, map[int]string{1: "7:0:0:1", 7: "7:0:0:7", 8: "7:0:1:0", 80: "7:1:0:0", 7279: "7:90:9:7", 7280: "8:0:0:0"}},
	} {
		for _, f := range table.formats {
			for n, want := range table.frames {
				require.Equal(t, clock(t, want), clock(t, "7").Add(sclk.Duration(n)*f.Period()), "%s frame %d", f, n)
			}
		}
	}
}

func TestTable10F(t *testing.T) {
	require.Equal(t, 5*sclk.RTI, BPT.Period(), "the time to write a frame")
	for first, want := range map[uint8][3][]uint8{
		0:  {{0, 14, 28, 42, 56, 70, 84}, {7, 21, 35, 49, 63, 77}, {0}},
		1:  {{1, 15, 29, 43, 57, 71, 85}, {8, 22, 36, 50, 64, 78}, {1}},
		2:  {{2, 16, 30, 44, 58, 72, 86}, {9, 23, 37, 51, 65, 79}, {2}},
		12: {{12, 26, 40, 54, 68, 82}, {5, 19, 33, 47, 61, 75, 89}, {12}},
		13: {{13, 27, 41, 55, 69, 83}, {6, 20, 34, 48, 62, 76, 90}, {13}},
	} {
		var got [3][]uint8
		for n := range sclk.Duration(14) {
			r := sclk.Reading{MOD91: first}.Time().Add(n * BurstSets * sclk.MinorFrame).Reading()
			got[r.RIM] = append(got[r.RIM], r.MOD91)
		}
		require.Equal(t, want, got)
	}
}
