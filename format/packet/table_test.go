package packet

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/tdm"
)

func TestTable28(t *testing.T) {
	footnotes := strings.NewReplacer("LPW*", "LPW MPW MPP HPW HIM HMA HCA HIS IM4 IM8 AI8", "#", "MPW HPW HIM HMA HCA HIS IM4 IM8 AI8")
	classes := map[Class]int{FILL.Class: 1}
	for _, row := range []struct {
		name                  Name
		apid                  APID
		class                 Class
		channels, coder, from string
	}{
		{"AACS1", 53, RealTime, "1,5", "", ""},
		{"AACS2", 14, Playback, "2,6", "", "LPW* LNR LPU"},
		{"AACS3", 37, Playback, "2,6", "Rice", "LPW* LNR LPU"},
		{"AACS4", 29, Coverage, "3,7", "", ""},
		{"DDS1", 48, RealTime, "1,5", "", ""},
		{"DDS2", 9, Playback, "2,6", "", "LPW* LNR"},
		{"DDS3", 25, Coverage, "3,7", "", ""},
		{"ENG1", 56, RealTime, "0", "", ""},
		{"ENG2", 20, Playback, "2,6", "", "LPW* LNR"},
		{"EPD1", 49, RealTime, "1,5", "", ""},
		{"EPD2", 10, Playback, "2,6", "", "LPW* LNR"},
		{"EPD3", 26, Coverage, "3,7", "", ""},
		{"EUV1", 44, RealTime, "1,5", "", ""},
		{"EUV2", 3, Playback, "2,6", "", "LPW* LNR"},
		{"HIC1", 43, RealTime, "1,5", "", ""},
		{"HIC2", 2, Playback, "2,6", "", "LPW* LNR"},
		{"HIC3", 22, Coverage, "3,7", "", ""},
		{"MAG1", 50, RealTime, "1,5", "", ""},
		{"MAG2", 12, Playback, "2,6", "", "LPW* LNR"},
		{"MAG3", 35, Playback, "2,6", "Rice", "LPW* LNR"},
		{"MAG4", 27, Coverage, "3,7", "", ""},
		{"NIMS1", 46, RealTime, "1,5", "", ""},
		{"NIMS2", 5, Playback, "2,6", "", "#"},
		{"NIMS3", 6, Playback, "2,6", "", "LPU"},
		{"NIMS4", 7, Playback, "2,6", "", "LNR"},
		{"NIMS5", 38, Playback, "2,6", "Rice", "#"},
		{"NIMS6", 39, Playback, "2,6", "Rice", "LPU"},
		{"NIMS7", 40, Playback, "2,6", "Rice", "LNR"},
		{"OPN1", 54, RealTime, "0", "", ""},
		{"OPN2", 55, RealTime, "0", "", ""},
		{"OPN3", 18, Playback, "0", "", "IM8"},
		{"OPN4", 19, Playback, "0", "", "IM8"},
		{"PLS1", 45, RealTime, "1,5", "", ""},
		{"PLS2", 4, Playback, "2,6", "", "LPW* LNR"},
		{"PLS3", 34, Playback, "2,6", "Rice", "LPW* LNR"},
		{"PLS4", 24, Coverage, "3,7", "", ""},
		{"PPR1", 11, Playback, "2,6", "", "LPW* LNR LPU"},
		{"PPR2", 36, Playback, "2,6", "Rice", "LPW* LNR LPU"},
		{"PPR3", 21, Playback, "2,6", "", "BPT"},
		{"PPR4", 41, Playback, "2,6", "Rice", "BPT"},
		{"PWH1", 47, RealTime, "4", "", ""},
		{"PWH2", 15, Playback, "2,6", "", "MPW"},
		{"PWH3", 16, Playback, "2,6", "", "MPP"},
		{"PWH4", 17, Playback, "2,6", "", "HPW"},
		{"PWH5", 8, Playback, "2,6", "", "LPW*"},
		{"PWL1", 51, RealTime, "1,5", "ICT", ""},
		{"PWL2", 52, RealTime, "1,5", "ICT", ""},
		{"PWL3", 13, Playback, "2,6", "", "LPW* LNR"},
		{"PWL4", 28, Coverage, "3,7", "", ""},
		{"SSI1", 30, Playback, "2,6", "ICT", "HIM HMA HIS IM8 AI8"},
		{"SSI2", 31, Playback, "2,6", "BARC", "HCA IM4"},
		{"SSI3", 32, Playback, "2,6", "", "LPW* LNR"},
		{"UVS1", 42, RealTime, "1,5", "", ""},
		{"UVS2", 1, Playback, "2,6", "", "LPW* LNR LPU"},
		{"UVS3", 33, Playback, "2,6", "Rice", "LPW* LNR LPU"},
	} {
		got := row.apid.Type()
		require.Same(t, row.name.Type(), got)
		require.Equal(t, []string{string(row.class), row.coder}, []string{string(got.Class), got.Coder}, row.name)
		if strings.Contains(row.channels, ",") {
			require.Equal(t, row.channels, fmt.Sprintf("%d,%d", got.VCID, got.VCID.Dumped()), row.name)
			require.Equal(t, got.VCID, got.VCID.Dumped().Home())
		} else {
			require.Equal(t, row.channels, fmt.Sprint(got.VCID), row.name)
		}
		var from []string
		for _, f := range tdm.Recordable {
			if got.PlaysFrom(f) {
				from = append(from, f.Name)
				require.True(t, f.Has(got.Field) || f.Has(tdm.EmbeddedLPW) && tdm.LPW.Has(got.Field), "%s from %s", got, f)
			}
		}
		require.ElementsMatch(t, strings.Fields(footnotes.Replace(row.from)), from, row.name)
		classes[got.Class]++
	}
	require.Equal(t, map[Class]int{RealTime: 15, Playback: 33, Coverage: 7, Filler: 1}, classes, "GLL-3-280 §3.10.1")
	require.Len(t, Types, 56)
	require.Same(t, FILL, APID(0x39).Type())
	require.Same(t, MAG3, Name("mag3").Type())
	require.Nil(t, APID(23).Type())
}

