package conv

import (
	"encoding/binary"
	"slices"
)

// Encoder is a running encoder, which starts in the zero state.
type Encoder struct {
	n int // symbols for each bit
	// The code is linear, so the 8n symbols of a byte are the sum of its own
	// response and those of the two bytes before it. They stand at the top of each entry.
	response  [3][256]uint32
	inversion uint32
	history   [2]byte   // the last input bytes, newest first
	matrices  [8]uint64 // response and inversion again, for the vector kernel
}

// NewEncoder returns an encoder for c.
func NewEncoder(c Code) (*Encoder, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	e := &Encoder{n: len(c.Generators)}
	for j, g := range c.Generators {
		for t := range 8 {
			symbol := uint32(1) << (31 - e.n*t - j)
			if g.Invert {
				e.inversion |= symbol
			}
			for d := range c.K {
				if c.delays(j)>>d&1 != 0 {
					age := d + 7 - t // counted from the last bit of the newest byte
					e.response[age/8][1<<(age%8)] |= symbol
				}
			}
		}
	}
	for i := range e.response {
		fillLinear(&e.response[i])
	}
	e.setMatrices()
	return e, nil
}

// fillLinear completes the table of a linear map from its values at the powers of two.
func fillLinear[T uint8 | uint32](table *[256]T) {
	for v := 3; v < len(table); v++ {
		table[v] = table[v&-v] ^ table[v&(v-1)]
	}
}

// Reset returns the encoder to the zero state.
func (e *Encoder) Reset() { e.history = [2]byte{} }

// Append encodes src and appends its packed symbols to dst, which must not overlap src.
func (e *Encoder) Append(dst, src []byte) []byte {
	start := len(dst)
	dst = slices.Grow(dst, e.n*len(src))[:start+e.n*len(src)]
	e.encode(dst[start:], src)
	return dst
}

func (e *Encoder) encodeGo(dst, src []byte) {
	last, beforeLast := e.history[0], e.history[1]
	for i, b := range src {
		symbols := e.response[0][b] ^ e.response[1][last] ^ e.response[2][beforeLast] ^ e.inversion
		binary.BigEndian.PutUint16(dst[e.n*i:], uint16(symbols>>16))
		for j := 2; j < e.n; j++ {
			dst[e.n*i+j] = byte(symbols >> (24 - 8*j))
		}
		last, beforeLast = b, last
	}
	e.history = [2]byte{last, beforeLast}
}
