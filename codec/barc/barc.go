// Package barc is the block-adaptive rate-controlled compressor in Galileo's camera, which fits a
// line of 800 pixels into 2,592 bits (GLL-3-280 §3.10.5.13.2).
//
// It loses what the real one lost, in the same ways and about as much. Its bits are a stand-in: each
// block of 64 pixels is a 2-bit count of the low bits dropped, then Rice blocks of 16 pixels. The
// line's first pixel goes uncoded.
package barc

import (
	"errors"
	"fmt"
	"io"

	"github.com/gllcds/gllcds/codec/bitio"
	"github.com/gllcds/gllcds/codec/rice"
)

// The sizes of a line, in bytes.
const (
	Pixels = 800 // before compression
	Size   = 324 // after it
)

const (
	blockPixels = 64
	ricePixels  = 16
	dropBits    = 2
	maxDrop     = 1<<dropBits - 1
	// busyBits is the size above which a block loses a second or third bit. In flight pictures blocks
	// up to this size kept theirs, even in lines that were then cut short.
	busyBits = 288
)

// Mode says what gives way when a line does not fit. In either mode the line ends where the bits run out.
type Mode uint8

// The compressor's two modes.
const (
	RateControl           Mode = iota // drops up to three low bits in each block
	InformationPreserving             // keeps every bit
)

// Append appends the Size bytes that stand for line. Pixels beyond the first 800 are left out,
// and a shorter line is filled with black.
func Append(dst, line []byte, mode Mode) []byte {
	var pixels [Pixels]byte
	copy(pixels[:], line)
	var scratch [Size + 2*blockPixels]byte // room for the block that runs over
	w := bitio.NewWriter(scratch[:0])
	var b block
	for at := 0; at < Pixels && w.Len() < 8*Size; at += blockPixels {
		source := pixels[at:min(at+blockPixels, Pixels)]
		b.opensLine = at == 0
		b.load(source, 0)
		if mode == RateControl {
			// What earlier blocks saved or overspent is shared among those to come.
			limit := (8*Size - w.Len()) * len(source) / (Pixels - at)
			for b.drop < maxDrop && b.size() > limit {
				b.load(source, b.drop+1)
				limit = max(limit, busyBits*len(source)/blockPixels)
			}
		}
		b.write(w)
		b.before = b.samples[b.n-1] << b.drop
	}
	var out [Size]byte
	copy(out[:], w.Bytes())
	return append(dst, out[:]...)
}

// Decode appends the pixels that survive in a compressed line: at most 800, with zeros for any bits dropped.
func Decode(dst, compressed []byte) ([]byte, error) {
	if len(compressed) != Size {
		return dst, fmt.Errorf("barc: a compressed line has %d bytes, not %d", Size, len(compressed))
	}
	r := bitio.NewReader(compressed)
	var drop int
	var last byte
	for at := 0; at < Pixels; at += ricePixels {
		if at%blockPixels == 0 {
			drop = int(r.Read(dropBits))
		}
		var samples [ricePixels]uint16
		coded := samples[:]
		if at == 0 {
			samples[0], coded = uint16(r.Read(8-drop)), coded[1:]
			last = byte(samples[0] << drop)
		}
		err := rice.Decode(r, 8-drop, uint16(last>>drop), coded)
		if errors.Is(err, io.ErrUnexpectedEOF) {
			break
		}
		if err != nil {
			return dst, fmt.Errorf("barc: at pixel %d: %w", at+1, err)
		}
		for _, s := range samples {
			last = byte(s << drop)
			dst = append(dst, last)
		}
	}
	return dst, nil
}

// block is one block's pixels without their low drop bits.
type block struct {
	samples   [blockPixels]uint16
	n, drop   int
	opensLine bool
	before    uint16 // the pixel before the block, as the decoder has it
}

func (b *block) load(pixels []byte, drop int) {
	b.n, b.drop = len(pixels), drop
	for i, p := range pixels {
		b.samples[i] = uint16(p >> (drop & maxDrop))
	}
}

// part returns the Rice block that starts at pixel i, and the sample before it.
func (b *block) part(i int) (prev uint16, samples []uint16) {
	switch {
	case i > 0:
		return b.samples[i-1], b.samples[i : i+ricePixels]
	case b.opensLine:
		return b.samples[0], b.samples[1:ricePixels]
	}
	return b.before >> b.drop, b.samples[:ricePixels]
}

func (b *block) size() int {
	size := dropBits
	if b.opensLine {
		size += 8 - b.drop
	}
	for i := 0; i < b.n; i += ricePixels {
		prev, samples := b.part(i)
		size += rice.Size(8-b.drop, prev, samples)
	}
	return size
}

func (b *block) write(w *bitio.Writer) {
	w.Write(uint32(b.drop), dropBits)
	if b.opensLine {
		w.Write(uint32(b.samples[0]), 8-b.drop)
	}
	for i := 0; i < b.n; i += ricePixels {
		prev, samples := b.part(i)
		rice.Encode(w, 8-b.drop, prev, samples)
	}
}
