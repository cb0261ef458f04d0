package eng

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/tdm"
)

func TestTheEFIDGivesRateAndCommutation(t *testing.T) {
	for literal, want := range map[byte]EFID{
		0b00_0_11_000: {2, tdm.Commutation{CMI: 3}}, 0b01_1_00_000: {10, tdm.Commutation{MRO: true}},
		0b10_0_00_101: {40, tdm.Commutation{MSN: 5}}, 0b11_0_01_001: {1200, tdm.Commutation{CMI: 1, MSN: 1}},
	} {
		require.Equal(t, []byte{literal}, want.Append(nil))
		require.Equal(t, want, ParseEFID([]byte{literal}))
	}
	require.Equal(t, []uint8{4, 8, 32}, []uint8{EFID{Rate: 2}.TimeEvery(), EFID{Rate: 10}.TimeEvery(), EFID{Rate: 40}.TimeEvery()})
}
