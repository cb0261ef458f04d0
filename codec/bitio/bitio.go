// Package bitio writes and reads fields of up to 32 bits in a byte slice, top bit first.
package bitio

import (
	"encoding/binary"
	"slices"
)

// Writer appends bit fields to a byte slice. The zero value starts an empty one.
type Writer struct {
	buf     []byte
	pending uint64 // its low n bits are not yet in buf
	n       int    // below 32 between calls
}

// NewWriter returns a Writer that appends to dst.
func NewWriter(dst []byte) *Writer { return &Writer{buf: dst} }

// Write appends v as a field of n bits. n is 0 to 32, and v must fit in it.
func (w *Writer) Write(v uint32, n int) {
	w.pending = w.pending<<(n&63) | uint64(v)
	w.n += n
	if w.n >= 32 {
		w.n -= 32
		w.buf = binary.BigEndian.AppendUint32(w.buf, uint32(w.pending>>(w.n&63)))
	}
}

// Field is a value of up to 27 bits together with its length, small enough for tables of codes.
type Field uint32

// NewField returns v as a field of n bits. v must fit in it.
func NewField(v uint32, n int) Field { return Field(v<<5 | uint32(n)) }

// WriteFields appends the fields. It is faster than a Write for each, since it takes no branch
// that depends on their lengths. It may overwrite a few bytes of the slice's spare capacity.
func (w *Writer) WriteFields(fields []Field) {
	at, pending, n := len(w.buf), w.pending, uint(w.n)
	buf := slices.Grow(w.buf, 4*len(fields)+12)
	buf = buf[:cap(buf)]
	for _, f := range fields {
		pending = pending<<(f&31) | uint64(f>>5)
		n += uint(f & 31)
		binary.BigEndian.PutUint64(buf[at:at+8], pending<<(-n&63))
		at += int(n >> 3)
		n &= 7
	}
	w.buf, w.pending, w.n = buf[:at], pending, int(n)
}

// Len returns the length in bits, counting the bytes that the Writer started with.
func (w *Writer) Len() int { return 8*len(w.buf) + w.n }

// Truncate keeps the first n bits, as Len counts them. It does nothing if there are no more than n.
func (w *Writer) Truncate(n int) {
	if n >= w.Len() {
		return
	}
	buf := w.Bytes()
	w.n = n % 8
	w.pending = uint64(buf[n/8] >> (8 - w.n))
	w.buf = buf[:n/8]
}

// Bytes pads with zeros to a whole byte and returns the slice. Writing may go on after it.
func (w *Writer) Bytes() []byte {
	w.Write(0, -w.n&7)
	for w.n > 0 {
		w.n -= 8
		w.buf = append(w.buf, byte(w.pending>>w.n))
	}
	return w.buf
}

// Reader takes bit fields from a byte slice. Past the end it reads zeros and Left turns negative,
// so a decoder can check once after a group of fields.
type Reader struct {
	src []byte
	pos int
}

// NewReader returns a Reader at the first bit of src.
func NewReader(src []byte) *Reader { return &Reader{src: src} }

// WindowBits is the least number of bits that Window shows.
const WindowBits = 57

// Window returns the next bits, the first as the top bit, without taking them.
func (r *Reader) Window() (word uint64) {
	if i := r.pos >> 3; i+8 <= len(r.src) {
		word = binary.BigEndian.Uint64(r.src[i:])
	} else {
		for j := i; j < len(r.src); j++ {
			word |= uint64(r.src[j]) << (56 - 8*(j-i))
		}
	}
	return word << (r.pos & 7)
}

// Peek returns the next n bits, 0 to 32, without taking them.
func (r *Reader) Peek(n int) uint32 { return uint32(r.Window() >> 32 >> ((32 - n) & 63)) }

// Skip passes over n bits.
func (r *Reader) Skip(n int) { r.pos += n }

// Read takes the next n bits, 0 to 32.
func (r *Reader) Read(n int) uint32 {
	v := r.Peek(n)
	r.pos += n
	return v
}

// Left returns the number of bits not yet taken. It is negative after reading past the end.
func (r *Reader) Left() int { return 8*len(r.src) - r.pos }
