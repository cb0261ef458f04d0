package recorder

import (
	"fmt"
	"math"
	"slices"

	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/flight"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// hint says why an entry has found nothing of a type, from what the tape holds.
func (r *Recorder) hint(e *entry, name packet.Name) string {
	t := name.Type()
	if t == nil {
		return "no dump of that time waits on the tape: take BDT out of packets, or play it after a bdt"
	}
	if _, ok := r.tape.Find(0, t.PlaysFrom, e.From, e.To); ok {
		return fmt.Sprintf("the recordings of that time hold no data for %s: take it out of packets", name)
	}
	if f, ok := r.tape.Find(0, t.PlaysFrom, math.MinInt64, forever); ok {
		return fmt.Sprintf("the tape has %s from %s, which from and to leave out", f.Format, f.Time)
	}
	formats := slices.DeleteFunc(slices.Clone(tdm.Recordable), func(f *tdm.Format) bool { return !t.PlaysFrom(f) })
	return fmt.Sprintf("%s comes from %s, and the tape has none: record it first", name, phrase.Or(formats))
}

// unread returns what an entry has yet to read.
func (r *Recorder) unread(e *entry) (lost trace.Loss) {
	pictures := r.Book.Unshown(func(yield func(dms.Frame) bool) {
		for f, ok := r.find(e, e.read); ok && f.Time < e.To; f, ok = r.find(e, f.Serial) {
			if lost.Add(frames(f.Format, 1)); e.Shows(f.Format) && !yield(f) {
				return
			}
		}
	})
	lost.Pictures = pictures
	return lost
}

// Finish closes what the end of the run cuts short. Call Conclude once the store has finished too.
func (r *Recorder) Finish() {
	if w := &r.writing; w.format != nil && w.begun {
		r.reportMissed()
		r.closeAccount(r.Queue.Now().Ceil(sclk.MinorFrame))
	}
	if r.Queued() {
		r.playing.current().Close()
	}
}

// Conclude reports the playbacks that have not reached the ground, and puts the accounts into a result.
func (r *Recorder) Conclude(result *flight.Result) {
	var all trace.Delivery
	read := true
	for i, e := range r.playing.entries {
		result.PlaybackTables = append(result.PlaybackTables, e.Table)
		result.Playbacks = append(result.Playbacks, trace.Playback{Line: e.line, At: e.Table.SCLK, Read: e.readAt, Delivery: e.Tally.Delivery})
		all.Add(e.Tally.Delivery)
		read = read && e.readAt != nil
		if f := r.shortfall(e, i >= r.playing.done); f.Message != "" {
			r.Journal.Report(f)
		}
	}
	if read && all.Whole() {
		result.PlaybackEnd = all.Arrived
	}
	result.Recordings, result.RecordedBytes = r.Book.Recordings(), r.recorded
}

// shortfall returns what an entry lacks when the run ends, or a Finding without a message.
func (r *Recorder) shortfall(e *entry, queued bool) trace.Finding {
	f := trace.Finding{Rule: trace.PlaybackUnfinished, Line: e.line, Lost: e.Tally.Unsent, Remedy: "play back less, or leave the downlink more room for it"}
	f.Lost.Add(e.Tally.Held)
	if queued {
		f.Lost.Add(r.unread(e))
	} else if e.readAt != nil {
		f.Clue.At = *e.readAt
	}
	switch {
	case queued && r.playing.paused:
		f.Message, f.Remedy = "playback is still paused when the run ends", "resume it"
	case queued:
		f.Message = "playback has not been read to its end when the run ends"
	case e.Tally.Unsent.Packets > 0:
		f.Message = "playback has packets on board when the run ends"
	case e.Tally.Held.Packets > 0:
		f.Rule, f.Message = trace.PlaybackHeld, "the last bytes of playback wait in a part-filled VCDU"
		f.Remedy = fmt.Sprintf(`add op = "flush", vcid = %d once the tape has been read`, e.Tally.HeldOn)
	}
	return f
}
