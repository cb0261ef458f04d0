package viterbi

import (
	"math"
	"math/bits"

	"github.com/gllcds/gllcds/codec/conv"
)

// stepCosts gives the cost of a branch by its input bit and its label, whose bit j is generator j's symbol.
type stepCosts = [2][16]uint8

// trellis holds the cost of the best path into each state. A state is the last
// K−1 inputs, newest in bit 0, so butterfly i leads from states i and
// i+butterflies to states 2i and 2i+1.
//
// Metrics are saturating bytes, twice as many to a vector as the usual 16 bits.
// Each step takes off what the best path has cost so far, which keeps it near
// −128 and leaves room for paths some e^35 times less likely: nothing that can
// still win is ever clipped.
type trellis struct {
	butterflies    int
	metrics, spare []int8
	least          int     // the smallest of metrics
	labels         []uint8 // of each butterfly's branch from i to 2i
	// relabel[2·oldest+input] maps that label to those of all four branches. They
	// are not one label and its complement unless every generator taps both ends.
	relabel [4][16]uint8
}

func newTrellis(c conv.Code) *trellis {
	label := func(inputs int) (l uint8) {
		register := bits.Reverse16(uint16(inputs)) >> (16 - c.K)
		for j, g := range c.Generators {
			l |= uint8(bits.OnesCount16(register&g.Taps)%2) << j
		}
		return l
	}
	var inversion uint8
	for j, g := range c.Generators {
		if g.Invert {
			inversion |= 1 << j
		}
	}
	states := 1 << (c.K - 1)
	t := &trellis{
		butterflies: states / 2,
		metrics:     make([]int8, states),
		spare:       make([]int8, states),
		labels:      make([]uint8, states/2),
	}
	for i := range t.labels {
		t.labels[i] = label(2*i) ^ inversion
	}
	for branch := range t.relabel {
		for l := range t.relabel[branch] {
			t.relabel[branch][l] = uint8(l) ^ label(branch/2*states+branch%2)
		}
	}
	return t
}

// reset makes every state as likely as any other.
func (t *trellis) reset() {
	t.least = math.MinInt8
	for i := range t.metrics {
		t.metrics[i] = math.MinInt8
	}
}

// planeSize is the bytes that hold one bit for each butterfly. A step's decisions
// are two planes, for inputs 0 and 1; a set bit means that the upper state won.
func (t *trellis) planeSize() int { return (t.butterflies + 7) / 8 }

// advanceGo takes a step for each of costs. The vector kernels give the same bits.
func (t *trellis) advanceGo(costs []stepCosts, decisions []uint8) {
	plane := t.planeSize()
	for step := range costs {
		var branch [16][4]int32
		for l := range 16 {
			for b := range 4 {
				branch[l][b] = int32(costs[step][b%2][t.relabel[b][l]]) - int32(t.least-math.MinInt8)
			}
		}
		lower, upper := t.metrics[:len(t.labels)], t.metrics[len(t.labels):][:len(t.labels)]
		out, next := decisions[2*plane*step:][:2*plane], t.spare
		least, won := int32(math.MaxInt8), uint32(0)
		for i, l := range t.labels {
			b, m0, m1 := &branch[l%16], int32(lower[i]), int32(upper[i])
			even, odd := min(m0+b[0], math.MaxInt8), min(m0+b[1], math.MaxInt8)
			evenGain, oddGain := m1+b[2]-even, m1+b[3]-odd
			even += evenGain & (evenGain >> 31)
			odd += oddGain & (oddGain >> 31)
			next[2*i], next[2*i+1] = int8(even), int8(odd)
			least = min(least, even, odd)
			won |= uint32(evenGain>>31&1|oddGain>>31&0x100) << (i & 7)
			if i&7 == 7 || i == len(t.labels)-1 {
				out[i>>3], out[plane+i>>3], won = uint8(won), uint8(won>>8), 0
			}
		}
		t.metrics, t.spare, t.least = t.spare, t.metrics, int(least)
	}
}
