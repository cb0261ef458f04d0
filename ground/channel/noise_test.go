package channel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func randomBytes(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func bitAt(packed []byte, i int) bool { return packed[i/8]>>(7-i%8)&1 == 1 }

func TestEbN0IsPerBitOfFrameData(t *testing.T) {
	assert.InDelta(t, 0.5-6.02-0.578, EsN0(0.5, PacketCode), 0.001)
	assert.InDelta(t, 3-3.01, EsN0(3, TDMCode), 0.001)
}

func TestSymbolErrorRateIsThatOfBPSK(t *testing.T) {
	packed := randomBytes(1 << 18)
	for _, esn0 := range []float64{-6.1, 0, 4, 8} {
		var wrong, zero int
		for i, v := range NewNoise(3, esn0).Append(nil, packed) {
			if v == 0 {
				zero++
			} else if v > 0 != bitAt(packed, i) {
				wrong++
			}
		}
		assertCount(t, wrong+zero/2, 8*len(packed), math.Erfc(math.Sqrt(math.Pow(10, esn0/10)))/2, "at %g dB", esn0)
	}
}

func TestNoiseDoesNotDependOnHowTheStreamIsCut(t *testing.T) {
	packed := randomBytes(5000)
	whole := NewNoise(7, 0).Append(nil, packed)
	var pieces []int8
	n := NewNoise(7, 0)
	for piece := range slices.Chunk(packed, 37) {
		pieces = n.Append(pieces, piece)
	}
	assert.Equal(t, whole, pieces)
	assert.NotEqual(t, whole, NewNoise(8, 0).Append(nil, packed))
}

func TestDrawKernelAgreesWithItsPlainTwin(t *testing.T) {
	z, r := theZiggurat(), newRandom(1, 0)
	for range 200 {
		var got, want [blockSize]float32
		var gotDoubts, wantDoubts doubts
		next := z.draw(&got, &gotDoubts, r)
		require.Equal(t, z.drawGo(&want, &wantDoubts, r), next)
		require.Equal(t, wantDoubts, gotDoubts)
		require.True(t, slices.EqualFunc(want[:], got[:], func(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }))
		r = next
	}
}

func TestKernelsAgreeWithTheirPlainTwins(t *testing.T) {
	packed, g := randomBytes(64), newGaussian(1, 0)
	l, q := level{-0.7, 1.9}, signed(2)
	for first := range 9 {
		for n := 1; n < 200; n++ {
			got := g.take(n)
			want := slices.Clone(got)
			l.mix(got, packed, first)
			l.mixGo(want, packed, first)
			require.Equal(t, want, got)

			gotBytes, wantBytes := make([]byte, n), make([]byte, n)
			q.quantise(gotBytes, got)
			q.quantiseGo(wantBytes, want)
			require.Equal(t, wantBytes, gotBytes)
		}
	}
}
