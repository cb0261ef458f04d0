package recorder

import (
	"slices"

	"github.com/gllcds/gllcds/cds/internal/account"
	"github.com/gllcds/gllcds/cds/internal/editor"
	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// playing is the playback table (GLL-3-280 §3.10.6.2).
type playing struct {
	timer          *queue.Timer
	entries        []*entry
	done           int
	paused, moving bool
	// The timer waits for the head to reach this frame, or to pass over it. Its Format is nil for neither.
	coming  dms.Frame
	reading bool
	since   sclk.Time
}

func (p *playing) seeking() bool { return p.coming.Format != nil && !p.reading }

func (p *playing) current() *entry { return p.entries[p.done] }

type entry struct {
	*editor.Entry
	line            int
	dumps, recalled bool
	read            dms.Serial // the last frame, which is all that resuming needs to find its place
	readAt          *sclk.Time // when that was the last of all
}

func (e *entry) wants(f *tdm.Format) bool { return e.dumps && f == tdm.BDT || e.Wants(f) }

// Queued reports whether the playback table has work left.
func (r *Recorder) Queued() bool { return r.playing.done < len(r.playing.entries) }

// Paused reports whether playback waits for Resume.
func (r *Recorder) Paused() bool { return r.playing.paused }

// Play adds an entry to the playback table.
func (r *Recorder) Play(c command.Command, p command.Playback) {
	e := &entry{Entry: r.Editors.Open(len(r.playing.entries), c, p), line: c.Line, dumps: slices.Contains(p.Packets, command.Dumped)}
	r.playing.entries = append(r.playing.entries, e)
	r.wake()
}

// Pause frees the tape, if playback has it.
func (r *Recorder) Pause() {
	if r.Queued() {
		r.playing.paused = true
		r.halt("playback pauses")
	}
}

// Resume undoes Pause.
func (r *Recorder) Resume() {
	r.playing.paused = false
	r.wake()
}

func (r *Recorder) wake() {
	if p := &r.playing; r.Queued() && !p.paused && !p.timer.Pending() {
		p.timer.Set(r.atRest())
	}
}

func (r *Recorder) halt(why string) {
	p := &r.playing
	p.timer.Stop()
	if p.seeking() {
		r.tape.Seek(r.tape.Toward(p.coming.At, r.Queue.Now().Sub(p.since)))
	}
	p.coming = dms.Frame{}
	if p.moving {
		p.moving, r.ready = false, r.Queue.Now().Add(r.tape.RunDown(tdm.PlaybackRate))
		r.note(p.entries[min(p.done, len(p.entries)-1)].line, why)
	}
}

// play ends a move of the tape, and starts the next: up to the next frame wanted, or over it.
func (r *Recorder) play() {
	p := &r.playing
	switch {
	case p.coming.Format == nil:
	case p.reading:
		r.take(p.current(), p.coming)
	default:
		r.tape.Seek(p.coming.At)
	}
	for r.Queued() {
		e := p.current()
		next, ok := r.find(e, e.read)
		if !ok {
			r.complete(e)
			continue
		}
		if !r.Store.Hungry() {
			r.halt("playback waits for the low water mark")
			return
		}
		if !p.moving {
			r.note(e.line, "playback starts the tape")
		}
		wait := r.tape.TimeToRead(next.At, p.moving)
		if p.reading = wait == 0; p.reading {
			wait = tdm.PlaybackRate.TimeOf(int64(len(next.Bytes)))
		}
		p.moving, p.coming, p.since = true, next, r.Queue.Now()
		p.timer.Set(r.Queue.Now().Add(wait))
		return
	}
	r.halt("playback stops the tape")
}

func (r *Recorder) find(e *entry, after dms.Serial) (dms.Frame, bool) {
	for {
		f, ok := r.tape.Find(after, e.wants, e.From, e.To.Add(e.Overrun()))
		// A dump comes back once. To send it twice would repeat its sequence numbers.
		if !ok || f.Format != tdm.BDT || f.Time < e.To && r.Store.Shelved(f.Serial) {
			return f, ok
		}
		after = f.Serial
	}
}

func (r *Recorder) take(e *entry, f dms.Frame) {
	if e.read = f.Serial; f.Time < e.To {
		r.Book.Read(f)
		r.tape.Play(f)
	} else {
		r.tape.Seek(f.End()) // it is read only for the earlier data that it embeds
	}
	if f.Format != tdm.BDT {
		e.Take(f.Bytes, f.Time)
		return
	}
	e.recalled = true
	r.Store.Recall(f.Serial, (*vcdu.VCDU)(tdm.BDT.Part(f.Bytes, tdm.Dump, 0)), &e.Tally, r.Book.Follow(account.Playing{Kind: command.Dumped}, f.Time))
}

func (r *Recorder) complete(e *entry) {
	r.playing.done++
	e.readAt = new(r.Queue.Now())
	missing := e.Close()
	if e.dumps && !e.recalled {
		missing = append(missing, command.Dumped)
	}
	r.Journal.Notef(trace.PlaybackEvent, e.line, "the playback of %s has been read to its end", phrase.And(e.Table.Packets))
	if len(missing) > 0 {
		r.Journal.Report(trace.Finding{
			Rule: trace.PlaybackEmpty, Line: e.line, Message: "playback finds nothing on the tape for " + phrase.And(missing),
			Remedy: r.hint(e, missing[0]),
		})
	}
}

// abandon clears the table. What has been edited goes on its way.
func (r *Recorder) abandon(why string) {
	r.halt("playback stops the tape")
	for r.playing.paused = false; r.Queued(); r.playing.done++ {
		e := r.playing.current()
		e.Close()
		r.Journal.Report(trace.Finding{
			Rule: trace.PlaybackUnfinished, Line: e.line, Lost: r.unread(e), Message: "playback has not been read to its end when " + why,
		})
	}
}
