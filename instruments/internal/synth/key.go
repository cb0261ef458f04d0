// Package synth is the arithmetic from which the instrument models are made: seeded noise that can be
// read in any order, trigonometry and counting statistics. Its results are the same on every CPU.
package synth

import (
	"math"
	"math/bits"
)

// One is the value 1 in the fixed-point numbers that this package returns.
const One = 1 << 15

// Key names an endless sequence of random numbers.
type Key uint64

// At returns number i of the sequence. It is SplitMix64, which needs no state to get there.
func (k Key) At(i int64) uint64 {
	z := uint64(k) + uint64(i+1)*0x9E3779B97F4A7C15
	z = (z ^ z>>30) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>27) * 0x94D049BB133111EB
	return z ^ z>>31
}

// Sub returns the key of another sequence, which is unrelated to this one.
func (k Key) Sub(i int64) Key { return Key((^k).At(i)) }

// Below returns number i of the sequence as a value from 0 to n-1, for n up to 2^32.
func (k Key) Below(i, n int64) int64 { return int64(k.At(i) >> 32 * uint64(n) >> 32) }

// Wander returns a smooth random curve between -One and One, with a new value every 2^scale steps of x.
func (k Key) Wander(x int64, scale uint) int64 {
	from, to := int64(k.At(x>>scale))>>48, int64(k.At(x>>scale+1))>>48
	return from + (to-from)*Smooth(x&(1<<scale-1)*One>>scale)/One
}

// Curve is a Key's Wander at one scale. It is cheaper to read at places that lie close together.
type Curve struct {
	key            Key
	scale          uint
	cell, from, to int64
}

// Curve returns the curve that Wander gives at a scale.
func (k Key) Curve(scale uint) Curve { return Curve{key: k, scale: scale, cell: math.MinInt64} }

// At returns the curve's value.
func (c *Curve) At(x int64) int64 {
	scale := c.scale % 64
	if cell := x >> scale; cell != c.cell {
		c.cell, c.from, c.to = cell, int64(c.key.At(cell))>>48, int64(c.key.At(cell+1))>>48
	}
	return c.from + (c.to-c.from)*Smooth(x&(1<<scale-1)*One>>scale)/One
}

// Smooth eases a fraction from 0 to One, so that curves joined by it have no corners.
func Smooth(f int64) int64 { return f * f * (3*One - 2*f) >> 30 }

// Jitter turns the low six bits of r into bell-shaped noise from -3 to 3, with a deviation of 1.2.
func Jitter(r uint64) int64 { return int64(jitters[r&63]) }

// jitters spares a count of bits, for which amd64 must first ask whether it has the instruction.
var jitters = func() (table [64]int8) {
	for r := range table {
		table[r] = int8(bits.OnesCount(uint(r)) - 3)
	}
	return table
}()

// Mod returns x modulo n, from 0 to n-1 also for a negative x.
func Mod(x, n int64) int64 {
	if x %= n; x < 0 {
		return x + n
	}
	return x
}

// Div returns x/n, rounded down also for a negative x.
func Div(x, n int64) int64 {
	if x < 0 {
		x -= n - 1
	}
	return x / n
}
