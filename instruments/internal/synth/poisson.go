package synth

import (
	"math"
	"math/bits"
	"sync"
)

// Level is a mean count on a logarithmic scale, so that adding levels multiplies means.
// Level 0 is a mean of 1.
type Level int

// The levels. Those beyond Faintest and Brightest count as these.
const (
	Octave    Level = 8
	Faintest        = -4 * Octave
	Brightest       = 16*Octave - 1

	rows = 512
)

// LevelOf returns the level nearest to a mean given in thousandths.
func LevelOf(milli int64) Level {
	if milli <= 0 {
		return -16 * Octave
	}
	// The sixteenth roots of 2 that lie halfway between levels, times 1024.
	halfway := [...]int64{1069, 1166, 1272, 1387, 1512, 1649, 1798, 1961}
	scaled := milli << 20 / 1000
	top := bits.Len64(uint64(scaled)) - 1
	level := Level(top-20) * Octave
	for _, edge := range &halfway {
		if scaled>>(top-10) >= edge {
			level++
		}
	}
	return level
}

// Times returns a fixed-point fraction of l.
func (l Level) Times(fraction int64) Level { return Level((int64(l)*fraction + One/2) >> 15) }

// Counter draws Poisson counts. Each row holds 256 equally likely outcomes at one level.
// The rows go on beyond Faintest and Brightest, as far as sums of levels reach, so that no draw needs a comparison.
type Counter [rows][256]uint8

// Draw returns the count that the low byte of r picks, at a level from -256 to 255.
func (c *Counter) Draw(l Level, r uint64) uint8 {
	return c[l&(rows-1)][uint8(r)]
}

// Fill draws a count into each byte of dst, at its own level plus a gain that all share.
func (c *Counter) Fill(dst []byte, k Key, own []Level, gain Level) {
	own = own[:len(dst)]
	for i := int64(0); len(dst) > 0; i++ {
		r := k.At(i)
		if len(dst) < 8 {
			for j, l := range own {
				dst[j] = c.Draw(l+gain, r>>(8*j))
			}
			return
		}
		d, l := (*[8]byte)(dst), (*[8]Level)(own)
		d[0], d[1], d[2], d[3] = c.Draw(l[0]+gain, r), c.Draw(l[1]+gain, r>>8), c.Draw(l[2]+gain, r>>16), c.Draw(l[3]+gain, r>>24)
		d[4], d[5], d[6], d[7] = c.Draw(l[4]+gain, r>>32), c.Draw(l[5]+gain, r>>40), c.Draw(l[6]+gain, r>>48), c.Draw(l[7]+gain, r>>56)
		dst, own = dst[8:], own[8:]
	}
}

// Linear returns the counter that gives plain counts, which stop at 255.
func Linear() *Counter { return &counters()[0] }

// Logarithmic returns the counter that gives counts as Compress does.
func Logarithmic() *Counter { return &counters()[1] }

// Compress codes a count as a 4-bit exponent e and a 4-bit mantissa m. Counts below 32 stay as they are.
func Compress(count int) uint8 {
	shift := max(bits.Len(uint(count))-5, 0)
	return uint8(min(shift<<4+count>>shift, 255))
}

// Expand returns the least count that Compress gives a code: (16+m)·2^(e-1) from code 16 up.
func Expand(code uint8) int {
	if code < 16 {
		return int(code)
	}
	return int(16+code&15) << (code>>4 - 1)
}

var counters = sync.OnceValue(func() *[2]Counter {
	tables := new([2]Counter)
	step := math.Sqrt(math.Sqrt(math.Sqrt2))
	mean := 1.0 / 16
	var linear, logarithmic [256]uint8
	for l := Level(-rows / 2); l < rows/2; l++ {
		if l == -rows/2 || l > Faintest && l <= Brightest {
			for i, count := range quantiles(mean) {
				linear[i], logarithmic[i] = uint8(min(count, 255)), Compress(count)
			}
			mean = float64(mean * step)
		}
		tables[0][l&(rows-1)], tables[1][l&(rows-1)] = linear, logarithmic
	}
	return tables
})

// quantiles cuts a Poisson distribution into 256 equal parts. It works from the ratio of neighbouring
// terms, because math.Exp differs between CPUs; the conversions forbid fused multiply-adds.
func quantiles(mean float64) (counts [256]int) {
	reach := int(5*math.Sqrt(mean)) + 5
	first := max(int(mean)-reach, 0)
	sums := make([]float64, 2*reach)
	term, total := 1.0, 0.0
	for i := range sums {
		total += term
		sums[i] = total
		term = float64(term*mean) / float64(first+i+1)
	}
	k := 0
	for i := range counts {
		for sums[k] < total*float64(2*i+1)/512 {
			k++
		}
		counts[i] = first + k
	}
	return counts
}
