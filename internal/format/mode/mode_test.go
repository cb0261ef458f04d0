package mode

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
)

func total(s Science, without source.ID) (bps float64) {
	for id, rate := range s {
		if source.ID(id) != without {
			bps += float64(rate) / 10
		}
	}
	return bps
}

func TestTable29(t *testing.T) {
	downlink := []tdm.Rate{0, 8, 20, 32, 40, 60, 80, 120, 160}
	var listed []Mode
	for _, row := range []struct {
		engineering tdm.Rate
		format      string
		collection  float64 // with HIC
		modes       string
	}{
		{2, "Z", 2.1, "- - ZL2 - ZL4 - ZL6 - -"},
		{2, "A", 25.0, "- AL1 AL2 AL3 AL4 AL5 AL6 AL7 AL8"},
		{2, "B", 26.1, "BL0 - BL2 BL3 BL4 BL5 BL6 BL7 -"},
		{2, "C", 37.9, "- CL1 CL2 CL3 CL4 CL5 CL6 CL7 CL8"},
		{2, "D", 40.2, "- - DL2 DL3 DL4 DL5 DL6 DL7 -"},
		{2, "E", 71.6, "EL0 EL1 EL2 EL3 EL4 EL5 EL6 EL7 EL8"},
		{2, "F", 79.8, "- FL1 FL2 FL3 FL4 FL5 FL6 FL7 FL8"},
		{2, "G", 108.9, "- - GL2 GL3 GL4 GL5 GL6 GL7 GL8"},
		{2, "H", 139.1, "- - HL2 - HL4 HL5 HL6 HL7 HL8"},
		{2, "I", 178.7, "- - - IL3 - IL5 IL6 IL7 IL8"},
		{10, "A", 33.2, "- AH1 AH2 AH3 AH4 AH5 AH6 AH7 AH8"},
		{10, "B", 34.4, "BH0 - - - - - - - -"},
		{10, "C", 46.2, "- CH1 CH2 CH3 CH4 CH5 CH6 CH7 CH8"},
		{10, "D", 48.5, "- - - - - - - - -"},
		{10, "E", 79.9, "- - EH2 EH3 EH4 EH5 EH6 EH7 EH8"},
		{10, "F", 88.1, "- - - - - - - - -"},
		{10, "G", 117.1, "- - - - - - - - -"},
		{10, "H", 147.4, "- - - - - - - - -"},
		{10, "I", 187.0, "- - - - - - - - -"},
		{40, "B", 65.5, "- - - - BA4 - BA6 - -"},
	} {
		// The table is a flat overhead on the nominal rates. For format I it takes MAG as 16 bps, not Table 30's 18.
		nominal := total(Formats[row.format[0]], source.EUV) + 0.89*float64(row.engineering)
		if row.format == "I" {
			nominal -= 2
		}
		require.InDelta(t, row.collection, 1.1633*nominal, 0.1, "%+v", row)

		for column, name := range strings.Fields(row.modes) {
			if name == "-" {
				continue
			}
			m := Mode(name)
			require.True(t, m.Packets() && m.AllowsRecording(), name)
			require.Equal(t, []tdm.Rate{downlink[column], row.engineering}, []tdm.Rate{m.Rate(), m.Engineering()}, name)
			require.Equal(t, Formats[row.format[0]], m.Science())
			require.Zero(t, m.RealTimeID())
			listed = append(listed, m)
		}
	}
	require.Len(t, listed, 93)
	require.Equal(t, listed, PacketModes)
}

func TestTable30(t *testing.T) {
	columns := []source.ID{
		source.MAG, source.EPD, source.PLS, source.PWS, source.DDS, source.HIC, source.EUV, source.UVS, source.NIMS, source.AACS,
	}
	// Each row starts with its totals with HIC and with EUV.
	table := map[byte][12]float64{
		'Z': {0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0},
		'A': {19.7, 0, 2.0, 5.0, 5.0, 5.0, 1.1, 1.0, 0.0, 0.2, 0.0, 0.4},
		'B': {20.7, 0, 2.0, 5.0, 5.0, 5.0, 1.1, 2.0, 0.0, 0.2, 0.0, 0.4},
		'C': {30.8, 30.8, 2.0, 5.0, 5.0, 5.0, 3.4, 5.0, 5.0, 5.0, 0.0, 0.4},
		'D': {32.8, 40.8, 2.0, 5.0, 5.0, 5.0, 3.4, 2.0, 10.0, 10.0, 0.0, 0.4},
		'E': {59.8, 67.8, 4.0, 10.0, 10.0, 10.0, 3.4, 2.0, 10.0, 10.0, 10.0, 0.4},
		'F': {66.8, 0, 6.0, 15.0, 15.0, 15.0, 3.4, 2.0, 0.0, 10.0, 0.0, 0.4},
		'G': {91.8, 91.8, 8.0, 20.0, 20.0, 20.0, 3.4, 5.0, 5.0, 5.0, 10.0, 0.4},
		'H': {117.8, 0, 12.0, 30.0, 30.0, 30.0, 3.4, 2.0, 0.0, 10.0, 0.0, 0.4},
		'I': {153.8, 0, 18.0, 40.0, 40.0, 40.0, 3.4, 2.0, 0.0, 10.0, 0.0, 0.4},
	}
	require.Len(t, Formats, len(table))
	for letter, row := range table {
		for i, id := range columns {
			require.Equal(t, row[2+i], float64(Formats[letter][id])/10, "%c %s", letter, id)
		}
		require.InDelta(t, row[0], total(Formats[letter], source.EUV), 1e-9)
		if row[1] > 0 {
			require.InDelta(t, row[1], total(Formats[letter], source.HIC), 1e-9)
		}
	}
}

