package tdm

import (
	"bytes"

	"github.com/gllcds/gllcds/format/sclk"
)

// What is sent in place of frames: unrecorded tape, and the pattern of KPR (GLL-3-280 §3.9.21).
const blank, keepAlive = 0x00, 0xAA

const (
	// chance is the longest run of one of those bytes that data may end with by accident.
	chance = 3
	// sample is how many bytes after a frame tell what follows it.
	sample = 32
	// recordStep is the spacing of the times at which a recording can start (GLL-3-280 §3.9.2.2.5).
	recordStep = 13 * sclk.MinorFrame
)

// extent returns how much of the frame at the start is there, and whether its end is in doubt.
// A frame is whole if the next header, the end of the stream or a constant pattern begins just where it ends.
func (r *Reader) extent(l label) (n int, doubtful bool) {
	size := l.format.Size()
	inSequence := r.confirms(l, 1)
	if !inSequence {
		// Only between frames that follow each other is a header taken for data.
		if at := r.findHeader(l, 1, size); at < size {
			return r.ownBytes(l, at, chance), false
		}
	}
	if have := len(r.peek(0, size)); have < size {
		return r.ownBytes(l, have, chance), false
	}
	if l.format == ENG { // KPR has the rate of ESS, so it can end just where the frame would have
		if n := r.ownBytes(l, size, chance); n < size {
			return n, false
		}
	}
	if inSequence {
		return size, false
	}

	if next := r.labelAt(size); next.format != nil {
		return size, r.spliced(l, next) && !r.confirms(l, 2)
	}
	after := r.peek(size, sample)
	mostly := func(b byte) bool { return 2*bytes.Count(after, []byte{b}) > len(after) }
	switch {
	case l.after(1).resembles(after), bytes.HasPrefix(after, syncBytes[:chance]), bytes.HasPrefix(syncBytes, after):
		return size, false // a damaged header, one that was cut itself, or the end
	case mostly(keepAlive):
		return r.ownBytes(l, size, 0), false
	case mostly(blank):
		// After a splice comes the rest of another frame, which may well be zeros.
		at := r.findHeader(l, size, 2*size)
		return size, r.endsBlank(l) || at < 2*size && r.spliced(l, r.labelAt(at))
	}
	return size, true
}

// findHeader returns the place of the first header in a range, or its end. That of embedded LPW does not count.
func (r *Reader) findHeader(l label, from, to int) int {
	for at := from; at < to; at++ {
		i := bytes.Index(r.peek(at, to-at+len(syncBytes)-1), syncBytes)
		if i < 0 {
			break
		}
		if at += i; r.labelAt(at).format != nil && (at != HeaderSize || !l.format.Has(EmbeddedLPW)) {
			return at
		}
	}
	return to
}

// ownBytes returns how many of the first n bytes come before KPR. A run up to some length is taken for data.
func (r *Reader) ownBytes(l label, n, allowed int) int {
	if run := trailing(r.peek(0, n), keepAlive); run > allowed && !l.format.Has(TrackFill) {
		return n - run
	}
	return n
}

// spliced reports whether frames are missing before the next, for no reason that the clocks show. The
// signal was then lost, and if it came back at the same place in a later frame, the end of this one is that one's.
func (r *Reader) spliced(l, next label) bool {
	if !l.leadsTo(next) || next.Clock == l.after(1).Clock || l.format == BPT {
		return false
	}
	// A recording may follow another, though straight away only in an image of the tape without its blanks.
	touches := r.labelAt(l.format.Size()).format != nil
	return l.format == ENG || !l.endsMinorFrame() || sclk.Duration(next.Clock.Time())%recordStep != 0 || touches && r.Skipped > 0
}

// endsBlank reports whether blank tape may have begun inside the frame.
func (r *Reader) endsBlank(l label) bool {
	zeros := trailing(r.peek(0, l.format.Size()), blank)
	switch {
	case zeros == 0:
		return false
	case l.format == ENG || !l.endsMinorFrame(): // no recording ends with such a frame
		return true
	case r.last.format == l.format && zeros <= r.zeros+chance:
		return false
	}
	return zeros > l.format.quietEnd()+chance
}

func (l label) endsMinorFrame() bool {
	return l.step == 0 || sclk.Duration(l.after(1).Clock.Time())%sclk.MinorFrame == 0
}

// quietEnd returns how many bytes at the end of a frame are often all zero.
func (f *Format) quietEnd() (n int) {
	const dumpPadding = 182 // after one VCDU
	for _, field := range f.Fields {
		switch field.Content {
		case Imaging, ImagingParity, Filler:
			n += field.Bits / 8
		case Dump:
			n = dumpPadding
		default:
			n = 0
		}
	}
	return n
}

func trailing(src []byte, b byte) int {
	n := 0
	for n < len(src) && src[len(src)-1-n] == b {
		n++
	}
	return n
}
