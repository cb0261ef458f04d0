package payload

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"image"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/barc"
	"github.com/gllcds/gllcds/codec/bitio"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/science"
)

type emitted struct {
	at    sclk.Time
	timed bool
	data  []byte
}

func collect(packets *[]emitted) Emit {
	return func(at sclk.Time, timed bool, data []byte) {
		*packets = append(*packets, emitted{at, timed, bytes.Clone(data)})
	}
}

func unhex(text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

func fromBits(text string) []byte {
	var w bitio.Writer
	for _, c := range strings.ReplaceAll(text, " ", "") {
		w.Write(uint32(c-'0'), 1)
	}
	return w.Bytes()
}

func noise(rng *rand.Rand, n, spread int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(rng.IntN(spread))
	}
	return data
}

var riceTypes = []*packet.Type{packet.AACS3, packet.MAG3, packet.PLS3, packet.PPR2, packet.PPR4, packet.UVS3}

// still is a Rice block of n differences that are all zero.
func still(n int) string { return " 000 " + strings.Repeat("0", (n+2)/3) + " " }

func TestRicePacketsFollowTheirTables(t *testing.T) {
	rep := strings.Repeat
	var aacs []byte
	for i := range 40 {
		aacs = binary.BigEndian.AppendUint16(append(aacs, 0, 3, 0, 3), uint16(3+i%20*twistStep))
		aacs = append(aacs, 0, 3, 0, 3, 0, 3)
	}
	three := func(n int) string { return rep("1", n) + " 000000000000001" + still(n-1) }
	for _, c := range []struct {
		t    *packet.Type
		sets []byte
		want string
	}{
		{packet.AACS3, aacs, "00101000" + rep(three(20)+rep("1", 20)+still(20), 6)},
		{
			packet.MAG3, bytes.Repeat(unhex("F00F"+rep("0003", 9)), 16),
			"00010000" + rep("1111000000001111", 16) + rep(three(8)+rep("1", 8)+still(8), 9),
		},
		{packet.PLS3, bytes.Repeat([]byte{5}, 459), "00001001" + rep("00000101"+still(8), 51)},
		{packet.PPR2, bytes.Repeat([]byte{5}, 360), "00010100" + rep("00000101"+still(19), 18)},
		{
			packet.PPR4, bytes.Repeat(unhex(rep("05", 18)+"00030003"), 14),
			"00000001 10100000" + still(13) + rep("00000101"+still(13), 17) + rep(three(14), 2),
		},
		{packet.UVS3, bytes.Repeat([]byte{5}, 168), "00000010 00000101" + still(13) + rep(still(14), 11)},
	} {
		data, ok := Compress(nil, c.t, c.sets)
		require.True(t, ok, c.t)
		require.Equal(t, fromBits(c.want), data, c.t)
	}
}

func TestRicePacketsComeBackOrAreRefusedOnExpansion(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, kind := range riceTypes {
		for round := range 100 {
			count := kind.Block * (1 + rng.IntN(kind.Plain.MaxSets/kind.Block))
			sets := noise(rng, count*kind.Plain.SetSize(), 1+round%3)
			copy(sets[rng.IntN(len(sets)):], noise(rng, 6, 256))
			data, ok := Compress([]byte{9}, kind, sets)
			if !ok {
				continue
			}
			require.LessOrEqual(t, len(data)-1, len(sets))
			back, err := Expand([]byte{7}, kind, data[1:])
			require.NoError(t, err)
			require.Equal(t, append([]byte{7}, sets...), back)

			_, err = Expand(nil, kind, data[1:len(data)-1])
			require.ErrorIs(t, err, ErrTruncated)
			_, err = Expand(nil, kind, append(data[1:], 0))
			require.ErrorIs(t, err, ErrCorrupt)
		}
		data, ok := Compress([]byte{9}, kind, noise(rng, kind.MaxSize, 256))
		require.False(t, ok, kind)
		require.Equal(t, []byte{9}, data)
	}
	_, err := Expand(nil, packet.MAG3, []byte{7})
	require.ErrorContains(t, err, "cannot hold 7 minor frames")
}

func TestAStripIsNineteenBlocksWithoutAHeader(t *testing.T) {
	var s science.PWSStrip
	require.Equal(t, fromBits(strings.Repeat("0 00 010", 19)), AppendStrip(nil, &s, 1))

	rng := rand.New(rand.NewPCG(2, 2))
	for i := range s {
		copy(s[i][:], noise(rng, science.PWSChannels, 60))
	}
	for fid, q := range stripQ {
		data := AppendStrip(nil, &s, uint8(fid))
		var back science.PWSStrip
		require.ErrorIs(t, ParseStrip(&back, data[:len(data)-1], uint8(fid)), ErrTruncated)
		require.NoError(t, ParseStrip(&back, data, uint8(fid)|science.Continuation))
		require.LessOrEqual(t, len(data), 1219)
		if q > 4 { // finer steps make this noise expand
			require.InDeltaSlice(t, s[3][:], back[3][:], float64(2*q))
		}
	}
	require.ErrorIs(t, ParseStrip(&s, nil, 7), ErrCorrupt)
}

