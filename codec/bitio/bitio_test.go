package bitio_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/bitio"
)

func Example() {
	var w bitio.Writer
	w.Write(0b101, 3)
	w.Write(0x1FF, 9)
	data := w.Bytes()

	r := bitio.NewReader(data)
	fmt.Printf("%X: %b %X, %d bits left\n", data, r.Read(3), r.Read(9), r.Left())
	// Output: BFF0: 101 1FF, 4 bits left
}

func TestFieldsAndCutsMatchABigInteger(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		w, want, length := bitio.NewWriter([]byte{0xA5}), big.NewInt(0xA5), 8
		for range rng.IntN(40) {
			n := rng.IntN(33)
			v := uint32(rng.Uint64() & (1<<n - 1))
			if n <= 27 && rng.IntN(2) == 0 {
				w.WriteFields([]bitio.Field{bitio.NewField(v>>(n/2), n-n/2), bitio.NewField(v&(1<<(n/2)-1), n/2)})
			} else {
				w.Write(v, n)
			}
			want.Lsh(want, uint(n)).Or(want, big.NewInt(int64(v)))
			length += n

			if rng.IntN(5) == 0 {
				cut := rng.IntN(min(length, 50) + 1)
				length -= cut
				w.Truncate(length)
				want.Rsh(want, uint(cut))
			}
		}
		require.Equal(t, length, w.Len())
		data := want.Lsh(want, uint(-length&7)).FillBytes(make([]byte, (length+7)/8))
		require.Equal(t, data, w.Bytes())

		r, got := bitio.NewReader(data), new(big.Int)
		for r.Left() > 0 {
			n := min(rng.IntN(33), r.Left())
			got.Lsh(got, uint(n)).Or(got, big.NewInt(int64(r.Read(n))))
		}
		require.Zero(t, want.Cmp(got))
	}
}

func TestReadingPastTheEndGivesZerosAndShows(t *testing.T) {
	r := bitio.NewReader([]byte{0xFF})
	require.Equal(t, uint32(0xFF0), r.Read(12))
	require.Zero(t, r.Read(32))
	require.Equal(t, -36, r.Left())
}