// sections holds the table in each type's own section. Time is in every so many packets, and
// perhaps in the first. A size that is given only as a maximum starts at 1.
var sections = []struct {
	kind        *Type
	section     string
	fidBits     int
	time        string
	every       PSN
	first       bool
	least, most int
}{
	{ENG1, "3.10.5.1.1", 0, "R-R-R-mf", 32, false, 356, 356}, // at 40 bps
	{ENG2, "3.10.5.1.2", 0, "R-R-R-mf", 1, false, 89, 356},
	{AACS1, "3.10.5.2.1", 0, "R-R-R", 32, false, 14, 252},
	{AACS2, "3.10.5.2.2", 0, "R-R-R-mf", 1, false, 12, 480},
	{AACS3, "3.10.5.2.3", 0, "R-R-R-mf", 1, false, 1, 480},
	{AACS4, "3.10.5.2.4", 0, "R-R-R-mf", 1, false, 12, 216},
	{DDS1, "3.10.5.3.1", 4, "1/2R-R-R-mf", 8, true, 2, 182},
	{DDS2, "3.10.5.3.2", 0, "R-R-R-mf", 8, true, 2, 256},
	{DDS3, "3.10.5.3.3", 0, "R-R-R-mf", 1, false, 2, 62},
	{EPD1, "3.10.5.4.1", 4, "1/2R-R-R-mf", 2, false, 35, 508}, // rate packets always, event packets never
	{EPD2, "3.10.5.4.2", 0, "R-R-R-mf", 16, true, 76, 228},
	{EPD3, "3.10.5.4.3", 0, "R-R-R-mf", 1, false, 76, 228},
	{HIC1, "3.10.5.5.1", 4, "1/2R-R-R", 4, true, 94, 375},
	{HIC2, "3.10.5.5.2", 0, "R-R-R-mf", 16, true, 12, 240},
	{HIC3, "3.10.5.5.3", 0, "R-R-R-mf", 1, false, 12, 216},
	{EUV1, "3.10.5.6.1", 0, "R-R-R", 8, true, 273, 273}, // the first of a set of eight
	{EUV2, "3.10.5.6.2", 0, "R-R-R-mf", 16, true, 12, 252},
	{MAG1, "3.10.5.7.1", 4, "1/2R-R-R-mf", 16, true, 6, 180},
	{MAG2, "3.10.5.7.2", 0, "R-R-R-mf", 16, true, 20, 480},
	{MAG3, "3.10.5.7.3", 0, "R-R-R-mf", 16, true, 1, 480},
	{MAG4, "3.10.5.7.4", 0, "R-R-R-mf", 1, false, 20, 360},
	{NIMS1, "3.10.5.8.1", 0, "R-R-R-mf/2", 16, true, 1, 511},
	{NIMS2, "3.10.5.8.2", 4, "1/2R-R-R", 128, true, 1, 511},
	{NIMS3, "3.10.5.8.3", 4, "1/2R-R-R", 128, true, 1, 511},
	{NIMS4, "3.10.5.8.4", 4, "1/2R-R-R", 128, true, 1, 511},
	{NIMS5, "3.10.5.8.5", 4, "1/2R-R-R", 128, true, 1, 511},
	{NIMS6, "3.10.5.8.6", 4, "1/2R-R-R", 128, true, 1, 511},
	{NIMS7, "3.10.5.8.7", 4, "1/2R-R-R", 128, true, 1, 511},
	{PLS1, "3.10.5.9.1", 4, "1/2R-R-R-mf", 16, true, 225, 225},
	{PLS2, "3.10.5.9.2", 0, "R-R-R-mf", 16, true, 51, 459},
	{PLS3, "3.10.5.9.3", 0, "R-R-R-mf", 16, true, 1, 459},
	{PLS4, "3.10.5.9.4", 0, "R-R-R-mf", 1, false, 51, 255},
	{PPR1, "3.10.5.10.1", 0, "R-R-R-mf", 32, true, 18, 360},
	{PPR2, "3.10.5.10.2", 0, "R-R-R-mf", 32, true, 1, 360},
	{PPR3, "3.10.5.10.3", 0, "R-R-R", 128, true, 308, 308},
	{PPR4, "3.10.5.10.4", 0, "R-R-R", 128, true, 1, 308},
	{PWH1, "3.10.5.11.1", 0, "R-R-R-mf", 1, false, 435, 435},
	{PWH2, "3.10.5.11.2", 8, "R-R-R-mf", 16, true, 64, 256},
	{PWH3, "3.10.5.11.3", 8, "R-R-R-mf", 16, true, 160, 320},
	{PWH4, "3.10.5.11.4", 8, "R-R-R-mf", 16, true, 394, 394},
	{PWH5, "3.10.5.11.5", 8, "R-R-R-mf", 16, true, 216, 432},
	{PWL1, "3.10.5.12.1", 4, "1/2R-R-R-mf", 32, true, 1, 511},
	{PWL2, "3.10.5.12.2", 4, "1/2R-R-R-mf", 32, true, 1, 511},
	{PWL3, "3.10.5.12.3", 0, "R-R-R-mf", 32, true, 20, 240},
	{PWL4, "3.10.5.12.4", 0, "R-R-R-mf", 1, false, 20, 360},
	{SSI1, "3.10.5.13.1", 4, "1/2R-R-R-mf", 64, true, 1, 511},
	{SSI2, "3.10.5.13.2", 4, "1/2R-R-R-mf", 64, true, 326, 326},
	{SSI3, "3.10.5.13.3", 4, "1/2R-R-R-mf", 1, false, 13, 15},
	{OPN1, "3.10.5.14.1", 0, "R-R-R-mf", 1, false, 1, 511},
	{OPN2, "3.10.5.14.2", 0, "R-R-R-mf", 1, false, 6, 511}, // five bytes and a pixel
	{OPN3, "3.10.5.14.3", 0, "R-R-R-mf", 1, false, 1, 511},
	{OPN4, "3.10.5.14.4", 0, "R-R-R-mf", 1, false, 6, 511}, // five bytes and a pixel
	{UVS1, "3.10.5.15.1", 0, "R-R-R", 8, true, 273, 273},   // the first of a set of eight
	{UVS2, "3.10.5.15.2", 0, "R-R-R-mf", 16, true, 84, 420},
	{UVS3, "3.10.5.15.3", 0, "R-R-R-mf", 16, true, 1, 420},
}

