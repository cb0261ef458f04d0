package inspect

import (
	"encoding/hex"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
)

func fromHex(tb testing.TB, text string) []byte {
	tb.Helper()
	b, err := hex.DecodeString(text)
	require.NoError(tb, err)
	return b
}

func noise(seed byte, n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(b)
	return b
}

func valuesOf(tb testing.TB, l layer.Layer, unit []byte) map[string]int64 {
	tb.Helper()
	fields, err := Maps{}.Fields(l, unit)
	require.NoError(tb, err)
	return maps.Collect(Values(fields))
}

func transferFrame(tb testing.TB, n frame.Number, vcdus []byte) []byte {
	tb.Helper()
	coder, err := frame.NewCoder(frame.DefaultProfile())
	require.NoError(tb, err)
	return coder.Append(nil, n, vcdus)
}

func tdmFrame(f *tdm.Format) []byte {
	b := noise(1, f.Size())
	tdm.Header{Record: f.ID}.Put(b)
	clear(b[tdm.HeaderSize:][:4]) // the same clock, in any engineering field
	return b
}

const mag1 = "B20605" + "3ABCDE2A" + "0001FFFE7FFF" + "800000000100"

func TestPacketFieldsHaveTheLayoutsNames(t *testing.T) {
	assert.Equal(t, map[string]int64{
		"time_flag": 1, "apid": 50, "size": 12, "psn": 5, "fid": 3, "rim": 0xABCDE, "mod91": 42,
		"set_1.x": 1, "set_1.y": -2, "set_1.z": 32767, "set_2.x": -32768, "set_2.y": 0, "set_2.z": 256,
	}, valuesOf(t, layer.Packets, fromHex(t, mag1)))
}

func TestTheFourthVCDUsHeaderIsReadFromBetweenTheParity(t *testing.T) {
	vcdus := noise(2, frame.DataSize)
	copy(vcdus[3*vcdu.Size:], fromHex(t, "A2468BB9"))
	got := valuesOf(t, layer.Frames, transferFrame(t, 0xFFFE, vcdus))
	assert.Equal(t, []int64{65534, 5, 0x12345, 441},
		[]int64{got["number"], got["vcdu_4.vcid"], got["vcdu_4.sequence"], got["vcdu_4.pointer"]})
}

func TestSplitTDMFieldsAreJoined(t *testing.T) {
	lpw := tdmFrame(tdm.LPW)
	// The offsets are those of GLL-3-280 Table 10A.
	copy(lpw[3744/8:], fromHex(t, "00010002000300040005"))
	copy(lpw[4256/8:], fromHex(t, "0006000700080009FFF6"))
	got := valuesOf(t, layer.TDM, lpw)
	assert.Equal(t, []int64{1, 5, 6, -10}, []int64{got["mag.status"], got["mag.x2"], got["mag.y2"], got["mag.z3"]})
}

func TestEveryBitOfAUnitIsInAFieldWithANameOfItsOwn(t *testing.T) {
	check := func(name string, l layer.Layer, unit []byte) {
		whole, err := Maps{}.Fields(l, unit)
		require.NoError(t, err, name)
		names := map[string]bool{}
		for _, f := range whole {
			require.False(t, names[f.Name], "%s has %s twice", name, f.Name)
			names[f.Name] = true
		}
		for i := range unit {
			changed := slices.Clone(unit)
			changed[i] ^= 1 << (i % 8)
			if fields, err := (Maps{}).Fields(l, changed); err == nil {
				require.False(t, reflect.DeepEqual(whole, fields), "%s hides byte %d", name, i)
			}
		}
	}
	for _, typ := range packet.Types[:len(packet.Types)-1] {
		p := packet.Packet{Type: typ, Timed: typ.APID%2 == 0, Data: noise(3, typ.MinSize)}
		check(typ.String(), layer.Packets, p.Append(nil))
	}
	for _, f := range tdm.Formats {
		check(f.Name, layer.TDM, tdmFrame(f))
	}
	check("VCDU", layer.VCDUs, noise(4, vcdu.Size))
	check("frame", layer.Frames, noise(5, frame.Size))
}

func TestAUnitThatIsCutShortIsAnError(t *testing.T) {
	for l, unit := range map[layer.Layer][]byte{
		layer.Packets: fromHex(t, mag1), layer.VCDUs: noise(1, vcdu.Size), layer.Frames: noise(1, frame.Size), layer.TDM: tdmFrame(tdm.IM8),
	} {
		_, err := Maps{}.Fields(l, unit[:len(unit)-1])
		assert.ErrorContains(t, err, "cut short", l)
	}
}
