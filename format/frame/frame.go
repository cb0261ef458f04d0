// Package frame is the transfer frame of packet telemetry (GLL-3-280 §3.10.3)
// and the codes that protect it (§3.6.4, §3.6.5).
//
// After the sync marker, a frame is 255 rows of eight bytes, and each column is
// a Reed-Solomon word with its parity last. The frame number and four VCDUs
// fill the other places in order.
package frame

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/gllcds/gllcds/codec/rs"
)

// Sizes in bytes, and counts.
const (
	Size       = 2048
	MarkerSize = 8
	NumberSize = 2
	VCDUs      = 4
	DataSize   = VCDUs * 446
	Words      = 8
	// Symbols is the length of a frame on the channel, after both convolutional codes.
	Symbols = 4 * 8 * Size
)

// Number is the frame sequence number, which wraps.
type Number uint16

// ErrTruncated means that the input ends inside a frame.
var ErrTruncated = errors.New("transfer frame is cut short")

var paritySizes = [Words]int{94, 10, 30, 10, 60, 10, 30, 10}

// solidSize is the length of the rows before any word's parity starts.
const solidSize = Words * (rs.MaxWord - 94)

// ParitySize returns the number of parity bytes in one of the eight words.
func ParitySize(word int) int { return paritySizes[word] }

// Index returns where in a frame a symbol of a word lies.
func Index(word, symbol int) int { return MarkerSize + Words*symbol + word }

// scattered is room for the VCDU bytes that share their rows with parity, and for a word that starts at the last.
type scattered [scatteredSize + 8]byte

const scatteredSize = NumberSize + DataSize - solidSize

// run is some of those bytes that lie together, by where they start among them and in the frame.
type run struct{ from, at uint16 }

// runs are each shorter than a word. Copied a word at a time and in order, each mends what the one before spoiled.
var runs = func() (list []run) {
	isData := func(i int) bool { return (i-MarkerSize)/Words < rs.MaxWord-ParitySize(i%Words) }
	for i, n := MarkerSize+solidSize+1, 0; i < Size; i++ {
		if isData(i) {
			if !isData(i - 1) {
				list = append(list, run{uint16(n), uint16(i)})
			}
			n++
		}
	}
	return list
}()

// Parse returns the number of the frame at the start of src, and appends its
// four VCDUs to dst. It checks neither marker nor parity: see Coder.Check.
func Parse(dst, src []byte) (Number, []byte, error) {
	if len(src) < Size {
		return 0, dst, fmt.Errorf("%w: %d of %d bytes", ErrTruncated, len(src), Size)
	}
	f := (*[Size]byte)(src)
	var tail scattered
	for _, r := range runs {
		*(*[8]byte)(tail[r.from:]) = [8]byte(f[r.at:])
	}
	dst = append(dst, f[MarkerSize+NumberSize:MarkerSize+solidSize]...)
	return NumberOf(src), append(dst, tail[:scatteredSize]...), nil
}

// NumberOf returns the sequence number of a frame.
func NumberOf(frame []byte) Number { return Number(binary.BigEndian.Uint16(frame[MarkerSize:])) }
