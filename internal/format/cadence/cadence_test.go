package cadence

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/mode"
)

func TestEveryRateOfTable30HasACadenceThatMeetsIt(t *testing.T) {
	bytes := map[source.ID]float64{source.AACS: 14, source.DDS: 2, source.MAG: 6, source.PLS: 225, source.HIC: 375, source.UVS: 2184, source.EUV: 2184}
	for _, format := range mode.Formats {
		for id, rate := range format {
			found := rate == 0
			for _, c := range Table[source.ID(id)] {
				found = found || c.Rate == rate
				// 75 bytes at 10 bps are a minute, as in GLL-3-280 §3.10.5.8.1.
				made := 8 * 75 / c.Pace(75).Seconds()
				if c.Period > 0 {
					made = 8 * bytes[source.ID(id)] / c.Period.Seconds()
				}
				require.InEpsilon(t, float64(c.Rate)/10, made, 0.08, "%s %+v", source.ID(id), c)
			}
			require.True(t, found, "%s at %d", source.ID(id), rate)
		}
	}
}

func TestAnFIDNamesItsRate(t *testing.T) {
	for kind, rates := range map[*packet.Type]map[uint8]mode.Tenths{
		packet.DDS1: {1: 11, 2: 34, 3: 0},
		packet.EPD1: {1: 50, 2: 100, 3: 150, 4: 200, 5: 300, 6: 400, 0: 0},
		packet.HIC1: {0b0001: 10, 0b0010: 20, 0b1111: 50},
		packet.MAG1: {1: 20, 2: 40, 3: 60, 4: 80, 5: 120, 6: 180},
		packet.PLS1: {1: 50, 2: 100, 3: 150, 4: 200, 5: 300, 6: 400},
		packet.PWL2: {0b0000: 30, 0b0001: 50, 0b1010: 100, 0b0011: 150, 0b0100: 200, 0b0101: 300, 0b1110: 400, 0b0111: 0},
	} {
		for fid, want := range rates {
			c, ok := Of(kind, fid)
			require.Equal(t, want != 0, ok)
			require.Equal(t, want, c.Rate, "%s, FID %d", kind, fid)
		}
	}
}

func TestPLSAt40BitsASecondAlternates67And68MinorFrames(t *testing.T) {
	c, _ := Of(packet.PLS1, 6)
	var frames []int64
	for at := c.Pickup(0); len(frames) < 5; at = c.Pickup(at + 1) {
		frames = append(frames, at.Count(sclk.MinorFrame))
	}
	require.Equal(t, []int64{0, 67, 135, 202, 270}, frames)
}
