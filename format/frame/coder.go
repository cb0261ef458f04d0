package frame

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/codec/rs"
)

// Coder builds and checks the frames of one profile. It is safe for concurrent use.
type Coder struct {
	marker Marker
	codes  [Words]*rs.Code
}

// NewCoder returns the coder of a profile.
func NewCoder(p Profile) (*Coder, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	c := &Coder{marker: p.SyncMarker}
	for word := range c.codes {
		// Words of one strength share their tables, which keeps them all in the first-level cache.
		if twin := slices.Index(paritySizes[:], ParitySize(word)); twin < word {
			c.codes[word] = c.codes[twin]
			continue
		}
		var err error
		if c.codes[word], err = rs.New(p.RSParams(word)); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// Code returns the Reed-Solomon code of one of the eight words.
func (c *Coder) Code(word int) *rs.Code { return c.codes[word] }

// Append appends to dst the frame that carries vcdus, which must be DataSize bytes.
func (c *Coder) Append(dst []byte, n Number, vcdus []byte) []byte {
	if len(vcdus) != DataSize {
		panic(fmt.Sprintf("frame: given %d bytes of VCDUs, not %d", len(vcdus), DataSize))
	}
	dst = slices.Grow(dst, Size)[:len(dst)+Size]
	f := (*[Size]byte)(dst[len(dst)-Size:])
	binary.BigEndian.PutUint64(f[:], uint64(c.marker))
	binary.BigEndian.PutUint16(f[MarkerSize:], uint16(n))
	var tail scattered
	copy(tail[:], vcdus[copy(f[MarkerSize+NumberSize:MarkerSize+solidSize], vcdus):])
	for _, r := range runs {
		*(*[8]byte)(f[r.at:]) = [8]byte(tail[r.from:])
	}

	var columns columns
	columns.read(f)
	var space [rs.MaxWord]byte
	for word, code := range c.codes {
		data := columns.word(word)[:rs.MaxWord-ParitySize(word)]
		at := uint(Index(word, len(data)))
		for _, b := range code.AppendParity(space[:0], data) {
			f[at%Size] = b
			at += Words
		}
	}
	return dst
}

// Check reports whether frame is Size bytes with the right marker and parity.
func (c *Coder) Check(frame []byte) bool {
	if len(frame) != Size || Marker(binary.BigEndian.Uint64(frame)) != c.marker {
		return false
	}
	var columns columns
	columns.read((*[Size]byte)(frame))
	var space [rs.MaxWord]byte
	for word, code := range c.codes {
		w, k := columns.word(word), rs.MaxWord-ParitySize(word)
		if !bytes.Equal(w[k:], code.AppendParity(space[:0], w[:k])) {
			return false
		}
	}
	return true
}

// columns is a frame transposed. Each starts with a byte of the marker's row.
type columns [Words][Size / Words]byte

func (c *columns) word(i int) []byte { return c[i][1:] }

// read transposes eight rows at a time, by swapping ever smaller blocks across the diagonal.
func (c *columns) read(f *[Size]byte) {
	le := binary.LittleEndian
	for row := 0; row <= Size/Words-8; row += 8 {
		b := (*[64]byte)(f[Words*row:])
		const halves, quarters, eighths = 0x00000000FFFFFFFF, 0x0000FFFF0000FFFF, 0x00FF00FF00FF00FF
		r0, r4 := swapBlocks(le.Uint64(b[0:]), le.Uint64(b[32:]), 32, halves)
		r1, r5 := swapBlocks(le.Uint64(b[8:]), le.Uint64(b[40:]), 32, halves)
		r2, r6 := swapBlocks(le.Uint64(b[16:]), le.Uint64(b[48:]), 32, halves)
		r3, r7 := swapBlocks(le.Uint64(b[24:]), le.Uint64(b[56:]), 32, halves)
		r0, r2 = swapBlocks(r0, r2, 16, quarters)
		r1, r3 = swapBlocks(r1, r3, 16, quarters)
		r4, r6 = swapBlocks(r4, r6, 16, quarters)
		r5, r7 = swapBlocks(r5, r7, 16, quarters)
		r0, r1 = swapBlocks(r0, r1, 8, eighths)
		r2, r3 = swapBlocks(r2, r3, 8, eighths)
		r4, r5 = swapBlocks(r4, r5, 8, eighths)
		r6, r7 = swapBlocks(r6, r7, 8, eighths)
		le.PutUint64(c[0][row:row+8], r0)
		le.PutUint64(c[1][row:row+8], r1)
		le.PutUint64(c[2][row:row+8], r2)
		le.PutUint64(c[3][row:row+8], r3)
		le.PutUint64(c[4][row:row+8], r4)
		le.PutUint64(c[5][row:row+8], r5)
		le.PutUint64(c[6][row:row+8], r6)
		le.PutUint64(c[7][row:row+8], r7)
	}
}

// swapBlocks exchanges the bits of b under mask with those of a under mask<<shift.
func swapBlocks(a, b uint64, shift uint, mask uint64) (uint64, uint64) {
	t := (a>>shift ^ b) & mask
	return a ^ t<<shift, b ^ t
}
