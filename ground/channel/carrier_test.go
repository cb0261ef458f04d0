package channel

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/run/manifest"
)

func baseband(t *testing.T, link Source, o Options, packed []byte) []complex128 {
	t.Helper()
	o.Format = IQ
	data, l := transmit(t, link, o, packed)
	parts := floats(data)
	samples := make([]complex128, len(parts)/2)
	for i := range samples {
		samples[i] = complex(parts[2*i], parts[2*i+1])
	}
	require.EqualValues(t, len(samples), l.OutputSamples)
	return samples
}

// twoRates has 160 symbols in its first second, then 640 a second.
func twoRates(t *testing.T) Source {
	return runLink(t, 1e6,
		manifest.Stretch{Code: manifest.PacketCode, Rate: 40},
		manifest.Stretch{FirstSymbol: 160, Code: manifest.PacketCode, Rate: 160, SCLK: seconds(1)},
	)
}

func TestIQIsSymbolTimesSubcarrierTimesCarrierAtOneSampleRate(t *testing.T) {
	carrier, packed := DefaultCarrier(), randomBytes(100)
	carrier.Offset, carrier.Phase = -123.4, 30
	samples := baseband(t, twoRates(t), Options{Carrier: carrier}, packed)
	require.Len(t, samples, 2*90_000)
	for n, got := range samples {
		index := n * 160 / 90_000
		if n >= 90_000 {
			index = 160 + (n-90_000)*640/90_000
		}
		want := cmplx.Rect([]float64{1, 1, -1, -1}[n%4], math.Pi/6-2*math.Pi*123.4*float64(n)/90_000)
		if !bitAt(packed, index) {
			want = -want
		}
		if cmplx.Abs(got-want) > 1e-6 {
			require.Equal(t, want, got, "sample %d", n)
		}
	}
}

func TestIQKeepsItsEbN0AtEveryRate(t *testing.T) {
	const n = 40_000
	link := runLink(t, 2*n,
		manifest.Stretch{Code: manifest.PacketCode, Rate: 40},
		manifest.Stretch{FirstSymbol: n, Code: manifest.PacketCode, Rate: 160, SCLK: seconds(250)},
	)
	packed := randomBytes(2 * n / 8)
	samples := baseband(t, link, Options{EbN0: new(5.0), Carrier: Carrier{SampleRate: 1280}}, packed)
	for part, perSymbol := range []int{8, 2} {
		inPhase, quadrature := make([]float64, n), make([]float64, n)
		for i, x := range samples[:n*perSymbol] {
			inPhase[i/perSymbol] += real(x)
			quadrature[i/perSymbol] += imag(x)
		}
		samples = samples[n*perSymbol:]
		mean, sigma := measure(inPhase, packed, part*n)
		assert.InDelta(t, 5-6.598, 10*math.Log10(mean*mean/(2*sigma*sigma)), 0.2)
		_, across := measure(quadrature, packed, 0)
		assert.InEpsilon(t, sigma, across, 0.02)
	}
}

func TestPhaseNoiseIsARandomWalkOfTheStatedSize(t *testing.T) {
	const rate, steps = 1280, 4000
	samples := baseband(t, plain, Options{Carrier: Carrier{SampleRate: rate, PhaseNoise: 20}}, make([]byte, steps*20+1))
	for _, lag := range []int{rate / 4, rate / 64} {
		squares := 0.0
		for i := range steps {
			squares += math.Pow(cmplx.Phase(samples[(i+1)*lag]/samples[i*lag])*180/math.Pi, 2)
		}
		assert.InEpsilon(t, 20*math.Sqrt(float64(lag)/rate), math.Sqrt(squares/steps), 0.05)
	}
}
