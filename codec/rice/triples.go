package rice

import "github.com/gllcds/gllcds/codec/bitio"

// tripleCodes is the low-entropy option's code for three bits of the fundamental sequence, in which
// a value m is m ones and a zero.
var tripleCodes = [8]struct {
	bits   uint32
	length int
}{
	0b000: {0b0, 1},
	0b001: {0b100, 3},
	0b010: {0b101, 3},
	0b100: {0b110, 3},
	0b011: {0b11100, 5},
	0b101: {0b11101, 5},
	0b110: {0b11110, 5},
	0b111: {0b11111, 5},
}

// tripleAt gives the triple whose code starts any five bits.
var tripleAt = func() (table [32]uint8) {
	for t, c := range tripleCodes {
		spare := 5 - c.length
		for i := range uint32(1) << spare {
			table[c.bits<<spare|i] = uint8(t)
		}
	}
	return table
}()

// triples yields the fundamental sequence of values three bits at a time, padded with zeros.
func triples(values []uint32, yield func(uint32)) {
	t := uint32(1) // the leading one counts the bits behind it
	for _, m := range values {
		for left := int(m); left >= 0; left-- {
			if t = t<<1 | uint32(min(left, 1)); t >= 8 {
				yield(t & 7)
				t = 1
			}
		}
	}
	if t > 1 {
		for t < 8 {
			t <<= 1
		}
		yield(t & 7)
	}
}

// readTriples fills values, which must be zero, from the low-entropy option.
func readTriples(r *bitio.Reader, values []uint32) {
	for i := 0; i < len(values); {
		t := tripleAt[r.Peek(5)]
		r.Skip(tripleCodes[t].length)
		for bit := 2; bit >= 0 && i < len(values); bit-- {
			if t>>bit&1 == 0 {
				i++
			} else {
				values[i] = min(values[i]+1, 1<<16)
			}
		}
	}
}
