package channel

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

// beyond is the chance that a standard normal sample is above x.
func beyond(x float64) float64 { return math.Erfc(x/math.Sqrt2) / 2 }

// assertCount allows 4.5 standard deviations of a binomial count.
func assertCount(t *testing.T, got, trials int, chance float64, what ...any) {
	t.Helper()
	want := float64(trials) * chance
	assert.InDelta(t, want, float64(got), 4.5*math.Sqrt(want*(1-chance)), what...)
}

func TestPortableFunctionsAgreeWithTheMathPackage(t *testing.T) {
	for x := -40.0; x < 40; x += 0.0137 {
		assert.InEpsilon(t, math.Exp(x), exp(x), 1e-13)
		assert.InDelta(t, x, ln(math.Exp(x)), 1e-13)
		sin, cos := angleOf(x).sincos()
		assert.InDelta(t, math.Sin(2*math.Pi*x), sin, 3e-8)
		assert.InDelta(t, math.Cos(2*math.Pi*x), cos, 3e-8)
	}
}

func TestZigguratLayersHaveEqualAreas(t *testing.T) {
	z := theZiggurat()
	assert.InEpsilon(t, layerArea, tailStart*math.Exp(-tailStart*tailStart/2)+math.Sqrt(2*math.Pi)*beyond(tailStart), 1e-12)
	for i, l := range z.layer {
		assert.InEpsilon(t, layerArea, float64(l.step)*places*(z.floor[i+1]-z.floor[i]), 1e-6, "layer %d", i)
	}
	assert.Equal(t, 1.0, z.floor[layers])
}

func TestNoiseIsGaussianOutToFiveSigmaAndWhite(t *testing.T) {
	const perSigma, reach = 8, 8
	samples := 200_000_000
	if testing.Short() {
		samples /= 32
	}
	var bins [2 * reach * perSigma]int
	var lagged [3]float64
	g := newGaussian(1, 0)
	for n := 0; n < samples; n += blockSize {
		block := g.take(blockSize)
		for _, x := range block {
			bins[int((float64(x)+reach)*perSigma)]++
		}
		for lag := range lagged {
			for i := range 64 {
				lagged[lag] += float64(block[i] * block[i+1+lag])
			}
		}
	}
	for i := (reach - 4) * perSigma; i < (reach+4)*perSigma; i++ {
		x := float64(i)/perSigma - reach
		assertCount(t, bins[i], samples, beyond(x)-beyond(x+1.0/perSigma), "from %g", x)
	}
	var low, high int
	for i := range (reach - 4) * perSigma {
		low, high = low+bins[i], high+bins[len(bins)-1-i]
		if x := reach - float64(i+1)/perSigma; x <= 5 {
			assertCount(t, low, samples, beyond(x), "below -%g", x)
			assertCount(t, high, samples, beyond(x), "above %g", x)
		}
	}
	for lag, sum := range lagged {
		assert.InDelta(t, 0, sum, 4.5*math.Sqrt(float64(samples/blockSize*64)), "lag %d", lag+1)
	}
}

func TestTailIsGaussianOutToSixSigma(t *testing.T) {
	const draws = 2_000_000 // as many as 37 billion samples would make
	var counts [5]int
	limit := func(i int) float64 { return 4.4 + 0.4*float64(i) }
	g := newGaussian(2, 0)
	for range draws {
		x := g.tail()
		for i := 0; i < len(counts) && x > limit(i); i++ {
			counts[i]++
		}
	}
	for i, n := range counts {
		assertCount(t, n, draws, beyond(limit(i))/beyond(tailStart), "above %g", limit(i))
	}
}
