package recorder

import (
	"math"

	"github.com/gllcds/gllcds/cds/internal/commutator"
	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/format/ontape"
	"github.com/gllcds/gllcds/internal/format/raster"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/trace"
)

const forever = sclk.Time(math.MaxInt64)

// writing is a recording or a dump. It goes by whole minor frames.
type writing struct {
	tick, end *queue.Timer

	format      *tdm.Format // nil when there is none
	line        int
	start, stop sclk.Time
	begun       bool
	next        *successor
	written     sclk.Time    // the end of the last frame on tape
	resume      sclk.Time    // after a change of track
	missed      int64        // frames, during that change
	cut         int64        // of all those, the ones that held a line of a picture
	cutOn       int          // the track whose start cut the first
	ended       ending       // of the last recording that kept the tape running
	rampFrom    dms.Position // where that ended
	full        bool
	toDump      int
	overwritten trace.Loss
	frame       []byte
	burst       burst
}

type ending struct {
	at   sclk.Time
	rate tdm.Rate
}

// successor is a recording that takes over from another without a stop.
type successor struct {
	command.Record
	line int
	at   sclk.Time
}

// Record starts a recording, after ending any other. Only a change of speed needs a run-down and a run-up (GLL-3-280 §3.10.6.3).
func (r *Recorder) Record(c command.Record, line int) {
	w, at := &r.writing, r.Queue.Now().Ceil(mode.Step)
	if f := w.format; f != nil && w.begun && !w.full && w.stop >= at && f.Rate == c.Format.Rate && continuous(f) && continuous(c.Format) {
		r.dropNext()
		w.next = &successor{c, line, at}
		w.end.Stop()
		return
	}
	// A recording that ends at this very instant has not yet let the tape slow down.
	now := r.Queue.Now()
	rolling := w.format == nil && at == now && w.ended == ending{now, c.Format.Rate} && continuous(c.Format) &&
		r.ready == now.Add(r.tape.RunDown(c.Format.Rate)) && !r.Slewing()
	r.stopWriting(true)
	r.startWriting(c.Format, line)
	if rolling {
		r.tape.Seek(w.rampFrom)
		r.ready, w.start, w.resume = now, now, now
		w.tick.Set(now)
	}
	w.lastFor(c.For)
}

func (w *writing) lastFor(d sclk.Duration) {
	if w.stop = forever; d > 0 {
		w.stop = w.start.Add(d).Ceil(sclk.MinorFrame)
		w.end.Set(w.stop)
	}
}

func (r *Recorder) changeFormat() {
	w, next := &r.writing, r.writing.next
	r.reportMissed()
	r.closeAccount(next.at)
	r.note(w.line, w.format.Name+" ends")
	if raster.Of(w.format) != nil && raster.Of(next.Format) == nil {
		r.SetImaging(next.at, nil)
	}
	w.format, w.line, w.start, w.next = next.Format, next.line, next.at, nil
	w.lastFor(next.For)
	r.begin()
}

func (r *Recorder) dropNext() {
	if w := &r.writing; w.next != nil {
		r.Journal.Idle(w.next.line, w.next.Format.Name+" records nothing: it is ended before the format can change")
		w.next = nil
	}
}

// startWriting waits for the first count after the run-up at which the record identifier may change (GLL-3-280 §3.9.2.2.5).
func (r *Recorder) startWriting(f *tdm.Format, line int) {
	w, lead := &r.writing, commutator.Lead(f)
	w.start = r.atRest().Add(max(r.tape.RunUp(f.Rate), lead)).Ceil(mode.Step)
	w.format, w.line, w.stop, w.begun, w.resume, w.full = f, line, forever, false, w.start, false
	w.tick.Set(w.start.Add(-lead))
}

// continuous reports whether the tape runs for as long as the format is recorded.
func continuous(f *tdm.Format) bool { return f != tdm.BPT }

func (r *Recorder) writeMinorFrame() {
	w, now := &r.writing, r.Queue.Now()
	w.tick.Set(now.Add(sclk.MinorFrame))
	if w.next != nil && now == w.next.at {
		r.changeFormat()
	} else if now == w.start {
		r.begin()
		if continuous(w.format) && w.ended != (ending{now, w.format.Rate}) {
			r.tape.Ramp(w.format.Rate, r.tape.RunUp(w.format.Rate))
		}
	}
	if commutator.Lead(w.format) > 0 {
		r.Commutator.Prepare(now)
	}
	switch {
	case now < w.start:
	case w.format == tdm.BPT:
		r.gatherBurstSet(now)
	case w.format == tdm.BDT:
		r.dumpOne(now)
	default:
		r.recordFrames(now)
	}
	r.reportOverwritten()
	if w.full {
		w.end.Set(now.Add(sclk.MinorFrame))
	}
}

