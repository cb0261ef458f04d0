package viterbi

import (
	"encoding/binary"
	"math/bits"
)

// The plain Go kernel holds eight metrics in a 64-bit word, without their bias.
const (
	ones = 0x0101010101010101
	tops = 0x80 * ones
)

// octet is eight butterflies. With all of it behind one pointer, the inner loop has registers to spare.
type octet struct {
	from  [2]uint64 // the lower states and the upper ones, less the least metric
	to    [2]uint64 // the states for input 0 and for input 1
	won   [2]uint8
	label uint8
}

// goKernel returns the kernel that needs no vector instructions.
func (t *trellis) goKernel() func([]stepCosts, []uint8) {
	var octets []octet
	return func(costs []stepCosts, decisions []uint8) {
		le, plane := binary.LittleEndian, t.planeSize()
		if octets == nil {
			octets = make([]octet, plane)
		}
		for i := range 2 * plane {
			o := &octets[i%plane]
			o.from[i/plane], o.label = le.Uint64(t.metrics[8*i:])^tops-uint64(t.least)*ones, t.labels[8*(i%plane)]
		}
		var branches [16][4]uint64
		for step := range costs {
			t.setBranches(&branches, &costs[step])
			selectPaths(octets, &branches)
			t.least = gather(octets, decisions[2*plane*step:], decisions[2*plane*step+plane:])
			reorder(octets, uint64(t.least)*ones)
		}
		for i := range 2 * plane {
			le.PutUint64(t.metrics[8*i:], octets[i%plane].from[i/plane]+uint64(t.least)*ones^tops)
		}
	}
}

// setBranches lays out the costs of an octet's four branches by its first label. The code is linear, so that gives the other seven.
func (t *trellis) setBranches(branches *[16][4]uint64, costs *stepCosts) {
	var words [2][16]uint64
	for l := range t.labelCount {
		var zero, one uint64
		for _, other := range t.inWord {
			zero, one = zero<<8|uint64(costs[0][(l^other)%16]), one<<8|uint64(costs[1][(l^other)%16])
		}
		words[0][l], words[1][l] = zero, one
	}
	for l := range t.labelCount {
		for b := range 4 {
			branches[l][b] = words[b%2][t.relabel[b][l]%16]
		}
	}
}

func selectPaths(octets []octet, branches *[16][4]uint64) {
	for i := range octets {
		o := &octets[i]
		b := &branches[o.label%16]
		o.to[0], o.won[0] = lesser(add(o.from[0], b[0]), add(o.from[1], b[2]))
		o.to[1], o.won[1] = lesser(add(o.from[0], b[1]), add(o.from[1], b[3]))
	}
}

// add returns the sums of eight metrics and eight costs below 128, clipped at 255.
func add(metrics, costs uint64) uint64 {
	top := metrics & tops
	sum := metrics ^ top + costs
	over := sum & top
	return sum | top | (over - over>>7)
}

// lesser returns the lesser of each pair of bytes, and a bit for each that is b's.
func lesser(a, b uint64) (uint64, uint8) {
	differ := a ^ b
	// The mean of a and 255−b reaches 128 just where a is greater.
	greater := (a&differ + ^(differ>>1 | tops)) >> 7 & ones
	return a ^ differ&(greater*0xFF), uint8(greater * 0x0102040810204080 >> 56)
}

// gather writes the decisions, and returns the least of the new metrics, which a step leaves below 128.
func gather(octets []octet, zero, one []uint8) int {
	zero, one = zero[:len(octets)], one[:len(octets)]
	least := uint64(tops)
	for i := range octets {
		o := &octets[i]
		zero[i], one[i] = o.won[0], o.won[1]
		if (below(o.to[0], least)|below(o.to[1], least))&tops == 0 {
			continue
		}
		for _, word := range o.to {
			for below(word, least)&tops != 0 {
				least = word >> (bits.TrailingZeros64(below(word, least)&tops) - 7) & 0xFF * ones
			}
		}
	}
	return int(least & 0xFF)
}

// below sets the top bit of the first byte of word that is below limit's. A borrow may set later ones too.
func below(word, limit uint64) uint64 { return (word - limit) &^ word }

// reorder makes the new states the old ones.
func reorder(octets []octet, least uint64) {
	half := len(octets) / 2
	for side, part := range [2][]octet{octets[:half], octets[half:]} {
		for i := range part {
			// Three exchanges across the words merge them byte by byte.
			a, b := part[i].to[0]-least, part[i].to[1]-least
			x := (a>>8 ^ b) & 0x00FF00FF00FF00FF
			a, b = a^x<<8, b^x
			x = (a>>16 ^ b) & 0x0000FFFF0000FFFF
			a, b = a^x<<16, b^x
			pair := (*[2]octet)(octets[2*i:])
			pair[0].from[side], pair[1].from[side] = uint64(uint32(a))|b<<32, a>>32|b>>32<<32
		}
	}
}
