package payload

import (
	"encoding/binary"
	"fmt"

	"github.com/gllcds/gllcds/format/layout"
)

const segmentPixels = 13

// LimbSetLayout is the data set of OPN1 and OPN3 (GLL-3-280 §3.10.5.14.1).
var LimbSetLayout = layout.Layout{
	{Name: "limb_pixel", Bits: 16}, {Name: "line", Bits: 16}, {Name: "limb", Bits: 8, Count: segmentPixels},
	{Name: "terminator_pixel", Bits: 16}, {Name: "terminator", Bits: 8, Count: segmentPixels},
}

// LimbSet is the pixels around the two places where a line crosses a body's lit part.
// The pixel numbers are those at which the segments start.
type LimbSet struct {
	LimbPixel, Line, TerminatorPixel int
	Limb, Terminator                 [segmentPixels]byte
}

// Append appends the set's 32 bytes.
func (s LimbSet) Append(dst []byte) []byte {
	dst = append(appendWord(appendWord(dst, s.LimbPixel), s.Line), s.Limb[:]...)
	return append(appendWord(dst, s.TerminatorPixel), s.Terminator[:]...)
}

// ParseLimbSet reads the set that src starts with.
func ParseLimbSet(src []byte) (s LimbSet, err error) {
	if len(src) < LimbSetLayout.Bytes() {
		return s, fmt.Errorf("limb set: %w", ErrTruncated)
	}
	s.LimbPixel, src = takeWord(src)
	s.Line, src = takeWord(src)
	s.TerminatorPixel, src = takeWord(src[copy(s.Limb[:], src):])
	copy(s.Terminator[:], src)
	return s, nil
}

// StarWindow is the data area of OPN2 and OPN4: a rectangle by lines, and its first pixel's place
// (GLL-3-280 §3.10.5.14.2).
type StarWindow struct {
	Pixel, Line, Width int
	Pixels             []byte
}

// Append appends the data area.
func (w StarWindow) Append(dst []byte) []byte {
	dst = append(appendWord(appendWord(dst, w.Pixel), w.Line), byte(w.Width))
	return append(dst, w.Pixels...)
}

// ParseStarWindow reads a data area. Pixels shares data's bytes.
func ParseStarWindow(data []byte) (w StarWindow, err error) {
	if len(data) < StarWindowHead.Bytes() {
		return w, fmt.Errorf("star window: %w", ErrTruncated)
	}
	w.Pixel, data = takeWord(data)
	w.Line, data = takeWord(data)
	w.Width, w.Pixels = int(data[0]), data[1:]
	if w.Width == 0 || len(w.Pixels)%w.Width != 0 {
		return StarWindow{}, fmt.Errorf("star window: %w: %d pixels do not make lines of %d", ErrCorrupt, len(w.Pixels), w.Width)
	}
	return w, nil
}

func appendWord(dst []byte, v int) []byte { return binary.BigEndian.AppendUint16(dst, uint16(v)) }

func takeWord(src []byte) (v int, rest []byte) { return int(binary.BigEndian.Uint16(src)), src[2:] }