func TestTables1And2(t *testing.T) {
	type row struct {
		rate    tdm.Rate
		id      tdm.RealTimeID
		records bool
	}
	got := map[Mode]row{}
	for _, m := range TDMModes {
		got[m] = row{m.Rate(), m.RealTimeID(), m.AllowsRecording()}
		require.False(t, m.Packets())
		require.Zero(t, m.Engineering())
		require.Zero(t, m.Science())
	}
	require.Equal(t, map[Mode]row{
		"NONE": {0, 0, true}, "ELS": {10, 0b11110, true}, "ESS": {40, 0b11101, true},
		"LPB": {7680, 0, false}, "KPR": {40, 0, false}, "LMF": {600, 0, false},
	}, got)
}

// The tables give RIM:MOD91 for one turn of the commutator, with the RIM counted from the first frame's.
var snapshots = map[tdm.Rate]string{
	40: `
		0:0 0:30 0:60 0:90 1:29 1:59 1:89 2:28 2:58 2:88 3:27 3:57 3:87 4:26 4:56 4:86 5:25 5:55 5:85 6:24 6:54 6:84
		7:23 7:53 7:83 8:22 8:52 8:82 9:21 9:51 9:81 10:20 10:50 10:80 11:19 11:49 11:79 12:18 12:48 12:78 13:17 13:47
		13:77 14:16 14:46 14:76 15:15 15:45 15:75 16:14 16:44 16:74 17:13 17:43 17:73 18:12 18:42 18:72 19:11 19:41
		19:71 20:10 20:40 20:70 21:9 21:39 21:69 22:8 22:38 22:68 23:7 23:37 23:67 24:6 24:36 24:66 25:5 25:35 25:65
		26:4 26:34 26:64 27:3 27:33 27:63 28:2 28:32 28:62 29:1 29:31 29:61`,
	10: `
		0:0 1:29 2:58 3:87 5:25 6:54 7:83 9:21 10:50 11:79 13:17 14:46 15:75 17:13 18:42 19:71 21:9 22:38 23:67 25:5
		26:34 27:63 29:1 30:30 31:59 32:88 34:26 35:55 36:84 38:22 39:51 40:80 42:18 43:47 44:76 46:14 47:43 48:72 50:10
		51:39 52:68 54:6 55:35 56:64 58:2 59:31 60:60 61:89 63:27 64:56 65:85 67:23 68:52 69:81 71:19 72:48 73:77 75:15
		76:44 77:73 79:11 80:40 81:69 83:7 84:36 85:65 87:3 88:32 89:61 90:90 92:28 93:57 94:86 96:24 97:53 98:82 100:20
		101:49 102:78 104:16 105:45 106:74 108:12 109:41 110:70 112:8 113:37 114:66 116:4 117:33 118:62`,
	// The table misprints 323:7 as 232:7.
	2: `
		0:0 6:54 13:17 19:71 26:34 32:88 39:51 46:14 52:68 59:31 65:85 72:48 79:11 85:65 92:28 98:82 105:45 112:8 118:62
		125:25 131:79 138:42 145:5 151:59 158:22 164:76 171:39 178:2 184:56 191:19 197:73 204:36 210:90 217:53 224:16
		230:70 237:33 243:87 250:50 257:13 263:67 270:30 276:84 283:47 290:10 296:64 303:27 309:81 316:44 323:7 329:61
		336:24 342:78 349:41 356:4 362:58 369:21 375:75 382:38 389:1 395:55 402:18 408:72 415:35 421:89 428:52 435:15
		441:69 448:32 454:86 461:49 468:12 474:66 481:29 487:83 494:46 501:9 507:63 514:26 520:80 527:43 534:6 540:60
		547:23 553:77 560:40 567:3 573:57 580:20 586:74 593:37`,
}

func TestTables7A7CAnd7E(t *testing.T) {
	// Table 7A counts RIMs modulo 30. The others start anywhere.
	for rate, origin := range map[tdm.Rate]uint32{40: 30 * 133_333, 10: 4_000_001, 2: 4_000_007} {
		at := sclk.Reading{RIM: origin}.Time()
		var got []string
		for range 91 {
			at = NextSnapshot(rate, at)
			r := at.Reading()
			require.Zero(t, r.MOD10+r.MOD8)
			got = append(got, fmt.Sprintf("%d:%d", r.RIM-origin, r.MOD91))
			at = at.Add(SnapshotPeriod(rate))
		}
		require.Equal(t, strings.Fields(snapshots[rate]), got)
	}
}

func TestOnly40BitsASecondWaitsForTheClock(t *testing.T) {
	for _, c := range []struct {
		rate       tdm.Rate
		from, want sclk.Reading
	}{
		{40, sclk.Reading{RIM: 37, MOD91: 24}, sclk.Reading{RIM: 37, MOD91: 53}},
		{10, sclk.Reading{RIM: 37, MOD91: 24, MOD8: 1}, sclk.Reading{RIM: 37, MOD91: 25}},
		// The last RIM is 15 modulo 30, and the next is 0.
		{40, sclk.Reading{RIM: 1<<24 - 1, MOD91: 76}, sclk.Reading{}},
	} {
		require.Equal(t, c.want, NextSnapshot(c.rate, c.from.Time()).Reading())
	}
}
