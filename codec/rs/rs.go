// Package rs is a systematic Reed-Solomon code over GF(256), with any field
// polynomial and roots, shortened words, and correction of errors and erasures.
//
// A word is its data followed by its parity, highest power first, in the
// conventional basis. The parameters mean what they mean in libfec's init_rs_char.
package rs

import (
	"encoding/binary"
	"fmt"
	"slices"
)

// MaxWord is the length of a word that is not shortened.
const MaxWord = order

// Params defines a code. Its generator has the roots α^(RootStep·j) for
// j = FirstRoot … FirstRoot+Parity−1.
type Params struct {
	Field     int // the primitive polynomial with its x^8 term, such as 0x187
	FirstRoot int // 0 to 254
	RootStep  int // 1 to 254, with no factor in common with 255
	Parity    int // parity bytes in a word, 1 to 254
}

// Validate reports why the parameters define no code.
func (p Params) Validate() error {
	if _, ok := newField(p.Field); !ok {
		return fmt.Errorf("field %#x is not a primitive polynomial of degree 8 (0x187 and 0x11d are)", p.Field)
	}
	switch {
	case p.FirstRoot < 0 || p.FirstRoot >= order:
		return fmt.Errorf("first root %d is not between 0 and 254", p.FirstRoot)
	case p.RootStep < 1 || p.RootStep >= order || p.RootStep%3 == 0 || p.RootStep%5 == 0 || p.RootStep%17 == 0:
		return fmt.Errorf("root step %d must be between 1 and 254 and no multiple of 3, 5 or 17", p.RootStep)
	case p.Parity < 1 || p.Parity >= order:
		return fmt.Errorf("%d parity bytes is not between 1 and 254", p.Parity)
	}
	return nil
}

// Code encodes and corrects words. It is safe for concurrent use.
type Code struct {
	params Params
	field  *field
	// feedback holds, for each byte value, its product with the generator in
	// `lanes` big-endian words, so that the shift register moves eight bytes at a time.
	feedback []uint64
	lanes    int
	matrix   *matrix // nil without vector instructions
}

// New builds the code that p defines.
func New(p Params) (*Code, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	f, _ := newField(p.Field)
	c := &Code{params: p, field: f, lanes: (p.Parity + 7) / 8}

	generator := make([]byte, p.Parity+1) // highest power first
	generator[0] = 1
	for j := range p.Parity {
		root := f.pow(p.RootStep * (p.FirstRoot + j))
		for i := j + 1; i > 0; i-- {
			generator[i] ^= f.mul(generator[i-1], root)
		}
	}
	c.feedback = make([]uint64, 256*c.lanes)
	for v := range 256 {
		for i, g := range generator[1:] {
			c.feedback[v*c.lanes+i/8] |= uint64(f.mul(byte(v), g)) << (56 - 8*(i%8))
		}
	}
	c.matrix = newMatrix(c)
	return c, nil
}

// AppendParity appends the parity of data to dst. Fewer than MaxWord−Parity
// bytes of data make a shortened word; more are a mistake, and it panics.
func (c *Code) AppendParity(dst, data []byte) []byte {
	p := c.params.Parity
	if len(data)+p > MaxWord {
		panic(fmt.Sprintf("rs: %d bytes of data and %d of parity do not fit a word", len(data), p))
	}
	dst = slices.Grow(dst, p)[:len(dst)+p]
	c.parity(dst[len(dst)-p:], data)
	return dst
}

// parityGo divides by the generator in a shift register.
func (c *Code) parityGo(parity, data []byte) {
	var storage [order/8 + 2]uint64
	register := storage[:c.lanes+1]
	for _, b := range data {
		high := register[0]
		for i, product := range c.feedback[int(b^byte(high>>56))*c.lanes:][:c.lanes] {
			low := register[i+1]
			register[i] = (high<<8 | low>>56) ^ product
			high = low
		}
	}
	var out [order + 1]byte
	for i, lane := range register[:c.lanes] {
		binary.BigEndian.PutUint64(out[8*i:], lane)
	}
	copy(parity, out[:])
}
