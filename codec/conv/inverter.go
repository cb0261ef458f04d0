package conv

import (
	"errors"
	"math/bits"
	"slices"

	"github.com/gllcds/gllcds/codec/internal/vector"
)

// Inverter recovers the input of a rate-1/2 code from symbols that have no
// errors, far faster than any search. It corrects nothing: to learn whether the
// symbols were sound, encode the result and compare. It is safe for concurrent use.
type Inverter struct {
	// An input byte is the sum of `constant` and a term for each of the last four bytes of symbols.
	terms    [4][256]uint8
	constant uint8
	idle     uint8            // the symbols of an encoder at rest
	pairs    [2][2]vector.Map // terms and constant again, newest first, for the shuffling kernels
	used     int              // of the pairs; a slice would keep an Inverter from being compared
	matrices [5]uint64        // terms and constant for GFNI
}

// NewInverter returns the inverter of c, which must have rate 1/2 and not be catastrophic.
func NewInverter(c Code) (*Inverter, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	if len(c.Generators) != 2 {
		return nil, errors.New("conv: only a code of rate 1/2 has an inverter")
	}
	// Each of the last 32 symbols is a sum of inputs. Elimination finds each of the last
	// eight inputs as a sum of symbols, and since the newest come first it uses no older ones than it must.
	type equation struct{ inputs, symbols uint32 } // both by age: bit 0 is the newest
	var pivots [33]equation
	reduce := func(e equation) equation {
		for e.inputs != 0 && pivots[bits.Len32(e.inputs)].inputs != 0 {
			p := pivots[bits.Len32(e.inputs)]
			e = equation{e.inputs ^ p.inputs, e.symbols ^ p.symbols}
		}
		return e
	}
	v := new(Inverter)
	for age := range 32 {
		generator := 1 - age%2
		e := reduce(equation{c.delays(generator) << (age / 2), 1 << age})
		pivots[bits.Len32(e.inputs)] = e
		if c.Generators[generator].Invert {
			v.idle |= 1 << (age % 8)
		}
	}
	for bit := range 8 {
		e := reduce(equation{inputs: 1 << bit})
		if e.inputs != 0 {
			return nil, errors.New("conv: the generators share a factor, so the code has no inverter")
		}
		for age := range 32 {
			v.terms[3-age/8][1<<(age%8)] |= uint8(e.symbols>>age&1) << bit
		}
	}
	for i := range v.terms {
		fillLinear(&v.terms[i])
		v.constant ^= v.terms[i][v.idle]
		v.matrices[i] = vector.Matrix(func(b byte) byte { return v.terms[i][b] })
	}
	v.matrices[4] = uint64(v.constant) * everyByte
	part := func(i int, constant byte) vector.Map {
		return vector.MapOf(func(b byte) byte { return v.terms[i][b] ^ constant })
	}
	v.pairs[0], v.used = [2]vector.Map{part(2, v.constant), part(3, 0)}, 1
	if older := [2]vector.Map{part(0, 0), part(1, 0)}; older != [2]vector.Map{} {
		v.pairs[1], v.used = older, 2
	}
	return v, nil
}

// Append appends a byte to dst for every two of symbols, which must not overlap dst.
//
// Up to K = 9 each byte comes from its own 16 symbols alone. Beyond that it needs
// the 16 before them too, so the first is right only if the encoder started from zero.
func (v *Inverter) Append(dst, symbols []byte) []byte {
	start, n := len(dst), len(symbols)/2
	if n == 0 {
		return dst
	}
	dst = slices.Grow(dst, n)[:start+n]
	v.invertGo(dst[start:start+1], []byte{v.idle, v.idle, symbols[0], symbols[1]})
	v.invert(dst[start+1:], symbols)
	return dst
}

// invertGo fills dst from the symbols that follow the first two bytes.
func (v *Inverter) invertGo(dst, symbols []byte) {
	for i := range dst {
		s := (*[4]byte)(symbols[2*i:])
		dst[i] = v.terms[0][s[0]] ^ v.terms[1][s[1]] ^ v.terms[2][s[2]] ^ v.terms[3][s[3]] ^ v.constant
	}
}
