package science

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/sclk"
)

func TestLayoutsHaveTheSizesOfTheSpecification(t *testing.T) {
	for name, c := range map[string]struct {
		layout layout.Layout
		bits   int
	}{
		// Table 10A.
		"UVS": {UVS, 672}, "HIC": {HIC, 96}, "EUV": {EUV, 96}, "SSI": {SSIStatus, 96}, "PLS": {PLS, 408}, "NIMS": {NIMSStatus, 24},
		"DDS": {DDS, 16}, "EPD": {EPD, 400 + 208}, "PPR": {PPR, 144}, "MAG": {MAG, 80 + 80}, "PWS": {PWSLow, 160}, "AACS": {AACS, 192},
		// Tables 10D, 10E and 11, and §3.10.5.
		"AACS in LPU": {AACSPointing, 96}, "BPT": {BurstSet, 144 + 32}, "NIMS unit": {NIMSUnit, 768}, "AACS1": {AACSRealTime, 112},
		"MAG1": {MAGRealTime, 48}, "PLS1": {PLSRealTime, 1800}, "HIC1": {HICRealTime, 3000}, "UVS1": {Sum, 2184 * 8},
	} {
		require.Equal(t, c.bits, c.layout.Bits(), name)
	}
}

func TestABurstSetDropsPPRsSecondByteAndAddsThePlatform(t *testing.T) {
	got := AppendBurstSet([]byte("|"), sclk.Time(9*sclk.RIM+'0'*sclk.MinorFrame), []byte("abcdefghijklmnopqr"), []byte("......RADE.............."))
	require.Equal(t, "|0acdefghijklmnopqrRADE", string(got))
}

func TestAUnitHoldsFourPositionsOfEveryDetector(t *testing.T) {
	h := NIMSHalf{Detectors: Detector(1) | Detector(2) | Detector(17), MirrorDown: true, Error: 2}
	h.Samples[0][4], h.Samples[1][4], h.Samples[0][5], h.Samples[16][7] = 0x3FF, 0x001, 0x201, 0x155
	unit := slices.Repeat([]byte{0xAA}, 96)
	h.PutUnit(unit, 1)

	want := make([]byte, 96)
	copy(want, []byte{0b00000_10_1, 85, 0, 0, 0, 0, 0, 0, 0x01, 0x80, 0x01, 0xFF, 0xC0, 0x10})
	copy(want[11+21:], []byte{0b00_100000, 0b0001_0000}) // sample 17 starts at bit 170
	copy(want[94:], []byte{0x01, 0x55})
	require.Equal(t, want, unit)
}

func randomScan(rng *rand.Rand) (h NIMSHalf, units []byte) {
	h = NIMSHalf{Detectors: AllDetectors & NIMSMask(rng.Uint32()|rng.Uint32()), MirrorDown: rng.IntN(2) == 1, Error: uint8(rng.IntN(4))}
	for d := range h.Samples {
		for p := range h.Samples[d] {
			if h.Detectors&Detector(d+1) != 0 {
				h.Samples[d][p] = uint16(rng.IntN(1024))
			}
		}
	}
	units = make([]byte, 5*96)
	for rti := range 5 {
		h.PutUnit(units[rti*96:], rti)
	}
	return h, units
}

func TestACutKeepsTheLowestDetectorsThatFit(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		up, first := randomScan(rng)
		down, second := randomScan(rng)
		var got NIMSHalf
		got.Parse(first)
		require.Equal(t, up, got)

		for size, room := range map[int]int{514: 10, 216: 4} {
			cut := AppendNIMSCut([]byte{0xAA}, size, slices.Concat(first, second))[1:]
			require.Len(t, cut, size)
			for half, want := range []NIMSHalf{up, down} {
				for d, kept := 0, 0; d < NIMSDetectors; d++ {
					if want.Detectors&Detector(d+1) != 0 {
						kept++
					}
					if kept > room {
						want.Detectors, want.Samples[d] = want.Detectors&^Detector(d+1), [NIMSPositions]uint16{}
					}
				}
				got.ParseCut(cut, half)
				require.Equal(t, want, got)
			}
		}
	}
}

func TestACutStartsWithFlagsAndMask(t *testing.T) {
	h, units := NIMSHalf{Detectors: Detector(3), MirrorDown: true}, make([]byte, 960)
	h.Samples[2][0], h.Samples[2][19] = 0x3FF, 0x3FF
	for rti := range 5 {
		h.PutUnit(units[480+rti*96:], rti)
	}
	want := make([]byte, 216)
	copy(want[108:], []byte{0x01, 0x00, 0x40, 0x00, 0xFF, 0xC0})
	copy(want[108+4+23:], []byte{0x03, 0xFF})
	require.Equal(t, want, AppendNIMSCut(nil, 216, units))
}

func FuzzNIMS(f *testing.F) {
	_, units := randomScan(rand.New(rand.NewPCG(1, 1)))
	f.Add(units)
	f.Fuzz(func(t *testing.T, data []byte) {
		units := append(slices.Clone(data), make([]byte, 960)...)
		var whole, cut NIMSHalf
		cut.ParseCut(units[:216], 1)
		whole.Parse(units)
		cut.ParseCut(AppendNIMSCut(nil, 514, units), 0)
		require.Zero(t, cut.Detectors&^whole.Detectors)
		require.Equal(t, whole.Samples[:10], cut.Samples[:10])
	})
}

func TestSettingsAreDistinctAndTheirDefaultsInRange(t *testing.T) {
	seen := map[string]bool{}
	for _, s := range Settings {
		name := s.Source.String() + " " + s.Name
		require.False(t, seen[name], name)
		require.True(t, s.Min <= s.Default && s.Default < s.Max, name)
		seen[name] = true
	}
}

func TestValuesAreWrittenAsAScenarioHasThem(t *testing.T) {
	text, err := json.Marshal(Values{{SSIBARC, 1}, {SlewRate, 0.25}})
	require.NoError(t, err)
	require.JSONEq(t, `{"barc": "information_preserving", "slew_rate": 0.25}`, string(text))
}
