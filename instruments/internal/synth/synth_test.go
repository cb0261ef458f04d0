package synth

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAKeyIsSplitMix64(t *testing.T) {
	require.Equal(t, []uint64{0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F}, []uint64{Key(0).At(0), Key(0).At(1), Key(0).At(2)})
}

func TestWanderIsSmoothAndFillsItsRange(t *testing.T) {
	var low, high, steepest int64
	for x := int64(-50_000); x < 50_000; x++ {
		v, next := Key(1).Wander(x, 8), Key(1).Wander(x+1, 8)
		low, high, steepest = min(low, v), max(high, v), max(steepest, next-v, v-next)
	}
	require.InDelta(t, -One*0.98, low, One*0.02)
	require.InDelta(t, One*0.98, high, One*0.02)
	require.LessOrEqual(t, steepest, int64(3*One>>8))
}

func TestTrigonometryIsRightToOneCount(t *testing.T) {
	var worst float64
	for count := range Turn {
		a := Angle(count)
		sin, cos := math.Sincos(2 * math.Pi * float64(count) / Turn)
		worst = max(worst, math.Abs(sin*One-float64(a.Sin())), math.Abs(cos*One-float64(a.Cos())))
		worst = max(worst, math.Abs(float64(int16(Atan2(int64(sin*(1<<30)), int64(cos*(1<<30)))-a))))
	}
	require.LessOrEqual(t, worst, 1.0)
}

func TestDivisionRoundsDown(t *testing.T) {
	require.Equal(t, []int64{-2, -1, -1, 0, 1}, []int64{Div(-4, 3), Div(-3, 3), Div(-1, 3), Div(2, 3), Div(3, 3)})
	require.Equal(t, []int64{2, 0, 2, 2, 0}, []int64{Mod(-4, 3), Mod(-3, 3), Mod(-1, 3), Mod(2, 3), Mod(3, 3)})
}

func TestALevelIsAnEighthOfAnOctave(t *testing.T) {
	for milli := int64(1); milli < 1<<30; milli += milli/7 + 1 {
		require.InDelta(t, 8*math.Log2(float64(milli)/1000), int(LevelOf(milli)), 0.52, "%d", milli)
	}
}

func TestCountsFollowPoissonsLaw(t *testing.T) {
	for l := Faintest; l <= 7*Octave; l++ {
		var seen [256]float64
		for r := range uint64(256) {
			seen[Linear().Draw(l, r)]++
		}
		mean := math.Exp2(float64(l) / 8)
		for k, n := range seen {
			factorial, _ := math.Lgamma(float64(k + 1))
			require.InDelta(t, 256*math.Exp(float64(k)*math.Log(mean)-mean-factorial), n, 1, "level %d, count %d", l, k)
		}
	}
	require.InEpsilon(t, 1<<15, Expand(Logarithmic().Draw(15*Octave, 200)), 0.02)
	require.Equal(t, Logarithmic().Draw(Brightest, 9), Logarithmic().Draw(Brightest+99, 9))
}

func TestLogCompressionKeepsFiveBits(t *testing.T) {
	for count, code := range map[int]uint8{0: 0, 15: 0x0F, 16: 0x10, 31: 0x1F, 32: 0x20, 62: 0x2F, 64: 0x30, 992: 0x6F, 507_904: 0xFF} {
		require.Equal(t, code, Compress(count))
		require.Equal(t, count, Expand(code))
	}
	require.Equal(t, uint8(0x6F), Compress(1023))
	require.Equal(t, uint8(0xFF), Compress(1<<30))
}
