package conv

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// AppendSyndrome appends a bit for each symbol of a rate-1/2 code: the result of
// the parity check over the 2K symbols that end there, with zeros before the first.
//
// A stream without errors passes, with a 0, at the second symbol of every pair,
// whatever state the encoder started in. The other bits try the other symbol phase.
func (c Code) AppendSyndrome(dst, symbols []byte) []byte {
	// Each generator's symbols, filtered by the other generator, give the same sequence.
	var taps, constant uint64
	for j, g := range c.Generators[:2] {
		other := c.delays(1 - j)
		for d := range c.K {
			taps |= uint64(other>>d&1) << (2*d + 1 - j)
		}
		if g.Invert {
			constant ^= -uint64(bits.OnesCount32(other) % 2)
		}
	}
	var before uint64
	for chunk := range slices.Chunk(symbols, 8) {
		var space [8]byte
		copy(space[:], chunk)
		word, sum := binary.BigEndian.Uint64(space[:]), constant
		for t := taps; t != 0; t &= t - 1 {
			age := bits.TrailingZeros64(t) & 63
			sum ^= word>>age | before<<1<<(63-age)
		}
		binary.BigEndian.PutUint64(space[:], sum)
		dst, before = append(dst, space[:len(chunk)]...), word
	}
	return dst
}
