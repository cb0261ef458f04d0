package ict

import (
	"math/bits"

	"github.com/gllcds/gllcds/codec/bitio"
)

// A symbol is 16·run + size: the zeros before a value, and the bits of the value that follow the code.
const (
	endOfBlock   = 0x00
	sixteenZeros = 0xF0
	maxSize      = 11
	longestCode  = 16
)

// dcLengths gives the code lengths of JPL's table SKEWED by size. The last three are stand-ins.
var dcLengths = [256]int{2, 2, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}

// acLengths gives the measured code lengths of SKEWED by run, from size 1. The rest take longestCode.
var acLengths = [16][]int{
	{2, 4, 6, 8, 11},
	{3, 6, 9, 10, 13},
	{3, 7, 11, 13},
	{4, 8, 12, 13},
	{5, 9, 12, 14},
	{5, 10, 13, 14},
	{5, 10, 12, 14},
	{6, 12, 13, 14},
	{6, 12, 14},
	{7, 12, 13},
	{7, 13, 14},
	{7, 12, 13, 14},
	{7}, {7}, {8}, {8},
}

var dcCode, acCode = newHuffman(dcLengths), newHuffman(allACLengths())

func allACLengths() (lengths [256]int) {
	for run, measured := range acLengths {
		row := lengths[16*run+1:][:maxSize]
		for i := range row {
			row[i] = longestCode
		}
		copy(row, measured)
	}
	lengths[endOfBlock], lengths[sixteenZeros] = 3, 6
	return lengths
}

// quickBits is how many bits index the table that resolves the common codes.
const quickBits = 10

// huffman is a canonical code: patterns count up in order of length, then of symbol.
type huffman struct {
	words [256]struct{ bits, length uint16 }
	quick [1 << quickBits]match
	// slow is indexed by longestCode bits less slowFrom. Long codes come last, so it is short.
	slow     []match
	slowFrom uint32
}

// match is the code that some bits start with. Its length is 0 if there is none.
type match struct{ symbol, length uint8 }

func newHuffman(lengths [256]int) *huffman {
	h := new(huffman)
	next := uint32(0) // the first unused pattern, aligned to longestCode bits
	for length := 1; length <= longestCode; length++ {
		for symbol := range lengths {
			if lengths[symbol] != length {
				continue
			}
			h.words[symbol].bits = uint16(next >> (longestCode - length))
			h.words[symbol].length = uint16(length)
			m := match{uint8(symbol), uint8(length)}
			for end := next + 1<<(longestCode-length); next < end; next++ {
				if length > quickBits {
					h.slow = append(h.slow, m)
				} else {
					h.quick[next>>(longestCode-quickBits)], h.slowFrom = m, end
				}
			}
		}
	}
	return h
}

// field returns the code for a run of zeros and a value, followed by the value's bits.
// As in JPEG, a negative value is sent in ones' complement.
func (h *huffman) field(run int, value int32) bitio.Field {
	sign := value >> 31
	size := bits.Len32(uint32(value^sign-sign)) & 15
	word := h.words[uint8(run<<4|size)]
	return bitio.NewField(uint32(word.bits)<<size|uint32(value+sign)&(1<<size-1), int(word.length)+size)
}

// parse undoes field on the next 32 bits. The length is 0 if they start with no code.
func (h *huffman) parse(next uint32) (run int, value int32, length int) {
	m := h.quick[next>>(32-quickBits)]
	if m.length == 0 {
		if i := next>>(32-longestCode) - h.slowFrom; i < uint32(len(h.slow)) {
			m = h.slow[i]
		}
	}
	size := m.symbol & 15
	next <<= m.length & 31
	negative := ^int32(next) >> 31
	value = int32(uint64(next)<<size>>32) - negative&(1<<size-1)
	return int(m.symbol >> 4), value, int(m.length + size)
}
