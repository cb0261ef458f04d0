package channel

import "math"

// The math package's Exp, Log and Sincos differ in their last bit between CPUs,
// which would change seeded output. These use only operations that IEEE 754
// fixes. A conversion around each product keeps it from being fused with a sum.

func exp(x float64) float64 {
	k := math.Round(x / math.Ln2)
	r := x - float64(k*math.Ln2)
	// The Taylor series, in two halves that the CPU works on at once.
	square, even, odd := r*r, 1.0, 1.0
	for n := 12.0; n > 0; n -= 2 {
		even = 1 + float64(even*float64(square/(n*(n-1))))
		odd = 1 + float64(odd*float64(square/(n*(n+1))))
	}
	return math.Ldexp(even+float64(odd*r), int(k))
}

func ln(x float64) float64 {
	m, k := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, k = m+m, k-1
	}
	s := (m - 1) / (m + 1)
	square, sum := s*s, 0.0
	for n := 23.0; n > 0; n -= 2 {
		sum = 2/n + float64(sum*square)
	}
	return float64(sum*s) + float64(float64(k)*math.Ln2)
}

// amplitude returns the ratio of amplitudes that db decibels mean.
func amplitude(db float64) float64 { return exp(float64(db * (math.Ln10 / 20))) }

// angle counts 2^64 to the turn, so that phase accumulates without error.
type angle uint64

func angleOf(turns float64) angle {
	turns = float64(turns) // the caller's product must be rounded too
	return angle(int64((turns-math.Round(turns))*(1<<62))) << 2
}

// sincos is good to the precision of a float32.
func (a angle) sincos() (sin, cos float64) {
	quadrant := (a + 1<<61) >> 62
	x := float64(int64(a-quadrant<<62)) * (2 * math.Pi / (1 << 64))
	q := x * x
	sin = x * (1 + float64(q*(-1.0/6+float64(q*(1.0/120+float64(q*(-1.0/5040+float64(q*(1.0/362880)))))))))
	cos = 1 + float64(q*(-1.0/2+float64(q*(1.0/24+float64(q*(-1.0/720+float64(q*(1.0/40320))))))))
	if quadrant&1 != 0 {
		sin, cos = cos, -sin
	}
	if quadrant&2 != 0 {
		sin, cos = -sin, -cos
	}
	return sin, cos
}
