// Package recorder drives the tape. Recording, PPR bursts, buffer dumps and playback
// each need it to themselves (GLL-3-280 §3.10.1, §3.10.6.2).
package recorder

import (
	"github.com/gllcds/gllcds/cds/internal/account"
	"github.com/gllcds/gllcds/cds/internal/commutator"
	"github.com/gllcds/gllcds/cds/internal/editor"
	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/cds/internal/store"
	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// Activity is what has the tape, as messages name it.
type Activity string

// The activities. A slew or a run-down is none: what comes next waits for it.
const (
	Idle      Activity = ""
	Recording Activity = "a recording"
	Dumping   Activity = "a buffer dump"
	Playing   Activity = "a playback"
	Direct    Activity = "an LPB playback"
)

// Config is what the recorder works with.
type Config struct {
	Queue      *queue.Queue
	Journal    *trace.Journal
	Store      *store.Store
	Commutator *commutator.Commutator
	Editors    *editor.Editors
	Book       *account.Book

	SetImaging   func(at sclk.Time, f *tdm.Format) // the camera cycles as the format does
	SetRecording func(lowRate bool, line int)      // whether the tape takes the low-rate science
	Cover        func(end sclk.Time)               // rate change coverage follows a recording
}

// Recorder obeys the tape's commands. Its caller checks that Activity allows them.
type Recorder struct {
	Config

	tape     *dms.Tape
	ready    sclk.Time // when the tape has come to rest
	recorded int64
	furthest dms.Position // beyond which the tape is blank

	slew    slew
	writing writing
	playing playing
	direct  direct
	lpb     directAccounts
}

// New returns a recorder with a blank tape.
func New(c Config, figures dms.Figures) *Recorder {
	r := &Recorder{Config: c}
	r.tape = dms.New(figures, r.erased)
	r.slew.timer = r.Queue.NewTimer(queue.Completion, func() { r.arrive(r.slew.to) })
	r.writing.tick = r.Queue.NewTimer(queue.Sample, r.writeMinorFrame)
	r.writing.end = r.Queue.NewTimer(queue.Completion, func() { r.stopWriting(true) })
	r.playing.timer = r.Queue.NewTimer(queue.Sample, r.play)
	r.Store.OnHungry = r.wake
	return r
}

// Activity returns what has the tape, and the line of the command that started it.
func (r *Recorder) Activity() (Activity, int) {
	switch {
	case r.writing.format == tdm.BDT:
		return Dumping, r.writing.line
	case r.writing.format != nil:
		return Recording, r.writing.line
	case r.direct.on:
		return Direct, r.direct.line
	case r.Queued() && !r.playing.paused:
		return Playing, r.playing.current().line
	}
	return Idle, 0
}

// Place returns the track and tic under the head.
func (r *Recorder) Place() (track, tic int) { return r.tape.Place(r.tape.Head()) }

// Motion returns where the head is even in the middle of a move, and whether the motor runs.
func (r *Recorder) Motion() (track, tic int, moving bool) {
	now, w, p, head := r.Queue.Now(), &r.writing, &r.playing, r.tape.Head()
	switch {
	case r.Slewing() && now > r.slew.start:
		head = r.tape.Toward(r.slew.to, now.Sub(r.slew.start))
	case p.seeking():
		head = r.tape.Toward(p.coming.At, now.Sub(p.since))
	}
	track, tic = r.tape.Place(head)
	writes := w.format != nil && continuous(w.format) && now >= w.start.Add(-r.tape.RunUp(w.format.Rate))
	return track, tic, writes || p.moving || r.direct.moving || now < r.ready
}

func (r *Recorder) note(line int, what string) {
	track, tic := r.Place()
	r.Journal.Notef(trace.TapeEvent, line, "%s at track %d, tic %d", what, track, tic)
}

// atRest returns the earliest time at which the tape can start to run up.
func (r *Recorder) atRest() sclk.Time { return max(r.ready, r.Queue.Now()) }

// Stop ends whatever the tape is doing. A paused playback keeps its table.
func (r *Recorder) Stop() {
	if a, _ := r.Activity(); a == Playing {
		r.abandon("it is stopped")
	}
	r.stopWriting(true)
	r.StopDirect()
	r.stopSlew()
}

// Reset stops the tape and clears the playback table.
func (r *Recorder) Reset() {
	r.stopWriting(false)
	r.abandon("the CDS is reset")
	r.Stop()
}

type slew struct {
	timer *queue.Timer
	line  int
	start sclk.Time
	to    dms.Position
}

// Slewing reports whether a slew is under way.
func (r *Recorder) Slewing() bool { return r.slew.timer.Pending() }

// IsAt reports whether the tape stands where a slew would take it.
func (r *Recorder) IsAt(c command.Slew) bool { return !r.Slewing() && r.tape.Head() == r.goal(c) }

func (r *Recorder) goal(c command.Slew) dms.Position {
	if c.End {
		return r.tape.End()
	}
	return r.tape.At(c.Track, c.Tic)
}

// Slew moves the tape, in place of any slew under way.
func (r *Recorder) Slew(c command.Slew, line int) {
	r.stopSlew()
	s := &r.slew
	s.line, s.start, s.to = line, r.atRest(), r.goal(c)
	r.note(line, "a slew starts")
	r.ready = s.start.Add(r.tape.SlewTime(s.to))
	s.timer.Set(r.ready)
}

func (r *Recorder) stopSlew() {
	if s, now := &r.slew, r.Queue.Now(); s.timer.Pending() {
		s.timer.Stop()
		if r.ready = s.start; now > s.start {
			r.ready = now.Add(r.tape.RunDown(r.tape.SlewRate))
		}
		r.arrive(r.tape.Toward(s.to, now.Sub(s.start)))
	}
}

func (r *Recorder) arrive(p dms.Position) {
	r.tape.Seek(p)
	r.note(r.slew.line, "the slew ends")
}
