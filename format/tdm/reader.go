package tdm

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
)

// Frame is a frame found in a stream.
type Frame struct {
	Offset int64 // in bytes from the start of the stream
	Header Header
	Format *Format
	Bytes  []byte // valid until the next read
}

// Truncated reports whether the stream ended, or another frame began, inside this one.
func (f Frame) Truncated() bool { return len(f.Bytes) < f.Format.Size() }

// Reader finds frames in a byte-aligned stream, passing over tape gaps and unframed modes.
type Reader struct {
	// Skipped counts the bytes so far that belong to no frame.
	Skipped int64

	in     *bufio.Reader
	offset int64
	last   *Format
}

var syncBytes = binary.BigEndian.AppendUint32(nil, Sync)

// window holds the longest frame and the header after it.
const window = 2048

// NewReader returns a Reader of r.
func NewReader(r io.Reader) *Reader { return &Reader{in: bufio.NewReaderSize(r, 1<<16)} }

// Next returns the next frame, or io.EOF after the last.
func (r *Reader) Next() (Frame, error) {
	for {
		ahead, err := r.in.Peek(window)
		if err != nil && (len(ahead) == 0 || !errors.Is(err, io.EOF)) {
			return Frame{}, err
		}
		h, f, err := ParseHeader(ahead)
		if err != nil {
			n := bytes.Index(ahead[1:], syncBytes) + 1
			if n == 0 {
				n = max(len(ahead)-len(syncBytes), 1)
			}
			r.Skipped += int64(n)
			r.advance(n)
			continue
		}
		if startsFrame(ahead, ENG.Size()) || r.last == ENG && len(ahead) == ENG.Size() {
			f = ENG
		}
		n := extent(ahead, f)
		if n < HeaderSize { // what passed for a header runs into the next one
			r.Skipped += int64(n)
			r.advance(n)
			continue
		}
		frame := Frame{Offset: r.offset, Header: h, Format: f, Bytes: ahead[:n]}
		r.last = f
		r.advance(n)
		return frame, nil
	}
}

func (r *Reader) advance(n int) {
	r.offset += int64(n)
	_, _ = r.in.Discard(n) // the bytes are buffered, so this cannot fail
}

func startsFrame(src []byte, at int) bool {
	if at >= len(src) || !bytes.HasPrefix(src[at:], syncBytes) {
		return false
	}
	_, _, err := ParseHeader(src[at:])
	return err == nil
}

// extent returns how much of a frame is there. A header inside it cuts it short, unless the
// next frame follows where it should: then the inner one is data, as embedded LPW always is.
func extent(src []byte, f *Format) int {
	size := f.Size()
	if len(src) == size || startsFrame(src, size) {
		return size
	}
	size = min(size, len(src))
	for at := len(syncBytes); at < size; at++ {
		if startsFrame(src, at) && (at != HeaderSize || !f.Has(EmbeddedLPW)) {
			return at
		}
	}
	return size
}
