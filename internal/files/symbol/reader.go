package symbol

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// Block is how many symbols a Reader takes at a time, so that what it makes of
// them does not depend on how a pipe delivers them.
const Block = 4096

// Reader reads a stream of Packed, U8, I8 or F32 symbols.
type Reader struct {
	// Leftover counts the bytes at the end of the stream that make no whole symbol.
	Leftover int

	format Format
	in     *bufio.Reader
	err    error // what ended the stream
	gain   float32
}

// NewReader returns a reader of symbols in format f.
func NewReader(r io.Reader, f Format) (*Reader, error) {
	switch {
	case f == IQ:
		return nil, errors.New("iq holds baseband samples, not symbols: demodulate it first")
	case f.Bits() == 0:
		return nil, fmt.Errorf("a stream of symbols is packed, u8, i8 or f32, not %q", f)
	}
	return &Reader{format: f, in: bufio.NewReaderSize(r, SniffSize), gain: 1}, nil
}

// Format returns the format that is being read.
func (r *Reader) Format() Format { return r.format }

// Mismatch is Check for the bytes that come next.
func (r *Reader) Mismatch() error { return Check(r.format, r.peek(SniffSize)) }

// peek returns up to n bytes. It never reads past an end or an error.
func (r *Reader) peek(n int) []byte {
	if r.err != nil {
		n = min(n, r.in.Buffered())
	}
	b, err := r.in.Peek(n)
	if err != nil {
		r.err = err
	}
	return b
}

// next returns the bytes of the next block, which is short only at the end of the stream.
func (r *Reader) next() ([]byte, error) {
	b := r.peek(Block * r.format.Bits() / 8)
	_, _ = r.in.Discard(len(b)) // they are buffered, so this cannot fail
	if r.format == F32 {
		r.Leftover += len(b) % 4
		b = b[:len(b)&^3]
	}
	if len(b) == 0 {
		return nil, r.err
	}
	return b, nil
}

// AppendPacked appends the next Block of Packed symbols, or fewer at the end of the stream. After that it returns io.EOF.
func (r *Reader) AppendPacked(dst []byte) ([]byte, error) {
	b, err := r.next()
	return append(dst, b...), err
}

// AppendSoft is like AppendPacked, but appends values of −127 to 127: positive
// for 1, and zero for no knowledge. F32 of any scale is brought into that range.
func (r *Reader) AppendSoft(dst []int8) ([]int8, error) {
	b, err := r.next()
	if err != nil {
		return dst, err
	}
	if r.format == Packed {
		return AppendSoft(dst, b), nil
	}
	start, n := len(dst), 8*len(b)/r.format.Bits()
	dst = slices.Grow(dst, n)[:start+n]
	if r.format == F32 {
		r.quantize(dst[start:], b)
		return dst, nil
	}
	levels, out := &signedLevels, dst[start:][:len(b)]
	if r.format == U8 {
		levels = &unsignedLevels
	}
	for i, v := range b {
		out[i] = levels[v]
	}
	return dst, nil
}

var signedLevels, unsignedLevels = levelsAround(0), levelsAround(128)

func levelsAround(centre uint8) (levels [256]int8) {
	for v := range levels {
		levels[v] = max(int8(uint8(v)-centre), -math.MaxInt8)
	}
	return levels
}

// typicalLevel is the geometric mean that F32 is scaled to. Noise then clips at four deviations.
const typicalLevel = 17

// quantize keeps its gain until the level has moved far, so that a fade stays weaker than its surroundings.
func (r *Reader) quantize(dst []int8, src []byte) {
	// The mean of floats' bits is nearly their geometric mean, which one wild value hardly moves.
	const infinity, smallest = 0x7F800000, 0x04000000
	var sum, count uint64
	for i := range dst {
		if magnitude := binary.LittleEndian.Uint32(src[4*i:]) << 1 >> 1; magnitude >= smallest && magnitude < infinity {
			sum, count = sum+uint64(magnitude), count+1
		}
	}
	if count > 0 {
		level := math.Float32frombits(uint32(sum / count))
		if scaled := level * r.gain; scaled < typicalLevel*0.6 || scaled > typicalLevel*1.4 {
			r.gain = typicalLevel / level
		}
	}
	for i := range dst {
		bits := binary.LittleEndian.Uint32(src[4*i:])
		magnitude, sign := bits<<1>>1, int8(int32(bits)>>31)
		if magnitude > infinity {
			magnitude = 0 // not a number
		}
		scaled := math.Float32bits(float32(math.Float32frombits(magnitude)*r.gain) + 0.5)
		dst[i] = int8(math.Float32frombits(min(scaled, math.Float32bits(math.MaxInt8)))) ^ sign - sign
	}
}
