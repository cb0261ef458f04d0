package products

import (
	"fmt"
	"image"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/barc"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/raster"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func TestTDMEngineeringHasItsRateItsClockAndItsReadouts(t *testing.T) {
	run := testrun.Example(t, "reset-recovery")
	files, _ := decode(t, run.Frames, run.TDM, run.Manifest)
	assert.Equal(t, run.TDM, files["tdm.bin"].Bytes())
	kinds := map[string]bool{}
	for _, row := range readCSV(t, files, "eng.csv") {
		kinds[row.cell("type")+" "+row.cell("bps")] = true
		own, err := sclk.Parse(row.cell("clock_rim") + ":" + row.cell("subcom_index"))
		require.NoError(t, err)
		require.Equal(t, own.String(), row.cell("sclk"))
		if row.cell("mro") == "1" {
			kinds["readout"] = row.cell("mro_address") != "" && row.cell("mro_byte_32") != ""
		}
	}
	assert.Equal(t, map[string]bool{"ENG1 2": true, "ENG1 10": true, "ENG 10": true, "ENG 40": true, "readout": true}, kinds)
}

// valuesBy returns the rows of a file without their type, apart for TDM formats and packet types.
func valuesBy(t *testing.T, files folder, name string, columns int) (fromTDM, fromPackets []string) {
	for _, row := range readCSV(t, files, name) {
		text := strings.Join(slices.Concat(row.cells[:3], row.cells[4:min(4+columns, len(row.cells))]), ",")
		if kind := packet.Name(row.cell("type")).Type(); kind == nil {
			fromTDM = append(fromTDM, text)
		} else if kind.Class == packet.Playback {
			fromPackets = append(fromPackets, text)
		}
	}
	slices.Sort(fromTDM)
	slices.Sort(fromPackets)
	return fromTDM, fromPackets
}

const toLPB = `{at = "20h", op = "flush"}, {at = "21h", op = "slew", track = 1, tic = 0}, {at = "21h5m", op = "6TMCHG", mode = "LPB"}]`

func TestATapeSentInLPBGivesTheRowsThatPlaybackPacketsGive(t *testing.T) {
	const all = 1 << 10
	for format, c := range map[string]struct {
		packets string
		columns map[string]int
	}{
		"LPW": {`"MAG3", "AACS2", "ENG2", "PWH5", "EPD2"`, map[string]int{"mag": all, "aacs": 6, "eng": all, "pws-waveform": all, "epd": all}},
		"LNR": {`"NIMS4", "PLS2"`, map[string]int{"nims": all, "pls": all}},
		"LPU": {`"NIMS3", "AACS2", "PPR1"`, map[string]int{"nims": all, "aacs": all, "ppr": all}},
		"BPT": {`"PPR3"`, map[string]int{"ppr-bursts": all}},
		"MPW": {`"NIMS2", "PWH2", "PWH5", "MAG2"`, map[string]int{"nims": all, "pws-waveform": all, "mag": all}},
		"MPP": {`"PWH3", "PWH5", "ENG2"`, map[string]int{"pws-waveform": all, "eng": all}},
		"HPW": {`"PWH4", "PWH5"`, map[string]int{"pws-waveform": all}},
		"IM4": {`"NIMS2", "UVS2"`, map[string]int{"nims": all, "uvs": all}},
	} {
		run := testrun.Text(t, fmt.Sprintf(`duration = "22h"
			command = [{at = "0s", op = "6TMCHG", mode = "ZL6"}, {at = "1rim", op = "record", format = %q, for = "14mf"},
			{at = "5rim", op = "playback", packets = [%s]}, `+toLPB, format, c.packets))
		files, _ := decode(t, run.Frames, run.TDM, run.Manifest, CSV)
		for name, columns := range c.columns {
			fromTDM, fromPackets := valuesBy(t, files, name+".csv", columns)
			require.GreaterOrEqual(t, len(fromTDM), 12, "%s %s", format, name)
			require.True(t, slices.Equal(fromPackets, fromTDM), "%s %s: %d and %d rows", format, name, len(fromPackets), len(fromTDM))
		}
	}
}

func TestLPWHasAllTwelveWordsOfAACS(t *testing.T) {
	frame := make([]byte, tdm.LPW.Size())
	copy(frame, "\x03\x91\x5E\xD3\x00\x13")
	copy(frame[4496/8:], "\x00\x01\x00\x02\x00\x03\x00\x04\x00\x05\x00\x06\xFF\xF9\x00\x08\x00\x09\x00\x0A\x00\x0B\xFF\xFF") // Table 10C
	files, _ := decode(t, nil, frame, nil, CSV)
	assert.Equal(t, `sclk,seconds,estimated,type,rotor_ra,rotor_dec,rotor_twist,platform_ra,platform_dec,platform_twist,spin_rate,cone_rate,cross_cone_rate,spin_delta,spin_angle,cone,clock
00000000:00:0:0,0.000,0,LPW,1,2,3,4,5,6,,-7,8,9,10,11,65535
`, files["aacs.csv"].String())
}

func TestEveryImagingFormatGivesTheCamerasPixels(t *testing.T) {
	for format, frames := range map[*tdm.Format]int{tdm.IM8: 13, tdm.AI8: 7, tdm.HIM: 91, tdm.HMA: 46, tdm.HIS: 23, tdm.HCA: 14, tdm.IM4: 14} {
		run := testrun.Text(t, fmt.Sprintf(`duration = "22h"
			command = [{at = "0s", op = "6TMCHG", mode = "ZL6"}, {at = "80mf", op = "record", format = %q, for = "%dmf"}, `+toLPB, format, frames))
		files, summary := decode(t, nil, run.TDM, run.Manifest, Images)
		require.Empty(t, summary.Warnings, format)
		require.Len(t, files, len(run.Pictures), format)
		timing := raster.Of(format)
		for _, p := range run.Pictures {
			source, got := p.Source(), readPicture(t, files, p.Index)
			require.Equal(t, image.Rect(0, 0, timing.Samples, timing.Lines), got.Rect, format)
			for y := range timing.Lines {
				want := slices.Clone(source.Pix[y*source.Stride:][:timing.Samples])
				for x := 0; timing.Summed && x < timing.Samples; x++ {
					at := func(dx, dy int) int { return int(source.GrayAt(2*x+dx, 2*y+dy).Y) }
					want[x] = byte((at(0, 0) + at(0, 1) + at(1, 0) + at(1, 1)) / 4)
				}
				if timing.BARC {
					kept, err := barc.Decode(nil, barc.Append(nil, want, barc.RateControl))
					require.NoError(t, err)
					clear(want[copy(want, kept):])
				}
				require.Equal(t, want, got.Pix[y*got.Stride:][:timing.Samples], "%s line %d", format, y+1)
			}
		}
	}
}

func TestErrorsInHeadersCostAPictureNoLineAndMakeNoOther(t *testing.T) {
	run := testrun.Text(t, `duration = "22h"
		command = [{at = "0s", op = "6TMCHG", mode = "ZL6"}, {at = "80mf", op = "record", format = "IM8", for = "13mf"}, `+toLPB)
	want, _ := decode(t, nil, run.TDM, nil, Images)
	noisy := slices.Clone(run.TDM)
	for i, f := range testrun.TDMFrames(t, run.TDM) {
		if i%7 == 3 {
			noisy[f.Offset+int64(i%tdm.HeaderSize)] ^= 0b1011
		}
	}
	got, summary := decode(t, nil, noisy, nil, Images)
	assert.Empty(t, summary.Warnings)
	assert.Equal(t, want, got)
}

func TestVCDUsDumpedToTapeComeBackByLPB(t *testing.T) {
	const held = `duration = "22h"
		command = [{at = "0s", op = "6TMCHG", mode = "BL0"}, {at = "2h", op = "bdt"}, {at = "3h", op = "6TMCHG", mode = "ZL6"}, `
	byPackets := testrun.Text(t, held+`{at = "4h", op = "playback", packets = ["BDT"]}, {at = "20h", op = "flush"}]`)
	want, _ := decode(t, byPackets.Frames, nil, nil, CSV)
	run := testrun.Text(t, held+toLPB)
	got, summary := decode(t, run.Frames, run.TDM, nil)
	require.Positive(t, summary.DumpedVCDUs)
	assert.EqualValues(t, summary.DumpedVCDUs*vcdu.Size, got["dumped-vcdus.bin"].Len())
	assert.Positive(t, got["dumped-packets.bin"].Len())
	assert.Equal(t, want["mag.csv"].String(), got["mag.csv"].String())

	twice, summary := decode(t, byPackets.Frames, slices.Concat(run.TDM, run.TDM), nil, CSV)
	assert.Empty(t, summary.Warnings)
	assert.Equal(t, want["mag.csv"].String(), twice["mag.csv"].String(), "each is used once, however often it comes")

	run.TDM[len(run.TDM)-1] ^= 1
	noisy, _ := decode(t, nil, run.TDM, nil, CSV)
	for _, row := range readCSV(t, noisy, "mag.csv") {
		require.Equal(t, "1", row.cell("estimated"), "no parity protects the packets' times")
	}
}

// The IUS connector's frames never stop, so they tell what each frame of ELS and ESS should have held.
func TestNoRowHoldsBytesOfAnotherModeOrFrame(t *testing.T) {
	changes := []string{
		`op = "reset"`, `op = "6TMCHG", mode = "KPR"`, `op = "6TMCHG", mode = "LMF"`, `op = "6TMCHG", mode = "LPB"`, `op = "6TMCHG", mode = "ZL6"`,
		`op = "6TMCHG", mode = "ELS"`, `op = "6TMCHG", mode = "ESS"`, `op = "6TMCHG", mode = "ESS"`, `op = "6TMCHG", mode = "ESS"`,
		`op = "modulation", channel = "high", on = false`, `op = "modulation", channel = "high", on = true`, `op = "modulation", channel = "high", on = true`,
	}
	var rows, cut int64
	seeds := int64(60)
	if testing.Short() {
		seeds = 8
	}
	for seed := range uint64(seeds) {
		random, at := rand.New(rand.NewPCG(seed, 0)), 120
		text := `duration = "50m"
			command = [{at = "0s", op = "record", format = "LPW", for = "13mf"}, {at = "1m", op = "slew", track = 1, tic = 0}, {at = "1m", op = "6TMCHG", mode = "ESS"}`
		for range 12 {
			at += 20 * (1 + random.IntN(10)) // whole frames of ESS, so that the signal comes back where it left off
			text += fmt.Sprintf(`, {at = "%ds", %s}`, at, changes[random.IntN(len(changes))])
		}
		truth := map[sclk.Reading][]byte{}
		run := testrun.Fly(t, testrun.Resolve(t, text+"]"), trace.Observer{EHR: func(_ sclk.Time, frame []byte) {
			h, _, _ := tdm.ParseHeader(frame)
			truth[h.Clock] = slices.Clone(frame[tdm.HeaderSize:])
		}})
		for _, f := range testrun.TDMFrames(t, run.TDM) {
			if f.Whole() && f.Format == tdm.ENG {
				require.Equal(t, truth[f.Header.Clock], f.Bytes[tdm.HeaderSize:], "seed %d, %s", seed, f.Header.Clock.Time())
			}
		}
		_, summary := decode(t, nil, run.TDM, nil, CSV)
		assert.Zero(t, summary.Estimated, "seed %d", seed)
		assert.Equal(t, summary.CutTDMFrames > 0, len(summary.Warnings) == 1)
		rows, cut = rows+summary.TDMFrames, cut+summary.CutTDMFrames
	}
	assert.Greater(t, cut, seeds)
	assert.Greater(t, rows, 10*cut)
}

func TestAClockThatIsContradictedIsMarked(t *testing.T) {
	run := testrun.Text(t, `duration = "3m"`+"\n"+`command = [{at = "0s", op = "6TMCHG", mode = "ESS"}]`)
	clean, _ := decode(t, nil, run.TDM, nil, CSV)
	want := readCSV(t, clean, "eng.csv")
	const headerRIM, index, ownRIM = 7, 12, 14
	for hit := range want {
		for _, at := range []int{headerRIM, index, ownRIM} {
			noisy := slices.Clone(run.TDM)
			noisy[100*hit+at] ^= 4
			files, _ := decode(t, nil, noisy, nil, CSV)
			for i, row := range readCSV(t, files, "eng.csv") {
				require.Equal(t, i == hit, row.cell("estimated") == "1", "byte %d of frame %d", at, hit)
				if i > 0 || hit > 0 {
					require.Equal(t, want[i].cell("sclk"), row.cell("sclk"))
				}
			}
		}
	}
}
