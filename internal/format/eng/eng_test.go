package eng

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/layout"
)

func TestTheAreasHaveTheirPublishedSizes(t *testing.T) {
	var sizes []int
	for _, part := range []layout.Layout{hlm1A, llm1A, llm2A, hlm1B, llm1B, llm2B, aacs, Fixed, Readout} {
		sizes = append(sizes, part.Bits())
	}
	require.Equal(t, []int{40, 48, 16, 40, 48, 16, 128, 344, 280}, sizes)
	for _, name := range Packets {
		require.Equal(t, 40, name.Layout().Bits(), name)
	}
	for _, m := range []*Map{nil, {}, &DefaultMaps[0]} {
		require.Equal(t, []int{704, 704}, []int{m.Layout(90, false).Bits(), m.Layout(90, true).Bits()})
	}
}

func TestNoTwoChannelsShareAName(t *testing.T) {
	all := slices.Concat(Fixed, Readout)
	for _, name := range Packets {
		all = append(all, name.Layout()...)
	}
	seen := map[string]bool{}
	for name := range all.Values() {
		require.False(t, seen[name] && name != "spare", name)
		seen[name] = true
	}
	for name := range Scales {
		require.True(t, seen[name], name)
	}
}

func TestEveryBuiltInMapSendsEveryPacketInAMajorFrame(t *testing.T) {
	for cmi := range DefaultMaps {
		sent, duringReadout := map[PacketName]bool{Empty: true}, map[PacketName]bool{}
		for index := range 91 {
			for slot := range Slots {
				name := DefaultMaps[cmi].Packet(slot, index)
				sent[name], duringReadout[name] = true, slot >= ReadoutSlots
			}
		}
		require.Equal(t, Packets, slices.Sorted(maps.Keys(sent)))
		require.True(t, duringReadout["command16"] && duringReadout["sequence"])
	}
}

func TestValuesFollowTheFieldsOwnIndex(t *testing.T) {
	field := make([]byte, Size)
	field[0] = 4
	copy(field[43:], []byte{0x12, 0x34, 0xFF, 0xF0, 0x02})
	m := &Map{0: {"power", "aacs_scan", "radio"}}

	got := maps.Collect(m.Values(field, false))
	require.Equal(t, []int64{4, 0x1234, -1, 2}, []int64{got["subcom_index"], got["cone_angle"], got["cone_rate"], got["cross_cone_rate"]})
	require.NotContains(t, got, "spare")

	got = maps.Collect(m.Values(field, true))
	require.Equal(t, []int64{0x12, 0x34FF, 0xF0}, []int64{got["mro_source"], got["mro_address"], got["mro_byte_1"]})
	require.NotContains(t, got, "cone_angle")

	require.Equal(t, int64(0x34), maps.Collect((*Map)(nil).Values(field, false))["variable_2"])
}

func TestAnalogValuesBecomeEightBits(t *testing.T) {
	for v, dn := range map[Milli]uint8{-100: 0, 0: 0, 5: 0, 6: 1, 1500: 128, 2988: 255, 3000: 255, 9000: 255} {
		require.Equal(t, dn, Scales["adc_low"].DN(v), "%d mV", v)
	}
	require.Equal(t, Scale{"degC", -78, 100}, Scales["cds_temp"])
	require.Equal(t, Scale{"degC", -102, 74}, Scales["mag_temp"])
	require.Equal(t, 11.0, Scales["cds_temp"].Value(128))
	for name, s := range Scales {
		for dn := range 256 {
			require.Equal(t, uint8(dn), s.DN(Milli(1000*s.Value(uint8(dn)))), name)
		}
	}
}
