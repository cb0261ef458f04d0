// Package rice is the adaptive lossless coder of Galileo's playback packets.
//
// A block is a 3-bit option followed by the differences between its samples, in whichever of eight
// codes is shortest. Code lengths are those measured in flight NIMS records. The option numbers and
// bit patterns were never published and are stand-ins.
package rice

import (
	"errors"
	"io"
	"math/bits"

	"github.com/gllcds/gllcds/codec/bitio"
)

// MaxBlock is the most samples in one block.
const MaxBlock = 32

// ErrCorrupt reports a block that Encode cannot have written.
var ErrCorrupt = errors.New("rice: a difference does not fit the sample width")

// The options. Those between lowEntropy and raw split off the low option-1 bits of each value.
const (
	optionBits = 3
	lowEntropy = 0
	raw        = 7
)

// Encode writes one block of up to MaxBlock samples, each of width bits (1 to 16).
// prev is the sample before the block, which the decoder must also know.
func Encode(w *bitio.Writer, width int, prev uint16, samples []uint16) {
	var buf [MaxBlock]uint32
	values := fold(&buf, width, prev, samples)
	option, _ := shortest(width, values)
	w.Write(uint32(option), optionBits)
	switch option {
	case lowEntropy:
		triples(values, func(t uint32) { w.Write(tripleCodes[t].bits, tripleCodes[t].length) })
	case raw:
		for _, m := range values {
			w.Write(m, width)
		}
	default:
		// The split bits come before the coded parts (GLL-3-280 §3.10.5.2.3).
		k := option - 1
		for _, m := range values {
			w.Write(m&(1<<k-1), k)
		}
		for _, m := range values {
			for m >>= k; m > 31; m -= 31 {
				w.Write(1<<31-1, 31)
			}
			w.Write((1<<m-1)<<1, int(m)+1)
		}
	}
}

// Size returns the number of bits that Encode would write.
func Size(width int, prev uint16, samples []uint16) int {
	var buf [MaxBlock]uint32
	_, size := shortest(width, fold(&buf, width, prev, samples))
	return optionBits + size
}

// Decode fills samples from one block. It returns io.ErrUnexpectedEOF if the data ends inside it.
func Decode(r *bitio.Reader, width int, prev uint16, samples []uint16) error {
	var buf [MaxBlock]uint32
	values := buf[:len(samples)]
	switch option := int(r.Read(optionBits)); option {
	case lowEntropy:
		readTriples(r, values)
	case raw:
		for i := range values {
			values[i] = r.Read(width)
		}
	default:
		k := option - 1
		for i := range values {
			values[i] = r.Read(k)
		}
		for i := range values {
			values[i] |= readOnes(r) << k
		}
	}
	if r.Left() < 0 {
		return io.ErrUnexpectedEOF
	}
	return unfold(samples, width, prev, values)
}

// readOnes takes a run of ones and the zero that ends it. It gives up on a run too long for any sample.
func readOnes(r *bitio.Reader) uint32 {
	total := 0
	for total < 1<<16 {
		n := bits.LeadingZeros32(^r.Peek(32))
		total += n
		if n < 32 {
			r.Skip(n + 1)
			break
		}
		r.Skip(n)
	}
	return uint32(total)
}

// fold maps each difference to a value of the same width, small for small differences. Signs
// alternate for as long as both are possible; beyond that only one is.
func fold(buf *[MaxBlock]uint32, width int, prev uint16, samples []uint16) []uint32 {
	values := buf[:len(samples)]
	top, p := int32(1)<<width-1, int32(prev)
	for i, s := range samples {
		d := int32(s) - p
		sign := d >> 31
		values[i] = uint32(min(d<<1^sign, min(p, top-p)+(d^sign)-sign))
		p = int32(s)
	}
	return values
}

func unfold(samples []uint16, width int, prev uint16, values []uint32) error {
	top, p := uint32(1)<<width-1, uint32(prev)
	for i, m := range values {
		switch room := min(p, top-p); {
		case m > top:
			return ErrCorrupt
		case m <= 2*room:
			p += m>>1 ^ -(m & 1)
		case room == p:
			p = m
		default:
			p = top - m
		}
		samples[i] = uint16(p)
	}
	return nil
}

// shortest returns the best option and its size. A tie goes to the lowest option.
func shortest(width int, values []uint32) (option, size int) {
	var s0, s1, s2, s3, s4, s5 uint32
	for _, m := range values {
		s0, s1, s2, s3, s4, s5 = s0+m, s1+m>>1, s2+m>>2, s3+m>>3, s4+m>>4, s5+m>>5
	}
	n := len(values)
	best := n*width<<optionBits | raw
	for k, ones := range [...]uint32{s0, s1, s2, s3, s4, s5} {
		best = min(best, (int(ones)+n*(k+1))<<optionBits|(k+1))
	}
	option, size = best&raw, best>>optionBits
	// A triple with j ones costs at least 1 + 4j/3 bits, which rules the option out for most blocks.
	if n+5*int(s0) <= 3*size {
		low := 0
		triples(values, func(t uint32) { low += tripleCodes[t].length })
		if low <= size {
			return lowEntropy, low
		}
	}
	return option, size
}
