package synth

import "math"

// Angle is a part of a turn, as the AACS counts it.
type Angle uint16

// Turn is the number of counts in a full turn.
const Turn = 1 << 16

// sines holds a sine every 64 counts, made by turning a vector in whole numbers.
var sines = func() (table [Turn/64 + 1]int32) {
	const cos, sin = 1073721611, 6588356 // of 64 counts, times 2^30
	x, y := int64(1<<30), int64(0)
	for i := range table {
		table[i] = int32(y)
		x, y = (x*cos-y*sin+1<<29)>>30, (x*sin+y*cos+1<<29)>>30
	}
	return table
}()

// Sin returns the sine, from -One to One.
func (a Angle) Sin() int64 {
	from, to := int64(sines[a/64]), int64(sines[a/64+1])
	return (from + (to-from)*int64(a%64)>>6 + 1<<14) >> 15
}

// Cos returns the cosine, from -One to One.
func (a Angle) Cos() int64 { return (a + Turn/4).Sin() }

// arctangents holds atan(2^-i), in 2^-24 of a turn.
var arctangents = [...]int64{
	2097152, 1238021, 654136, 332050, 166669, 83416, 41718, 20860, 10430, 5215, 2608, 1304, 652, 326, 163, 81, 41, 20,
}

// Atan2 returns the direction of a vector whose parts are below 2^40, by CORDIC.
func Atan2(y, x int64) Angle {
	if x == 0 && y == 0 {
		return 0
	}
	var sum int64
	if x < 0 {
		x, y, sum = -x, -y, Turn/2<<8
	}
	x, y = x<<20, y<<20
	for i, step := range &arctangents {
		sign := y>>63 | 1
		x, y, sum = x+sign*(y>>i), y-sign*(x>>i), sum+sign*step
	}
	return Angle((sum + 1<<7) >> 8)
}

// Sqrt returns the square root of n, rounded down. IEEE 754 fixes every bit of a square root.
func Sqrt(n int64) int64 { return int64(math.Sqrt(float64(n))) }
