// Package conv describes and encodes feed-forward convolutional codes of rate
// 1/2, 1/3 and 1/4, and undoes a rate-1/2 code algebraically when its symbols
// are free of errors. Bits and symbols are packed eight to a byte, top bit first.
package conv

import (
	"fmt"
	"math/bits"
)

const (
	maxK          = 16
	maxGenerators = 4
)

// Generator makes one of the symbols that a code sends for each bit.
type Generator struct {
	Taps   uint16 // as usually written in octal: bit K−1 taps the newest input
	Invert bool   // whether the symbol is sent complemented
}

// Code is a convolutional code of rate 1/len(Generators).
type Code struct {
	K          int         // the constraint length, 2 to 16
	Generators []Generator // two to four, in the order sent
}

// Validate reports why c is not a code that this package handles.
func (c Code) Validate() error {
	if c.K < 2 || c.K > maxK {
		return fmt.Errorf("conv: constraint length %d is not between 2 and %d", c.K, maxK)
	}
	if n := len(c.Generators); n < 2 || n > maxGenerators {
		return fmt.Errorf("conv: a code has 2 to %d generators, not %d", maxGenerators, n)
	}
	for _, g := range c.Generators {
		if g.Taps == 0 || bits.Len16(g.Taps) > c.K {
			return fmt.Errorf("conv: generator %#o does not fit constraint length %d", g.Taps, c.K)
		}
	}
	return nil
}

// delays returns a generator's taps with bit d set if it taps the input d steps ago.
func (c Code) delays(generator int) uint32 {
	return uint32(bits.Reverse16(c.Generators[generator].Taps) >> (16 - c.K))
}