func TestEveryTypeFollowsItsSection(t *testing.T) {
	require.Len(t, sections, 55)
	for _, want := range sections {
		got := want.kind
		require.Equal(t, []string{want.section, want.time}, []string{got.Section, got.Time.Name}, got.Name)
		require.Equal(t, []int{want.fidBits, want.least, want.most}, []int{got.FIDBits, got.MinSize, got.MaxSize}, got.Name)
		for n := range PSN(128) {
			require.Equal(t, n%want.every == 0, got.NeedsTime(n, false), "%s, PSN %d", got, n)
		}
		require.Equal(t, want.first || want.every == 1, got.NeedsTime(1, true), got.Name)
	}
}

func TestNinePairsShareASequenceNumber(t *testing.T) {
	var pairs []string
	for _, kind := range Types {
		if kind.Counter() != kind {
			pairs = append(pairs, fmt.Sprintf("%s/%s", kind.Counter(), kind))
		}
	}
	require.Equal(t, "AACS2/AACS3 MAG2/MAG3 NIMS2/NIMS5 NIMS3/NIMS6 NIMS4/NIMS7 PLS2/PLS3 PPR1/PPR2 PPR3/PPR4 UVS2/UVS3", strings.Join(pairs, " "))
	require.Equal(t, []PSN{127, 0}, []PSN{PSN(126).Next(), PSN(127).Next()})
}
