package ontape

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
)

func TestTable11bAndTheTablesOfIM8(t *testing.T) {
	for _, table := range []struct {
		format  *tdm.Format
		content tdm.Content
		rows    map[string]string // the frame that has the first piece, and the unit
	}{
		{tdm.MPW, tdm.EmbeddedLPW, map[string]string{"7:0:0": "6:90", "7:1:0": "7:0", "7:2:0": "7:1", "7:90:0": "7:89"}},
		{tdm.IM8, tdm.EmbeddedLPW, map[string]string{"7:0:1": "6:90", "7:1:1": "7:0", "7:2:1": "7:1", "7:90:1": "7:89"}},
		{tdm.IM8, tdm.NIMS, map[string]string{"7:0:0": "6:90:9", "7:0:1": "7:0:0", "7:0:9": "7:0:8", "7:1:0": "7:0:9", "7:90:9": "7:90:8"}},
		{tdm.HIM, tdm.NIMS, map[string]string{"7:3:4": "7:3:4"}},
	} {
		for carrier, want := range table.rows {
			unit, segment := Segment(table.format, table.content, clock(t, carrier))
			require.Equal(t, clock(t, want), unit, carrier)
			require.Zero(t, segment)
		}
	}
}

func TestSegmentsFollowTheFormulas(t *testing.T) {
	// GLL-3-280 §3.9.5.3 and §3.9.15.3. The formula for 1/80 LPW prints 7194 where its table needs 7192.
	for _, c := range []struct {
		formats                  []*tdm.Format
		content                  tdm.Content
		constant, frames, pieces int
		unit                     sclk.Duration
	}{
		{[]*tdm.Format{tdm.MPW, tdm.MPP, tdm.HPW, tdm.HIM, tdm.HMA, tdm.HCA, tdm.HIS}, tdm.EmbeddedLPW, 900, 910, 10, sclk.MinorFrame},
		{[]*tdm.Format{tdm.IM4, tdm.IM8, tdm.AI8}, tdm.EmbeddedLPW, 7192, 7280, 80, sclk.MinorFrame},
		{[]*tdm.Format{tdm.IM4, tdm.IM8, tdm.AI8}, tdm.NIMS, 7272, 7280, 8, sclk.RTI},
	} {
		for _, f := range c.formats {
			for n := range c.frames {
				unit, segment := Segment(f, c.content, sclk.Time(sclk.Duration(n)*f.Period()))
				s := (c.constant + n) % c.frames
				require.Equal(t, [2]int{s / c.pieces, s % c.pieces}, [2]int{int(unit.Sub(unit.Floor(sclk.RIM)) / c.unit), segment})
			}
		}
	}
}

// assemble feeds carriers whose pieces hold their own numbers, but for one that is lost, at the times that
// their headers would show. It returns the clock of each unit that comes out.
func assemble(t *testing.T, f *tdm.Format, from string, frames, lost int) (units []string) {
	a := Assembler{Content: tdm.EmbeddedLPW}
	for n := range frames {
		at, frame := clock(t, from).Add(sclk.Duration(n)*f.Period()), make([]byte, f.Size())
		_, segment := Segment(f, tdm.EmbeddedLPW, at)
		f.Part(frame, tdm.EmbeddedLPW, 0)[0] = byte(segment)
		if n == lost {
			continue
		}
		unit, data := a.Add(f, at.Wrapped(), frame)
		if data == nil {
			continue
		}
		require.Len(t, data, 640)
		for i := range 640 / f.SizeOf(tdm.EmbeddedLPW) {
			require.Equal(t, byte(i), data[i*f.SizeOf(tdm.EmbeddedLPW)])
		}
		units = append(units, unit.String())
	}
	return units
}

func TestOnlyWholeUnitsAreAssembled(t *testing.T) {
	require.Equal(t, []string{"00000007:00:0:0", "00000007:02:0:0"}, assemble(t, tdm.MPW, "7:0:5", 44, 19))
	require.Equal(t, []string{"00000006:90:0:0"}, assemble(t, tdm.IM8, "7:0:0", 167, -1))
}

func TestAUnitIsAssembledAcrossTheWrapOfTheRIM(t *testing.T) {
	require.Equal(t, []string{"16777215:89:0:0", "16777215:90:0:0"}, assemble(t, tdm.IM8, "16777215:90:1", 160, -1))
}

func TestMarkersAreTables10HAnd10I(t *testing.T) {
	for f, id := range map[*tdm.Format]byte{tdm.EOTR: 0x1C, tdm.BOTR: 0x1D} {
		frame := Marker(f, 3)
		require.Equal(t, append([]byte{0x03, 0x91, 0x5E, 0xD3, 0x00, id, 0xAA, 0xAA, 3}, slices.Repeat([]byte{0xAA}, 3+628)...), frame)
		_, got, err := tdm.ParseHeader(frame)
		require.NoError(t, err)
		require.Same(t, f, got)
	}
}

func TestAllButThreeFormatsCarryTheLowRateScience(t *testing.T) {
	require.Equal(t, []*tdm.Format{tdm.BDT, tdm.LPU, tdm.BPT}, slices.DeleteFunc(slices.Clone(tdm.Recordable), CarriesLowRate))
}

func clock(t *testing.T, text string) sclk.Time {
	t.Helper()
	at, err := sclk.Parse(text)
	require.NoError(t, err)
	return at
}
