// Package viterbi decodes the convolutional codes of package conv from soft symbols.
//
// It has kernels for AVX2 and for NEON. Every kernel, the
// plain Go one included, gives the same bits.
package viterbi

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/gllcds/gllcds/codec/conv"
)

const (
	// Decisions are kept for ringSteps steps, few enough to stay in the second-level
	// cache, and the newest settleSteps of them are too young to be final.
	blockSteps  = 256
	settleSteps = blockSteps
	ringSteps   = 3 * blockSteps

	// Symbols are scaled to this mean magnitude. Where the longest codes still work,
	// one unit is then a ninth of the noise's deviation, and rounding costs 0.005 dB.
	meanLevel = 9
	maxLevel  = math.MaxInt8 / 4 // so that a branch's cost fits a signed byte
)

type kernel struct {
	name    string
	advance func(costs []stepCosts, decisions []uint8)
}

// Decoder decodes one code. Its memory is fixed, whatever the length of the
// input. It is not safe for concurrent use.
type Decoder struct {
	code      conv.Code
	n         int // symbols for each bit
	trellis   *trellis
	kernel    kernel
	decisions []uint8
	costs     [blockSteps]stepCosts
	// penalty[j][y] is, for all 16 labels, the cost of receiving y from generator j.
	penalty [4][256][2]uint64
	mirror  *mirror // made by the first Weigh
}

// New returns a decoder for c.
func New(c conv.Code) (*Decoder, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	t := newTrellis(c)
	c.Generators = slices.Clone(c.Generators)
	return &Decoder{code: c, n: len(c.Generators), trellis: t, kernel: kernels(t)[0], decisions: make([]uint8, ringSteps*2*t.planeSize())}, nil
}

// Decode appends to dst the likeliest bits, top bit first, with zeros to fill the last byte.
//
// A positive symbol means 1, a negative one 0, and zero nothing; the scale does
// not matter. Symbols after the last whole bit's are ignored. The encoder may
// start and end in any state.
//
// Known marks bits that the caller is sure of, one entry a bit: positive for 1,
// negative for 0, zero for unknown. It may be nil, or shorter than the bits.
// A known bit comes out as given, and steers the decoding of its neighbours.
func (d *Decoder) Decode(dst []byte, symbols, known []int8) []byte {
	steps := len(symbols) / d.n
	known = known[:min(len(known), steps)]
	start := len(dst)
	dst = append(dst, make([]byte, (steps+7)/8)...)
	out := dst[start:]

	d.setScale(symbols[:steps*d.n])
	d.trellis.reset()
	settled := 0
	for at := 0; at < steps; {
		count := min(blockSteps, steps-at)
		d.setCosts(symbols[at*d.n:][:count*d.n], known[min(at, len(known)):min(at+count, len(known))])
		d.kernel.advance(d.costs[:count], d.decisions[at%ringSteps*2*d.trellis.planeSize():])
		if at += count; at == steps || at-settled == ringSteps {
			d.traceBack(out, settled, at)
			settled = at - settleSteps
		}
	}
	for i, k := range known {
		if k != 0 {
			out[i/8] = out[i/8]&^(0x80>>(i%8)) | ^uint8(k)&0x80>>(i%8)
		}
	}
	return dst
}

// setScale fills the penalties for these symbols' mean magnitude. Zeros are
// left out of the mean, since a long outage says nothing of the signal's level.
func (d *Decoder) setScale(symbols []int8) {
	var sum, count int64
	for _, y := range symbols {
		magnitude := int64(y) ^ int64(y>>7) - int64(y>>7)
		sum += magnitude
		count += (magnitude + 255) >> 8
	}
	sum = max(sum, 1)
	for j := range d.n {
		var ones [2]uint64 // a 1 in the byte of each label whose symbol j is 1
		for label := range 16 {
			ones[label/8] |= uint64(label>>j&1) << (8 * (label % 8))
		}
		const every = 0x0101010101010101
		for y := range int64(129) {
			level := uint64(min((2*meanLevel*y*count+sum)/(2*sum), maxLevel))
			d.penalty[j][uint8(y)] = [2]uint64{level * (every - ones[0]), level * (every - ones[1])}
			d.penalty[j][uint8(-y)] = [2]uint64{level * ones[0], level * ones[1]}
		}
	}
}

func (d *Decoder) setCosts(symbols, known []int8) {
	for step := range len(symbols) / d.n {
		var low, high uint64
		for j, y := range symbols[step*d.n:][:d.n] {
			p := &d.penalty[j%4][uint8(y)]
			low, high = low+p[0], high+p[1]
		}
		for input := range 2 {
			binary.LittleEndian.PutUint64(d.costs[step][input][:], low)
			binary.LittleEndian.PutUint64(d.costs[step][input][8:], high)
		}
	}
	for step, k := range known {
		if k != 0 {
			d.costs[step][uint8(k)>>7] = forbidden
		}
	}
}

var forbidden = [16]uint8(slices.Repeat([]uint8{math.MaxInt8}, 16))

// traceBack writes the bits from step first up to end along the best path. First is a multiple of 8.
func (d *Decoder) traceBack(out []byte, first, end int) {
	t := d.trellis
	state := uint(slices.Index(t.metrics, uint8(t.least)^bias))
	plane, butterflies := uint(t.planeSize()), uint(t.butterflies)
	row := uint(end%ringSteps) * 2 * plane
	var bits uint
	for step := end - 1; step >= first; step-- {
		if row == 0 {
			row = uint(len(d.decisions))
		}
		row -= 2 * plane
		input, i := state&1, state>>1
		bits = bits>>1 | input<<7
		out[step>>3] = uint8(bits)
		state = i | butterflies&-uint(d.decisions[row+plane&-input+i>>3]>>(i&7)&1)
	}
}

// Kernel names the kernel that long codes get on this CPU: "AVX-512", "AVX2", "NEON" or "Go".
func Kernel() string { return kernels(&trellis{butterflies: 1 << 12})[0].name }