func (r *Recorder) begin() {
	w := &r.writing
	w.begun, w.cut, w.written = true, 0, w.start
	r.Book.Open(w.line, w.format)
	r.note(w.line, w.format.Name+" starts")
	r.Commutator.ShowRecording(w.format.ID, forever)
	if raster.Of(w.format) != nil {
		r.SetImaging(w.start, w.format)
	}
	r.SetRecording(ontape.CarriesLowRate(w.format), w.line)
}

func (r *Recorder) recordFrames(now sclk.Time) {
	w, period := &r.writing, r.writing.format.Period()
	for t := now; t < now.Add(sclk.MinorFrame); t = t.Add(period) {
		if !r.writable(t) {
			r.miss(t)
			continue
		}
		r.reportMissed()
		w.frame = r.Commutator.Append(w.frame[:0], w.format, t)
		r.write(w.format, t, t, w.frame)
		w.written = t.Add(period)
	}
}

// writable reports whether the tape can take a frame at t. If the track has run out it starts on the next.
func (r *Recorder) writable(t sclk.Time) bool {
	w := &r.writing
	if t < w.resume || w.full {
		return false
	}
	if r.tape.Fits(w.format) {
		return true
	}
	t = r.writeMarkers(tdm.EOTR, t)
	if w.full = !r.tape.NextTrack(); w.full {
		return false
	}
	w.resume = r.writeMarkers(tdm.BOTR, t.Add(r.tape.RunDown(w.format.Rate))).Add(r.tape.RunUp(w.format.Rate))
	r.tape.Ramp(w.format.Rate, r.tape.RunUp(w.format.Rate))
	r.note(w.line, "the track changes, and "+w.format.Name+" goes on")
	return false
}

// writeMarkers marks an end of a track from time t on, and returns when that is done (GLL-3-280 §3.9.4G, §3.9.4H).
func (r *Recorder) writeMarkers(f *tdm.Format, t sclk.Time) sclk.Time {
	for n := 1; n <= ontape.MarkerFrames && r.tape.Fits(f); n++ {
		r.write(f, t, t, ontape.Marker(f, n))
		t = t.Add(f.Period())
	}
	return t
}

// write puts a frame of time t on the tape at a given time.
func (r *Recorder) write(f *tdm.Format, t, at sclk.Time, frame []byte) dms.Serial {
	r.recorded += int64(len(frame))
	if r.Journal.Tape != nil {
		r.Journal.Tape(at.Add(f.Period()), frame)
	}
	r.Book.Wrote(f, t)
	r.furthest = max(r.furthest, r.tape.Head()+dms.Position(len(frame)))
	return r.tape.Write(f, t, frame)
}

// stopWriting ends a recording or dump with the present minor frame. cover is whether rate change coverage follows.
func (r *Recorder) stopWriting(cover bool) {
	w := &r.writing
	w.tick.Stop()
	w.end.Stop()
	if w.format != nil && w.begun {
		end := r.Queue.Now().Ceil(sclk.MinorFrame)
		r.runDown(end)
		r.note(w.line, w.format.Name+" ends")
		r.Commutator.ShowRecording(w.format.ID, end.Ceil(mode.Step))
		if raster.Of(w.format) != nil {
			r.SetImaging(end, nil)
		}
		r.SetRecording(false, w.line)
		if cover && continuous(w.format) && w.format != tdm.BDT {
			r.Cover(w.uncovered())
		}
	}
	if w.format != nil && !w.begun {
		r.Journal.Idle(w.line, w.format.Name+" records nothing: it is ended before the tape has run up")
	}
	r.dropNext()
	w.format = nil
}

// uncovered returns the first minor frame whose low-rate data is not wholly on the tape (GLL-3-280 §3.10.6.3).
func (w *writing) uncovered() sclk.Time {
	if w.format.Has(tdm.EmbeddedLPW) {
		t, _ := ontape.Segment(w.format, tdm.EmbeddedLPW, w.written)
		return t
	}
	return w.written
}

func (r *Recorder) runDown(end sclk.Time) {
	w := &r.writing
	if continuous(w.format) {
		w.ended, w.rampFrom = ending{end, w.format.Rate}, r.tape.Head()
		r.tape.Ramp(w.format.Rate, r.tape.RunDown(w.format.Rate))
		r.ready = max(end, w.resume).Add(r.tape.RunDown(w.format.Rate))
	} else {
		r.writeBurst(end)
	}
	r.reportOverwritten()
	if w.full {
		r.reportFull(end)
	}
	r.reportMissed()
	r.closeAccount(end)
}
