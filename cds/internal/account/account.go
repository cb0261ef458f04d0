// Package account follows each recording and picture from the tape to the ground. It only watches.
package account

import (
	"cmp"
	"slices"
	"sort"

	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/raster"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// Book holds the accounts. Recordings do not overlap in time, so the time of any data tells whose it is.
type Book struct {
	now        func() sclk.Time
	recordings []*recording
}

// New returns an empty book.
func New(now func() sclk.Time) *Book { return &Book{now: now} }

type recording struct {
	trace.Recording
	size     int64          // of a frame
	raster   *raster.Timing // nil without pictures
	full     bool           // the tape ran out
	plays    plays
	pictures []*picture // of consecutive cycles
}

// Open starts the account of a recording, which lasts until Close.
func (b *Book) Open(line int, f *tdm.Format) {
	b.recordings = append(b.recordings, &recording{
		Recording: trace.Recording{Line: line, Format: f.Name, From: b.now(), To: b.now()}, size: int64(f.Size()), raster: raster.Of(f),
	})
}

// Close notes when the latest recording ends.
func (b *Book) Close(end sclk.Time) { b.latest().To = end }

func (b *Book) latest() *recording { return b.recordings[len(b.recordings)-1] }

// at returns the recording that holds data of time t. Embedded data may be a little older than its recording.
func (b *Book) at(t sclk.Time) *recording {
	return b.recordings[sort.Search(len(b.recordings)-1, func(i int) bool { return b.recordings[i].To > t })]
}

// Wrote notes that the frame of time t is on the tape.
func (b *Book) Wrote(f *tdm.Format, t sclk.Time) {
	if f.Has(tdm.TrackFill) {
		return
	}
	r := b.at(t)
	r.Recorded++
	r.OnTape++
	for p, line := range r.lines(t, true) {
		p.lines[line] = onTape
	}
}

// Missed notes that the frame of time t could not be recorded, and reports whether it held a line of a picture.
func (b *Book) Missed(t sclk.Time, why trace.Rule) (lines bool) {
	r := b.at(t)
	r.Missed++
	for p, line := range r.lines(t, true) {
		p.lines[line], p.why, lines = missed, cmp.Or(p.why, why), true
	}
	return lines
}

// RanOut notes that the tape has ended the latest recording, with so many further frames still to go.
func (b *Book) RanOut(frames int64) {
	r := b.latest()
	r.full, r.Missed = true, r.Missed+frames
}

// Erased notes that a frame has been written over.
func (b *Book) Erased(f dms.Frame) {
	if f.Format.Has(tdm.TrackFill) {
		return
	}
	r := b.at(f.Time)
	if !f.Played {
		r.OnTape--
		r.Overwritten++
	}
	for p, line := range r.lines(f.Time, false) {
		if p.lines[line] == onTape {
			p.lines[line] = overwritten
		}
	}
}

// Read notes that a frame passes the head to be played. Call it before the tape marks the frame.
func (b *Book) Read(f dms.Frame) {
	if r := b.at(f.Time); !f.Played && !f.Format.Has(tdm.TrackFill) {
		r.OnTape--
		if r.Played++; r.Played == 1 {
			r.FirstPlayed = new(b.now())
		}
	}
}

// Follow returns what counts the pieces that a playing makes of the data of time t.
func (b *Book) Follow(by Playing, t sclk.Time) *trace.Delivery { return b.at(t).plays.of(by, int64(t)) }

// Recordings returns the accounts as they stand.
func (b *Book) Recordings() []trace.Recording {
	list := make([]trace.Recording, len(b.recordings))
	for i, r := range b.recordings {
		list[i] = r.conclude()
	}
	return list
}

func (r *recording) conclude() trace.Recording {
	out := r.Recording
	out.Bytes, out.BytesOnTape, out.Delivery = r.Recorded*r.size, r.OnTape*r.size, r.plays.sum()
	// To miss frames at a change of track is the recorder's normal work.
	var why trace.Rule
	if r.full {
		why = trace.TapeFull
	}
	judge(&out.Account, why)
	for i, p := range r.pictures {
		a := p.conclude()
		out.Pictures = append(out.Pictures, trace.RecordedPicture{Number: i + 1, At: r.raster.FirstLineTime(p.cycle), Account: a})
		if slices.Index(trace.States, a.State) > slices.Index(trace.States, out.State) {
			out.State, out.Why = a.State, a.Why
		}
	}
	return out
}

// judge sets an account's state. why is the cause of data that is missing from the tape, if that is a loss.
func judge(a *trace.Account, why trace.Rule) {
	if a.Overwritten > 0 {
		why = cmp.Or(why, trace.Overwritten)
	}
	switch a.Why = cmp.Or(why, a.Why); {
	case a.Why != "":
		a.State = trace.LostState
	case a.OnTape > 0 || a.Received+a.Waiting == 0:
		a.State = trace.Unplayed
	case a.Waiting > 0:
		a.State = trace.OnTheWay
	default:
		a.State = trace.OnGround
	}
}
