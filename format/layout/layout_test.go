package layout

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

var example = Layout{{Name: "flag", Bits: 1}, {Name: "level", Bits: 6, Count: 2, Signed: true}, {Name: "tail", Bits: 12}}

func TestOffsetsFollowFromTheOrder(t *testing.T) {
	require.Equal(t, []int{25, 4}, []int{example.Bits(), example.Bytes()})
	require.Equal(t, map[string]Span{
		"flag": {0, 1, false}, "level_1": {1, 6, true}, "level_2": {7, 6, true}, "tail": {13, 12, false},
	}, maps.Collect(example.Values()))
	require.Equal(t, Span{7, 6, true}, example.Span("level").At(1))
	_, ok := example.Find("other")
	require.False(t, ok)
	require.Panics(t, func() { example.Span("other") })
}

func TestBitsCountFromTheTopOfTheFirstByte(t *testing.T) {
	data := []byte{0b1_111110_0, 0b00011_101, 0b0101_0101, 0b1_0000000}
	want, made := map[string]int64{"flag": 1, "level_1": -2, "level_2": 3, "tail": 0b101_01010101_1}, make([]byte, 4)
	for name, span := range example.Values() {
		require.Equal(t, want[name], span.Get(data), name)
		span.Put(made, want[name])
	}
	require.Equal(t, data, made)
}

func TestTheZeroSpanReadsZeroAndWritesNothing(t *testing.T) {
	data := []byte{0xA5}
	Span{}.Put(data, -1)
	require.Equal(t, []byte{0xA5}, data)
	require.Zero(t, Span{}.Get(data))
}

func TestSpansAgreeWithOneBitAtATime(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for offset := range 17 {
		for bits := 1; bits <= 56; bits++ {
			got, v := make([]byte, (offset+bits+7)/8), int64(rng.Uint64())
			for i := range got {
				got[i] = byte(rng.Uint32())
			}
			want := slices.Clone(got)
			for i := range bits {
				at, shift := (offset+i)/8, 7-(offset+i)%8
				want[at] = want[at]&^(1<<shift) | byte(v>>(bits-1-i)&1)<<shift
			}
			Span{Offset: offset, Bits: bits}.Put(got, v)
			require.Equal(t, want, got)
			require.Equal(t, v&(1<<bits-1), Span{offset, bits, false}.Get(got))
			require.Equal(t, v<<(64-bits)>>(64-bits), Span{offset, bits, true}.Get(got))
		}
	}
}
