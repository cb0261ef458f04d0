package rs

import (
	"errors"
	"fmt"
)

// ErrUncorrectable means that no codeword lies within the code's reach.
var ErrUncorrectable = errors.New("rs: too many errors to correct")

// Correct mends word in place and returns how many bytes it changed. Erasures
// are the distinct indices of bytes known to be unreliable. It succeeds whenever
// 2·errors + erasures ≤ Parity. Beyond that it returns ErrUncorrectable and
// leaves word alone or, as any such decoder may, finds another codeword.
func (c *Code) Correct(word []byte, erasures []int) (int, error) {
	if err := c.checkWord(word, erasures); err != nil {
		return 0, err
	}
	p := c.params.Parity
	if len(erasures) > p {
		return 0, ErrUncorrectable
	}
	var syndromeSpace, locatorSpace [order + 1]byte
	syndromes := syndromeSpace[:p]
	if !c.syndromes(syndromes, word) {
		return 0, nil
	}
	locator := c.locator(locatorSpace[:p+1], syndromes, len(word), erasures)
	count := len(locator) - 1
	if 2*count-len(erasures) > p {
		return 0, ErrUncorrectable
	}

	var placeSpace [order]int
	places := placeSpace[:0]
	for i := 0; i < len(word) && len(places) < count; i++ {
		if c.field.eval(locator, c.inverseLog(len(word), i)) == 0 {
			places = append(places, i)
		}
	}
	if len(places) != count {
		return 0, ErrUncorrectable
	}
	return c.mend(word, places, locator, syndromes), nil
}

func (c *Code) checkWord(word []byte, erasures []int) error {
	if len(word) < c.params.Parity || len(word) > MaxWord {
		return fmt.Errorf("rs: a word has %d to %d bytes, not %d", c.params.Parity, MaxWord, len(word))
	}
	var seen [MaxWord]bool
	for _, i := range erasures {
		if i < 0 || i >= len(word) || seen[i] {
			return fmt.Errorf("rs: erasure %d is repeated or outside a word of %d bytes", i, len(word))
		}
		seen[i] = true
	}
	return nil
}

// inverseLog returns the logarithm of 1/X, where X locates byte i of a word of n.
func (c *Code) inverseLog(n, i int) int {
	return (order - c.params.RootStep*(n-1-i)%order) % order
}

// syndromes fills dst and reports whether any is non-zero. The word and its
// remainder agree at the generator's roots, and the remainder is far shorter.
func (c *Code) syndromes(dst, word []byte) bool {
	p := c.params.Parity
	var paritySpace, remainder [order]byte
	var differs byte
	for i, b := range c.AppendParity(paritySpace[:0], word[:len(word)-p]) {
		remainder[p-1-i] = b ^ word[len(word)-p+i]
		differs |= remainder[p-1-i]
	}
	if differs == 0 {
		return false
	}
	for j := range dst {
		dst[j] = c.field.eval(remainder[:p], c.params.RootStep*(c.params.FirstRoot+j)%order)
	}
	return true
}

// locator runs Berlekamp-Massey from the erasures' own locator. It returns the
// start of the zeroed slice lambda, constant term first, one longer than the number of faults.
func (c *Code) locator(lambda, syndromes []byte, n int, erasures []int) []byte {
	f := c.field
	lambda[0] = 1
	for k, i := range erasures {
		x := f.pow(-c.inverseLog(n, i))
		for j := k + 1; j > 0; j-- {
			lambda[j] ^= f.mul(lambda[j-1], x)
		}
	}
	var previous, saved [order + 1]byte
	copy(previous[:], lambda)
	length, previousLength := len(erasures), len(erasures)
	gap, previousMiss := 1, byte(1)
	for r := len(erasures); r < len(syndromes); r, gap = r+1, gap+1 {
		var miss byte
		for j, l := range lambda[:length+1] {
			miss ^= f.mul(l, syndromes[r-j])
		}
		if miss == 0 {
			continue
		}
		copy(saved[:], lambda[:length+1])
		scale := f.div(miss, previousMiss)
		for j, b := range previous[:previousLength+1] {
			lambda[j+gap] ^= f.mul(scale, b)
		}
		if 2*length <= r+len(erasures) {
			copy(previous[:], saved[:length+1])
			length, previousLength = r+1+len(erasures)-length, length
			gap, previousMiss = 0, miss
		}
	}
	return lambda[:length+1]
}

// mend applies Forney's formula at each place and counts the bytes that change.
func (c *Code) mend(word []byte, places []int, locator, syndromes []byte) int {
	f := c.field
	var evaluator, derivative [order]byte
	for i := range places {
		for j := range i + 1 {
			evaluator[i] ^= f.mul(locator[j], syndromes[i-j])
		}
		if i%2 == 0 {
			derivative[i] = locator[i+1]
		}
	}
	changed := 0
	for _, i := range places {
		x := c.inverseLog(len(word), i)
		numerator := f.mul(f.eval(evaluator[:len(places)], x), f.pow(x*(c.params.FirstRoot-1)))
		if numerator != 0 {
			word[i] ^= f.div(numerator, f.eval(derivative[:len(places)], x))
			changed++
		}
	}
	return changed
}
