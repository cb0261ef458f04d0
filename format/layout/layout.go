// Package layout declares bit fields as data, so that writers, readers,
// listings and exports all work from one description. Bits count from the top
// bit of the first byte (GLL-3-280 §3.1.3).
package layout

import (
	"iter"
	"strconv"
)

// Field is a named value, or a row of them.
type Field struct {
	Name   string
	Bits   int // of one value, at most 56
	Count  int // the length of a row; 0 for a single value
	Signed bool
	Doc    string
}

// Size returns the bits that the whole field takes.
func (f Field) Size() int { return f.Bits * max(f.Count, 1) }

// Layout is fields end to end. Offsets follow from the order.
type Layout []Field

// Bits returns the layout's length.
func (l Layout) Bits() int {
	n := 0
	for _, f := range l {
		n += f.Size()
	}
	return n
}

// Bytes returns the layout's length in whole bytes.
func (l Layout) Bytes() int { return (l.Bits() + 7) / 8 }

// Find returns the place of the named field, or of the first value of a row.
func (l Layout) Find(name string) (Span, bool) {
	offset := 0
	for _, f := range l {
		if f.Name == name {
			return Span{Offset: offset, Bits: f.Bits, Signed: f.Signed}, true
		}
		offset += f.Size()
	}
	return Span{}, false
}

// Span is Find for a name that the caller knows to be there.
func (l Layout) Span(name string) Span {
	s, ok := l.Find(name)
	if !ok {
		panic("layout: no field " + name)
	}
	return s
}

// Values yields the name and place of every value. Those of a row are name_1, name_2 and so on.
func (l Layout) Values() iter.Seq2[string, Span] {
	return func(yield func(string, Span) bool) {
		offset := 0
		for _, f := range l {
			for i := range max(f.Count, 1) {
				name := f.Name
				if f.Count > 0 {
					name += "_" + strconv.Itoa(i+1)
				}
				if !yield(name, Span{Offset: offset, Bits: f.Bits, Signed: f.Signed}) {
					return
				}
				offset += f.Bits
			}
		}
	}
}

// Span is the place of one value. The zero Span reads as 0 and writes nothing.
type Span struct {
	Offset, Bits int
	Signed       bool
}

// At returns the place of value i of a row, counted from 0.
func (s Span) At(i int) Span {
	s.Offset += i * s.Bits
	return s
}

// Get returns the value in src.
func (s Span) Get(src []byte) int64 {
	end := s.Offset + s.Bits
	var v uint64
	for _, b := range src[s.Offset/8 : (end+7)/8] {
		v = v<<8 | uint64(b)
	}
	v = v >> (-end & 7) << (64 - s.Bits)
	if s.Signed {
		return int64(v) >> (64 - s.Bits)
	}
	return int64(v >> (64 - s.Bits))
}

// Put writes the low bits of v into dst and leaves its other bits alone.
func (s Span) Put(dst []byte, v int64) {
	end := s.Offset + s.Bits
	mask := (uint64(1)<<s.Bits - 1) << (-end & 7)
	bits := uint64(v) << (-end & 7) & mask
	for i := (end+7)/8 - 1; mask != 0; i-- {
		dst[i] = dst[i]&^byte(mask) | byte(bits)
		mask >>= 8
		bits >>= 8
	}
}
