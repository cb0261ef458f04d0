package products

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
)

func TestNumbersAndTimesAreWrittenAsTheStandardLibraryWritesThem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 20_000 {
		v := int64(random.Uint64()) >> random.IntN(64)
		if i < 200 {
			v = int64(math.Pow10(i%10))*int64(1-i/10%2*2) - int64(i/20%3-1) // around each power of ten
		}
		require.Equal(t, fmt.Sprintf("x,%d", v), string(appendNumber([]byte("x"), v)))

		at := sclk.Time(v >> 20)
		ms := (1000*int64(at.Wrapped()) + 38400) / 76800
		require.Equal(t, fmt.Sprintf("\n%s,%d.%03d", at, ms/1000, ms%1000), string(appendTime(nil, at)))
	}
	for _, row := range [][]byte{nil, {0, 9, 10, 99, 100}, slices.Repeat([]byte{255}, 200)} {
		want := ""
		for _, b := range row {
			want += fmt.Sprint(",", b)
		}
		assert.Equal(t, want, string(appendBytes(nil, row)))
	}
}
