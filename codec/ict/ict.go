// Package ict is Galileo's image compressor: an 8×8 integer cosine transform, a uniform quantiser
// and a Huffman code in the manner of baseline JPEG (GLL-3-280 §3.10.5.13.1.1).
//
// The transform, the rounding and the lengths of the common codes were recovered from flight
// pictures. The bit patterns, the lengths of rare codes and the lossless mode are stand-ins.
package ict

import (
	"errors"
	"fmt"
	"io"

	"github.com/gllcds/gllcds/codec/bitio"
)

// Side is the width and height of a block, and so the height of a slice, in pixels.
const Side = 8

const (
	area = Side * Side
	// maxBits is the size of a block's pixels. A code that is longer has expanded.
	maxBits = 8 * area
)

// ErrCorrupt reports a block that AppendSlice cannot have written.
var ErrCorrupt = errors.New("ict: not a valid block")

// Span names the blocks of a slice from From up to but not including To, counted from 0.
// The zero Span is empty.
type Span struct{ From, To int }

func (s Span) has(block int) bool { return s.From <= block && block < s.To }

// Coder compresses and expands slices at one quantisation step. It is safe for concurrent use.
type Coder struct {
	quantiser quantiser
	gain      gains
}

// NewCoder returns the Coder for the step q, 1 to 255. A larger step loses more.
func NewCoder(q int) (*Coder, error) {
	if q < 1 || q > 255 {
		return nil, fmt.Errorf("ict: Q is %d, but must be 1 to 255", q)
	}
	return &Coder{quantiser: newQuantiser(q), gain: newGain(q)}, nil
}

// AppendSlice appends the blocks of one slice, padded with zeros to a whole byte. pixels holds Side
// lines of equal length, end to end; pixels beyond a line's last whole block are left out.
// The blocks in lossless keep every bit.
func (c *Coder) AppendSlice(dst, pixels []byte, lossless Span) []byte {
	w := bitio.NewWriter(dst)
	c.writeSlice(w, pixels, lossless)
	return w.Bytes()
}

func (c *Coder) writeSlice(w *bitio.Writer, pixels []byte, lossless Span) {
	stride := len(pixels) / Side
	var t terms
	var fields blockFields
	var dc int16
	for i := range stride / Side {
		block := pixels[i*Side:]
		if lossless.has(i) {
			writeLossless(w, &fields, block, stride)
			continue
		}
		nonzero := c.quantiser.forward(&t, block, stride)
		writeTerms(w, &fields, &t, nonzero, dc)
		dc = t[0]
	}
}

// DecodeSlice fills pixels, laid out as for AppendSlice, from the slice at the start of src, and
// returns the number of blocks filled and of bytes that they took. If it stops early the error is
// io.ErrUnexpectedEOF or ErrCorrupt, and the other blocks are left as they were.
func (c *Coder) DecodeSlice(pixels, src []byte, lossless Span) (blocks, size int, err error) {
	r := bitio.NewReader(src)
	stride := len(pixels) / Side
	var dc int16
	for ; blocks < stride/Side; blocks++ {
		block := pixels[blocks*Side:]
		if lossless.has(blocks) {
			err = readLossless(r, block, stride)
		} else {
			var t terms
			if err = readTerms(r, &t, dc); err == nil {
				inverse(block, stride, &t, &c.gain)
				dc = t[0]
			}
		}
		if err != nil {
			break
		}
		size = len(src) - r.Left()/8
	}
	return blocks, size, err
}

// verdict judges a block just read. Zeros read past the end can look corrupt, so the end counts first.
func verdict(r *bitio.Reader, valid bool) error {
	switch {
	case r.Left() < 0:
		return io.ErrUnexpectedEOF
	case !valid:
		return ErrCorrupt
	}
	return nil
}
