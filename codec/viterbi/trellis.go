package viterbi

import (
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
// 0 and leaves room for paths some e^35 times less likely: nothing that can
// still win is ever clipped.
type trellis struct {
	butterflies    int
	metrics, spare []uint8
	least          int      // the smallest of metrics, without the bias
	labels         []uint8  // of each butterfly's branch from i to 2i
	labelCount     uint8    // two to the number of generators
	inWord         [8]uint8 // how the labels of eight butterflies differ from the first one's, last to first
	// relabel[2·oldest+input] maps that label to those of all four branches. They
	// are not one label and its complement unless every generator taps both ends.
	relabel [4][16]uint8
}

// bias is how a metric of 0 is stored. The vector kernels add with signs, so that one addition also takes off the least.
const bias = 0x80

// leastK fills two octets of the plain Go kernel. A shorter code gets states that no generator looks at.
const leastK = 6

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
	states := 1 << (max(c.K, leastK) - 1)
	t := &trellis{
		butterflies: states / 2,
		metrics:     make([]uint8, states),
		spare:       make([]uint8, states),
		labelCount:  1 << len(c.Generators),
		labels:      make([]uint8, states/2),
	}
	for i := range t.labels {
		t.labels[i] = label(2*i) ^ inversion
	}
	for i := range t.inWord {
		t.inWord[7-i] = label(2 * i)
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
	t.least = 0
	for i := range t.metrics {
		t.metrics[i] = bias
	}
}

// planeSize is the bytes that hold one bit for each butterfly. A step's decisions
// are two planes, for inputs 0 and 1; a set bit means that the upper state won.
func (t *trellis) planeSize() int { return t.butterflies / 8 }
