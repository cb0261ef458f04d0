package products

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"strconv"

	"github.com/gllcds/gllcds/format/sclk"
)

// A month of the fastest survey has forty million numbers, so they are written a word at a time and without branches.

const (
	eightZeros = 0x3030303030303030
	eightNines = 99_999_999
)

// digits returns the eight digits of v, which is at most eightNines, with the first in the low byte.
func digits(v uint32) uint64 {
	fours := uint64(v/10000) | uint64(v%10000)<<32
	hundreds := fours * 10486 >> 20 & 0x0000007F0000007F
	pairs := hundreds | (fours-100*hundreds)<<16
	tens := pairs * 103 >> 10 & 0x000F000F000F000F
	return tens | (pairs-10*tens)<<8
}

// room returns dst with space after it, and that space.
func room(dst []byte) ([]byte, *[32]byte) {
	if cap(dst)-len(dst) < 32 {
		dst = slices.Grow(dst, 32)
	}
	return dst, (*[32]byte)(dst[len(dst):][:32])
}

func appendNumber[T int | int64](dst []byte, v T) []byte {
	if uint64(v) < 256 {
		cell := byteCells[v]
		return binary.LittleEndian.AppendUint32(dst, uint32(cell))[:len(dst)+int(cell>>32)]
	}
	sign := v >> 63
	size := uint64(v ^ sign - sign)
	if size > eightNines {
		return strconv.AppendInt(append(dst, ','), int64(v), 10)
	}
	dst, out := room(dst)
	text, at := digits(uint32(size)), 1-int(sign)
	skipped := bits.TrailingZeros64(text|1<<56) &^ 7
	out[0], out[1] = ',', '-'
	binary.LittleEndian.PutUint64(out[at&3:], (text|eightZeros)>>(skipped&63))
	return dst[:len(dst)+at+8-skipped/8]
}

// byteCells holds the cell of each byte in its low four bytes, and the cell's length above them.
var byteCells = func() (table [256]uint64) {
	for i := range table {
		var cell [4]byte
		n := copy(cell[:], ","+strconv.Itoa(i))
		table[i] = uint64(n)<<32 | uint64(binary.LittleEndian.Uint32(cell[:]))
	}
	return table
}()

func appendBytes(dst, values []byte) []byte {
	// An index of one byte needs no check of bounds, and so many cells cannot overflow it.
	const batch = 60
	for dst = slices.Grow(dst, 4*len(values)+260); len(values) > 0; values = values[min(batch, len(values)):] {
		out, at := (*[260]byte)(dst[len(dst):][:260]), uint8(0)
		for _, v := range values[:min(batch, len(values))] {
			cell := byteCells[v]
			binary.LittleEndian.PutUint32(out[at:][:4], uint32(cell))
			at += uint8(cell >> 32)
		}
		dst = dst[:len(dst)+int(at)]
	}
	return dst
}

// appendTime starts a row, by ending the line before it: the clock, then its seconds to the nearest millisecond.
func appendTime(dst []byte, t sclk.Time) []byte {
	d := uint64(t.Wrapped())
	rim, tick := uint32(d/uint64(sclk.RIM)), uint32(d%uint64(sclk.RIM)/uint64(sclk.Tick))
	dst, out := room(dst)
	out[0] = '\n'
	binary.LittleEndian.PutUint64(out[1:], digits(rim)|eightZeros)
	copy(out[9:], ":00:0:0")
	out[10], out[11], out[13], out[15] = '0'+byte(tick/800), '0'+byte(tick/80%10), '0'+byte(tick/8%10), '0'+byte(tick%8)

	ms := (1000*d + uint64(sclk.Second)/2) / uint64(sclk.Second)
	const split = 100_000_000
	low := digits(uint32(ms % split))
	if dst = dst[:len(dst)+16]; ms < split {
		dst = appendNumber(dst, int(ms/1000))
	} else {
		dst = binary.LittleEndian.AppendUint64(appendNumber(dst, int(ms/split)), low|eightZeros)
		dst = dst[:len(dst)-3]
	}
	return binary.LittleEndian.AppendUint32(dst, uint32((low|eightZeros)>>40)<<8|'.')
}
