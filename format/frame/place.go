package frame

import (
	"sort"

	"github.com/gllcds/gllcds/codec/rs"
)

// Part is one of the things that a frame holds.
type Part uint8

// The parts of a frame.
const (
	PartMarker Part = iota
	PartNumber
	PartVCDU
	PartParity
)

// Place says what one byte of a frame is.
type Place struct {
	Part   Part
	Index  int // which VCDU (0 to 3), or which word's parity (0 to 7)
	Offset int // the byte within the marker, the number, that VCDU or that parity
}

// Locate returns what byte i of a frame is, for 0 ≤ i < Size.
func Locate(i int) Place {
	const vcduSize = DataSize / VCDUs
	word, symbol := i%Words, (i-MarkerSize)/Words
	data := i - MarkerSize - NumberSize
	switch firstParity := rs.MaxWord - ParitySize(word); {
	case i < MarkerSize:
		return Place{Part: PartMarker, Offset: i}
	case data < 0:
		return Place{Part: PartNumber, Offset: i - MarkerSize}
	case symbol >= firstParity:
		return Place{Part: PartParity, Index: word, Offset: symbol - firstParity}
	case i >= MarkerSize+solidSize:
		r := runs[sort.Search(len(runs), func(k int) bool { return int(runs[k].at) > i })-1]
		data = solidSize - NumberSize + int(r.from) + i - int(r.at)
	}
	return Place{Part: PartVCDU, Index: data / vcduSize, Offset: data % vcduSize}
}