func TestSSI2CountsLinesFromZero(t *testing.T) {
	compressed := bytes.Repeat([]byte{0xAB}, 324)
	data := AppendSSI2(nil, 800, compressed)
	require.Equal(t, append(unhex("031F"), compressed...), data)
	line, back, err := ParseSSI2(data)
	require.NoError(t, err)
	require.Equal(t, 800, line)
	require.Equal(t, compressed, back)
	_, _, err = ParseSSI2(AppendSSI2(nil, 801, compressed))
	require.ErrorIs(t, err, ErrCorrupt)
}

func TestSSI2LinesLandInTheirPlacesAndTheRestStaysBlack(t *testing.T) {
	area := func(line int, grey byte) []byte {
		return AppendSSI2(nil, line, barc.Append(nil, bytes.Repeat([]byte{grey}, 800), barc.InformationPreserving))
	}
	picture, err := RecoverSSI2([][]byte{area(3, 30), {1, 2, 3}, area(1, 10)})
	require.ErrorIs(t, err, ErrCorrupt)
	require.Equal(t, image.Rect(0, 0, 800, 3), picture.Rect)
	require.Equal(t, slices.Concat(bytes.Repeat([]byte{10}, 800), make([]byte, 800), bytes.Repeat([]byte{30}, 800)), picture.Pix)
}

func TestSSI3LeavesOutTheTemperaturesInTheFastMode(t *testing.T) {
	aacs := unhex("0101 0202 0303 0404 0505 0606 0707 0808 0909 0A0A 0B0B 0C0C")
	status := make([]byte, 12)
	for _, n := range []string{"14", "19", "22", "23", "24", "25", "26"} {
		science.SSIStatus.Span("word"+n).Put(status, int64(unhex(n)[0]))
	}
	require.Equal(t, unhex("0404 0505 0606 0C0C 14 19 22 23 24 25 26"), AppendSSI3(nil, aacs, status))
	science.SSIStatus.Span("word25").Put(status, 0b110_00101)
	fast := AppendSSI3(nil, aacs, status)
	require.Equal(t, unhex("0404 0505 0606 0C0C 22 23 24 C5 26"), fast)

	l, err := ParseSSI3(fast)
	require.NoError(t, err)
	require.EqualValues(t, 0x22, l.Span("word22").Get(fast))
	_, err = ParseSSI3(make([]byte, 14))
	require.ErrorIs(t, err, ErrCorrupt)
}

func TestNavigationSetsHaveTheirFieldsInOrder(t *testing.T) {
	set := LimbSet{LimbPixel: 258, Line: 772, TerminatorPixel: 7, Limb: [13]byte{0xAA, 12: 0xAB}, Terminator: [13]byte{0xBA, 12: 0xBB}}
	data := unhex("0102 0304 AA0000000000000000000000AB 0007 BA0000000000000000000000BB")
	require.Equal(t, data, set.Append(nil))
	back, err := ParseLimbSet(data)
	require.NoError(t, err)
	require.Equal(t, set, back)
	require.EqualValues(t, 7, LimbSetLayout.Span("terminator_pixel").Get(data))

	star := StarWindow{Pixel: 258, Line: 772, Width: 2, Pixels: []byte{1, 2, 3, 4}}
	data = unhex("0102 0304 02 01020304")
	require.Equal(t, data, star.Append(nil))
	window, err := ParseStarWindow(data)
	require.NoError(t, err)
	require.Equal(t, star, window)
	_, err = ParseStarWindow(data[:8])
	require.ErrorIs(t, err, ErrCorrupt)
}

func TestTheSizeOfADataAreaChoosesItsOpeningFields(t *testing.T) {
	require.Equal(t, SSI3Fast, DataLayout(packet.SSI3, 13))
	require.Nil(t, DataLayout(packet.SSI3, 14))
	require.Nil(t, DataLayout(packet.HIC1, 94))
	require.Nil(t, DataLayout(packet.OPN2, 4))

	data := StarWindow{Pixel: 300, Line: 500, Width: 2, Pixels: []byte{1, 2}}.Append(nil)
	require.EqualValues(t, 500, DataLayout(packet.OPN2, len(data)).Span("line").Get(data))
}

func FuzzParsers(f *testing.F) {
	for i, kind := range riceTypes {
		data, _ := Compress(nil, kind, make([]byte, kind.MaxSize))
		f.Add(data, uint8(i))
	}
	f.Fuzz(func(t *testing.T, data []byte, which uint8) {
		kind := riceTypes[int(which)%len(riceTypes)]
		if sets, err := Expand(nil, kind, data); err == nil {
			require.Zero(t, len(sets)%kind.Plain.SetSize())
			require.LessOrEqual(t, len(sets), kind.MaxSize)
		}
		if ParseStrip(new(science.PWSStrip), data, which) == nil {
			require.LessOrEqual(t, len(data), 1219)
		}
		if s, err := ParseLimbSet(data); err == nil {
			require.Equal(t, data[:32], s.Append(nil))
		}
		if w, err := ParseStarWindow(data); err == nil {
			require.Equal(t, data, w.Append(nil))
		}
		if picture, err := RecoverSSI2([][]byte{data}); err != nil {
			require.Empty(t, picture.Pix)
		}
		if line, compressed, err := ParseSSI2(data); err == nil {
			require.Equal(t, data, AppendSSI2(nil, line, compressed))
		}
	})
}
