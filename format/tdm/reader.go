package tdm

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"

	"github.com/gllcds/gllcds/format/sclk"
)

// Frame is a frame found in a stream.
//
// TDM has no parity and no mark at a frame's end, and a change of mode cuts a frame wherever it
// happens to be. So only the bytes around a frame can show that it is what it seems.
type Frame struct {
	Offset int64 // in bytes from the start of the stream
	// Header is the one in Bytes, unless that is damaged and the frames around it tell what it was.
	Header Header
	Format *Format
	Step   sclk.Duration // from its clock to the next frame's; 0 for a track marker, which has no clock
	Bytes  []byte        // as received; valid until the next read

	// Doubtful means that the frame has its full length, but its end may belong to another frame or mode.
	Doubtful bool
	// Estimated means that the frames around it contradict the clock in Bytes.
	Estimated bool
}

// Truncated reports whether the stream ended, or something else began, inside the frame.
func (f Frame) Truncated() bool { return len(f.Bytes) < f.Format.Size() }

// Whole reports whether all of the frame is there. Take values from no other.
func (f Frame) Whole() bool { return !f.Truncated() && !f.Doubtful }

// Reader finds frames in a byte-aligned stream, passing over blank tape and the modes that have no frames.
// It looks as far ahead as the next header, and one further where there is damage.
type Reader struct {
	// Skipped counts the bytes so far that belong to no frame.
	Skipped int64

	in     *bufio.Reader
	err    error
	offset int64

	last     label // of the latest frame
	touching bool  // that frame was whole, and ended here
	zeros    int   // at its end
}

var syncBytes = binary.BigEndian.AppendUint32(nil, Sync)

// NewReader returns a Reader of r.
func NewReader(r io.Reader) *Reader { return &Reader{in: bufio.NewReaderSize(r, 1<<16)} }

// Next returns the next frame, or io.EOF after the last. Every header gives one, whole or not.
func (r *Reader) Next() (Frame, error) {
	for {
		head := r.peek(0, HeaderSize)
		if r.err != nil {
			return Frame{}, r.err
		} else if len(head) == 0 {
			return Frame{}, io.EOF
		}
		l, estimated := r.identify()
		if l.format == nil {
			r.skip(r.toNextSync())
			continue
		}
		n, doubtful := r.extent(l)
		if n < HeaderSize { // what passed for a header runs into something else
			r.skip(n)
			continue
		}
		f := Frame{Offset: r.offset, Header: l.Header, Format: l.format, Step: l.step, Bytes: r.peek(0, n), Doubtful: doubtful, Estimated: estimated}
		r.last, r.touching, r.zeros = l, f.Whole(), trailing(f.Bytes, blank)
		r.advance(n)
		return f, nil
	}
}

// peek returns up to n bytes, from some way ahead. They are valid until the next peek.
func (r *Reader) peek(from, n int) []byte {
	ahead, err := r.in.Peek(from + n)
	if err != nil && !errors.Is(err, io.EOF) {
		r.err = err
	}
	return ahead[min(from, len(ahead)):]
}

func (r *Reader) advance(n int) {
	r.offset += int64(n)
	_, _ = r.in.Discard(n) // the bytes are buffered, so this cannot fail
}

func (r *Reader) skip(n int) {
	r.Skipped, r.touching = r.Skipped+int64(n), false
	r.advance(n)
}

func (r *Reader) toNextSync() int {
	ahead := r.peek(1, r.in.Buffered()-1)
	if i := bytes.Index(ahead, syncBytes); i >= 0 {
		return i + 1
	}
	return max(len(ahead)-len(syncBytes), 0) + 1
}

// labelAt returns the label of the header that lies so far ahead, which has no format if there is none.
func (r *Reader) labelAt(at int) label {
	head := r.peek(at, HeaderSize)
	if !bytes.HasPrefix(head, syncBytes) {
		return label{}
	}
	h, f, _ := ParseHeader(head)
	if f == nil {
		return label{}
	}
	return label{h, f, spacing(h, f)}
}

// confirms reports whether the frame that lies n frames after one at the start has the clock that it should.
func (r *Reader) confirms(l label, n int) bool {
	head, due := r.peek(n*l.format.Size(), HeaderSize), l.after(n)
	return l.step > 0 && due.resembles(head) && clockOf(head) == due.Clock
}

// identify tells which frame starts here, and whether its neighbours contradict its clock.
func (r *Reader) identify() (l label, estimated bool) {
	if l = r.labelAt(0); l.step > 0 && r.fromConnector(l) {
		l.format, l.step = ENG, sclk.MinorFrame
	}
	if r.touching && r.last.step > 0 {
		due := r.last.after(1)
		switch head := r.peek(0, HeaderSize); {
		case l.format == due.format && l.step == due.step && l.Clock == due.Clock:
			return r.withSteadyMap(l), false
		case due.resembles(head) && r.isDamaged(l, due):
			return due, clockOf(r.peek(0, HeaderSize)) != due.Clock
		case l.format != nil && l.Clock == due.Clock:
			return l, false
		}
	}
	if l.step == 0 || r.confirms(l, 1) || r.confirms(l, 2) {
		return l, false
	}
	neighbours := r.last.format == l.format || r.labelAt(l.format.Size()).format == l.format
	return l, neighbours || !l.inPhase()
}

// fromConnector reports whether a frame is one of the IUS connector's. Those are ENG whatever
// their header says, so only their spacing tells (GLL-3-280 §3.9.3.1).
func (r *Reader) fromConnector(l label) bool {
	l.format, l.step = ENG, sclk.MinorFrame
	return r.confirms(l, 1) || r.touching && r.last.step == l.step && r.last.leadsTo(l) && l.Clock == r.last.after(1).Clock
}

// isDamaged decides between two readings of a header that is nearly the one due: damage, or a true change.
func (r *Reader) isDamaged(l, due label) bool {
	switch {
	case l.format == nil:
		return true
	case r.confirms(l, 1) && (l.Clock != due.Clock || r.labelAt(l.format.Size()).format == l.format):
		return false
	}
	return r.confirms(due, 1) || l.format == due.format && l.format != BPT && l.Clock != due.Clock && !r.last.leadsTo(l)
}

// withSteadyMap mends a map's identifiers, which cannot change twice within a RIM (GLL-3-280 §3.9.2.2.4).
func (r *Reader) withSteadyMap(l label) label {
	sameMap := func(o label) bool { return o.CMI == r.last.CMI && o.MSN == r.last.MSN }
	if sameMap(l) || 2*l.step > sclk.RIM {
		return l
	}
	if next := r.labelAt(l.format.Size()); next.Clock == l.after(1).Clock && sameMap(next) {
		l.CMI, l.MSN = r.last.CMI, r.last.MSN
	}
	return l
}
