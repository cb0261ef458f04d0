package packet

import (
	"encoding/hex"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
)

func fromHex(tb testing.TB, text string) []byte {
	tb.Helper()
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	require.NoError(tb, err)
	return data
}

func TestHeadersHaveTheirBytes(t *testing.T) {
	at := sclk.Reading{RIM: 0xABCDEF, MOD91: 0x27, MOD10: 7}.Time()
	for _, c := range []struct {
		kind   *Type
		timed  bool
		fid    uint8
		size   int
		header string
		kept   sclk.Reading
	}{
		{ENG1, true, 0, 356, "B8 B2 05 ABCDEF 27", sclk.Reading{RIM: 0xABCDEF, MOD91: 0x27}},
		{ENG1, false, 0, 356, "38 B2 05", sclk.Reading{}},
		{AACS1, true, 0, 14, "B5 07 05 ABCDEF", sclk.Reading{RIM: 0xABCDEF}},
		{MAG1, true, 6, 180, "B2 5A 05 6 BCDEF 27", sclk.Reading{RIM: 0xBCDEF, MOD91: 0x27}},
		{MAG1, false, 6, 180, "32 5A 05 6 0", sclk.Reading{}},
		{HIC1, true, 3, 375, "AB BB 85 3 BCDEF", sclk.Reading{RIM: 0xBCDEF}},
		{NIMS1, true, 0, 511, "AE FF 85 ABCDEF 4F", sclk.Reading{RIM: 0xABCDEF, MOD91: 0x27, MOD10: 5}},
		{NIMS1, false, 0, 1, "2E 00 85", sclk.Reading{}},
		{NIMS7, true, 8, 2, "A8 01 05 8 BCDEF 4F", sclk.Reading{RIM: 0xBCDEF, MOD91: 0x27, MOD10: 5}},
		{NIMS7, false, 8, 2, "28 01 05 8 0 4F", sclk.Reading{MOD91: 0x27, MOD10: 5}},
		{PWH2, true, 0x73, 256, "8F 80 05 73 ABCDEF 27", sclk.Reading{RIM: 0xABCDEF, MOD91: 0x27}},
		{PWH2, false, 0x73, 64, "0F 20 05 73", sclk.Reading{}},
	} {
		p := Packet{Type: c.kind, PSN: 5, FID: c.fid, Timed: c.timed, Time: at, Data: slices.Repeat([]byte{0x39}, c.size)}
		literal := append(fromHex(t, c.header), p.Data...)
		require.Equal(t, literal, p.Append(nil), c.header)
		got, err := Parse(append(literal, 0xFF))
		require.NoError(t, err)
		p.Time = c.kept.Time()
		require.Equal(t, p, got, c.header)
	}
}

func TestPacketsHaveTheTotalLengthsOfTheirSections(t *testing.T) {
	for kind, want := range map[*Type][2]int{
		ENG1: {363, 359}, AACS1: {258, 255}, DDS1: {189, 186}, DDS2: {263, 259}, EPD2: {235, 231}, HIC2: {247, 243},
		EUV1: {279, 276}, EUV2: {259, 255}, MAG1: {187, 184}, MAG2: {487, 483}, NIMS1: {518, 514}, PLS1: {232, 229},
		PLS2: {466, 462}, PPR1: {367, 363}, PPR3: {314, 311}, PWH2: {264, 260}, PWH3: {328, 324}, PWH4: {402, 398},
		PWH5: {440, 436}, PWL1: {518, 515}, PWL3: {247, 243}, SSI1: {518, 515}, SSI2: {333, 330}, UVS1: {279, 276}, UVS2: {427, 423},
		// The sections say 382/380 and 518/514, which their own fields do not add up to.
		HIC1: {381, 379}, NIMS2: {518, 516},
	} {
		data := make([]byte, kind.MaxSize)
		require.Equal(t, want, [2]int{(&Packet{Type: kind, Timed: true, Data: data}).Len(), (&Packet{Type: kind, Data: data}).Len()}, kind.Name)
	}
}

func TestAShortTimeIsCompletedFromOneNearby(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, row := range sections {
		for _, rim := range []sclk.Duration{1<<20 - 1, 1 << 20, 5 << 20, 1<<24 - 1, 1 << 24} {
			at := sclk.Time(rim * sclk.RIM).Add(sclk.Duration(rng.Int64N(int64(sclk.RIM))))
			got, err := Parse((&Packet{Type: row.kind, Timed: true, Time: at, Data: []byte{1}}).Append(nil))
			require.NoError(t, err)
			step := row.kind.Time.Step
			if row.kind.HalfFrame {
				step = sclk.HalfFrame
			}
			require.Equal(t, at.Floor(step), got.FullTime(at.Add(sclk.Duration(rng.IntN(601)-300)*sclk.Day)), row.kind.Name)
		}
	}
}

func TestWhatIsNoPacketIsToldFromWhatIsCutShort(t *testing.T) {
	for text, want := range map[string]error{
		"": ErrTruncated, "B2 03": ErrTruncated, "B2 03 00 10 00": ErrTruncated, "32 03 00 10 0102030405": ErrTruncated,
		"00 00 00": ErrCorrupt, "17 00 00": ErrCorrupt, "39 00 00": ErrCorrupt, "3A 00 00": ErrCorrupt,
	} {
		_, err := Parse(fromHex(t, text))
		require.ErrorIs(t, err, want, text)
	}
}

func TestCheckHoldsTheSizesOfAType(t *testing.T) {
	for size, legal := range map[int]bool{0: false, 6: true, 7: false, 180: true, 186: false} {
		require.Equal(t, legal, (&Packet{Type: MAG1, Data: make([]byte, size)}).Check() == nil, "%d bytes", size)
	}
}

func TestCheckReportsACountBeyondTheRIM(t *testing.T) {
	for text, legal := range map[string]bool{
		"9E 00 80 1 00000 5A 00": true, "9E 00 80 1 00000 5B 00": false, // SSI1's MOD91
		"05 00 80 0 0 B5 00": true, "05 00 80 0 0 B6 00": false, // NIMS2's half frame
	} {
		p, err := Parse(fromHex(t, text))
		require.NoError(t, err)
		require.Equal(t, legal, p.Check() == nil, text)
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{"B2 03 05 6BCDEF27 010203040506", "28 01 05 80 4F 0102", "8F 00 05 73 ABCDEF 27"} {
		f.Add(fromHex(f, text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := Parse(data)
		if err != nil || p.badCount {
			return
		}
		want := slices.Clone(data[:p.Len()])
		if p.Type.FIDBits == 4 && !p.Timed {
			want[3] &= 0xF0 // the padding is ignored
		}
		require.Equal(t, want, p.Append(nil))
	})
}
