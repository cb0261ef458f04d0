// Package dms is the tape of the data memory subsystem (GLL-3-280 §3.7).
// It keeps only what is recorded, and knows how long moves take but not what time it is.
package dms

import (
	"slices"
	"sort"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/ontape"
)

// Serial numbers frames in the order recorded, from 1.
type Serial int64

// Frame is a frame on the tape.
type Frame struct {
	Serial Serial
	At     Position
	Format *tdm.Format
	Time   sclk.Time
	Played bool
	Bytes  []byte // never change, even if the frame is written over
}

// End returns the position just after the frame.
func (f Frame) End() Position { return f.At + Position(len(f.Bytes)) }

// Tape is the tape and its head.
type Tape struct {
	Figures
	erased func(Frame)

	head, end Position
	latest    Serial
	// The same blocks, in two orders.
	byPlace, bySerial []*block
}

// New returns a blank tape. It tells erased, unless that is nil, of each frame that is written over, even in part.
func New(figures Figures, erased func(Frame)) *Tape { return &Tape{Figures: figures, erased: erased} }

// block is frames of one format that were written end to end.
type block struct {
	format *tdm.Format
	at     Position
	first  Serial
	bytes  []byte
	notes  []note
}

type note struct {
	time   sclk.Time
	played bool
}

// blockFrames keeps blocks small enough to be freed as they are written over.
const blockFrames = 128

func (b *block) end() Position { return b.at + Position(len(b.bytes)) }
func (b *block) next() Serial  { return b.first + Serial(len(b.notes)) }

func (b *block) frame(i int) Frame {
	size := b.format.Size()
	return Frame{
		Serial: b.first + Serial(i), At: b.at + Position(i*size), Format: b.format,
		Time: b.notes[i].time, Played: b.notes[i].played, Bytes: b.bytes[i*size : (i+1)*size],
	}
}

// part returns frames i to j, not including j, as a list of one block or none.
func (b *block) part(i, j int) []*block {
	if i >= j {
		return nil
	}
	first := b.frame(i)
	return []*block{{
		format: b.format, at: first.At, first: first.Serial,
		bytes: slices.Clip(b.bytes[i*b.format.Size() : j*b.format.Size()]), notes: slices.Clip(b.notes[i:j]),
	}}
}

// markerRoom is kept free at the end of a track for its EOTR frames.
var markerRoom = Position(ontape.MarkerFrames * tdm.EOTR.Size())

// Fits reports whether a frame of format f can be written before the track ends.
func (t *Tape) Fits(f *tdm.Format) bool {
	room := t.trackEnd() - t.head
	if f != tdm.EOTR {
		room -= markerRoom
	}
	// A frame that ended exactly with the track would leave the head on the next.
	return Position(f.Size()) < room
}

// Write records a frame that Fits.
func (t *Tape) Write(f *tdm.Format, time sclk.Time, frame []byte) Serial {
	at := t.head
	t.erase(at + Position(len(frame)))
	t.latest++
	var b *block
	if n := len(t.bySerial); n > 0 {
		b = t.bySerial[n-1]
	}
	if continues := b != nil && b.format == f && b.end() == at && b.next() == t.latest; !continues || len(b.notes) == blockFrames {
		b = &block{format: f, at: at, first: t.latest}
		if continues {
			// A recording that has filled one block is likely to fill another.
			b.bytes, b.notes = make([]byte, 0, blockFrames*f.Size()), make([]note, 0, blockFrames)
		}
		t.byPlace = slices.Insert(t.byPlace, t.placeIndex(at), b)
		t.bySerial = append(t.bySerial, b)
	}
	b.bytes, b.notes = append(b.bytes, frame...), append(b.notes, note{time: time})
	return t.latest
}

// Ramp leaves the blank stretch that passes while the tape runs up to a rate or down from it.
func (t *Tape) Ramp(rate tdm.Rate, d sclk.Duration) {
	length := Position(int64(rate) * int64(d) / int64(sclk.Second) / 8 / 2)
	t.erase(max(t.head, min(t.head+length, t.trackEnd()-markerRoom-1)))
}

// NextTrack leaves the rest of the track blank. It reports false on the last track.
func (t *Tape) NextTrack() bool {
	more := t.track(t.head) < Tracks-1
	t.erase(t.trackEnd())
	return more
}

// erase blanks the tape from the head to a position, and leaves the head there.
func (t *Tape) erase(to Position) {
	from := t.head
	t.head, t.end = to, to
	for i := t.placeIndex(from); from < to && i < len(t.byPlace) && t.byPlace[i].at < to; i = t.placeIndex(from) {
		b := t.byPlace[i]
		size := Position(b.format.Size())
		first, last := int(max(from-b.at, 0)/size), min(int((to-b.at+size-1)/size), len(b.notes))
		for k := first; k < last && t.erased != nil; k++ {
			t.erased(b.frame(k))
		}
		rest := append(b.part(0, first), b.part(last, len(b.notes))...)
		j := t.serialIndex(b.first)
		t.byPlace, t.bySerial = slices.Replace(t.byPlace, i, i+1, rest...), slices.Replace(t.bySerial, j, j+1, rest...)
	}
}

// placeIndex finds the first block that ends after p.
func (t *Tape) placeIndex(p Position) int {
	return sort.Search(len(t.byPlace), func(i int) bool { return t.byPlace[i].end() > p })
}

// serialIndex finds the first block that holds s or a later frame.
func (t *Tape) serialIndex(s Serial) int {
	return sort.Search(len(t.bySerial), func(i int) bool { return t.bySerial[i].next() > s })
}

// Find returns the first frame recorded after a given one that has a wanted format and a time in [from, to).
func (t *Tape) Find(after Serial, wanted func(*tdm.Format) bool, from, to sclk.Time) (Frame, bool) {
	for _, b := range t.bySerial[t.serialIndex(after+1):] {
		if !wanted(b.format) || b.notes[len(b.notes)-1].time < from {
			continue
		}
		for i := int(max(after+1-b.first, 0)); i < len(b.notes) && b.notes[i].time < to; i++ {
			if b.notes[i].time >= from {
				return b.frame(i), true
			}
		}
	}
	return Frame{}, false
}

// Ahead returns the first whole frame at or after the head.
func (t *Tape) Ahead() (Frame, bool) {
	for _, b := range t.byPlace[t.placeIndex(t.head):] {
		size := Position(b.format.Size())
		if i := int((max(t.head-b.at, 0) + size - 1) / size); i < len(b.notes) {
			return b.frame(i), true
		}
	}
	return Frame{}, false
}

// Play passes the head over a frame that is still on the tape.
func (t *Tape) Play(f Frame) {
	b := t.bySerial[t.serialIndex(f.Serial)]
	b.notes[f.Serial-b.first].played = true
	t.head = f.End()
}
