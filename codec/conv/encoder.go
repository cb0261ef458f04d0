package conv

import (
	"encoding/binary"
	"slices"

	"github.com/gllcds/gllcds/codec/internal/vector"
)

// Encoder is a running encoder, which starts in the zero state.
type Encoder struct {
	n int // symbols for each bit
	// The code is linear, so the 8n symbols of a byte are the sum of its own
	// response and those of the two bytes before it. They stand at the top of each entry.
	response  [3][256]uint32
	inversion uint32
	history   [2]byte // the last input bytes, newest first

	vector   bool        // whether a kernel can encode it
	nibbles  [4][16]byte // at rate 1/2, a nibble's eight symbols are the sum of a term for it and for each of the three before
	matrices [8]uint64   // response and inversion again, for GFNI
}

const everyByte = 0x0101010101010101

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
	for age := range e.response {
		fillLinear(&e.response[age])
		for half, shift := range []int{24, 16} {
			e.matrices[4*half+age] = vector.Matrix(func(b byte) byte { return byte(e.response[age][b] >> shift) })
			e.matrices[4*half+3] = uint64(byte(e.inversion>>shift)) * everyByte
		}
	}
	for v := range 16 {
		// A byte's last eight symbols come from its own two nibbles and those of the byte before.
		for age, symbols := range []uint32{e.response[0][v] ^ e.inversion, e.response[0][v<<4], e.response[1][v], e.response[1][v<<4]} {
			e.nibbles[age][v] = byte(symbols >> 16)
		}
	}
	e.vector = e.n == 2 && (vector.GFNI || vector.Set != "" && c.K <= 13)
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
