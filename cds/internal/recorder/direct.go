package recorder

import (
	"slices"

	"github.com/gllcds/gllcds/cds/internal/account"
	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// direct is LPB: the tape's bits, from the head on, straight to the downlink (GLL-3-280 §3.8.4).
type direct struct {
	on, moving bool
	line       int
}

// directAccounts follows the frames of LPB.
type directAccounts struct {
	playing account.Playing
	frame   []*trace.Delivery // that count the frame under way
}

// blank is what unrecorded tape reads as, a piece at a time.
var blank [1024]byte

// StartDirect gives the tape to LPB, and returns the earliest time of its first bit.
func (r *Recorder) StartDirect(line int) sclk.Time {
	r.direct = direct{on: true, line: line}
	r.lpb.playing.Entry-- // entries of the playback table count upward
	return r.atRest().Add(r.tape.RunUp(tdm.PlaybackRate))
}

// ReadDirect returns the next frame, or the next piece of the gap before it.
// It returns nil once nothing lies ahead or the tape has been stopped.
func (r *Recorder) ReadDirect() (bytes []byte, frame bool) {
	d := &r.direct
	if !d.on {
		return nil, false
	}
	next, ok := r.tape.Ahead()
	if !ok {
		if !d.moving {
			f := trace.Finding{Rule: trace.PlaybackEmpty, Line: d.line, Message: "LPB finds nothing recorded ahead of the head", Remedy: "record something first"}
			if r.recorded > 0 {
				f.Remedy = "slew back to what is recorded first"
			}
			r.Journal.Report(f)
		}
		r.StopDirect()
		return nil, false
	}
	if !d.moving {
		d.moving = true
		r.note(d.line, "LPB starts")
	}
	if gap := min(next.At-r.tape.Head(), dms.Position(len(blank))); gap > 0 {
		r.tape.Seek(r.tape.Head() + gap)
		return blank[:gap], false
	}
	if !next.Format.Has(tdm.TrackFill) {
		r.follow(next)
	}
	r.tape.Play(next)
	return next.Bytes, true
}

func (r *Recorder) follow(f dms.Frame) {
	l := &r.lpb
	r.Book.Read(f)
	l.frame = append(l.frame[:0], r.Book.Follow(l.playing, f.Time))
	for i := range f.Format.Parts(tdm.Imaging) {
		if d := r.Book.Show(l.playing, f.Time, i); d != nil && !slices.Contains(l.frame, d) {
			l.frame = append(l.frame, d)
		}
	}
	for _, d := range l.frame {
		d.Waiting++
	}
}

// SentDirect notes that the frame from ReadDirect has gone, and why it was lost if it was.
func (r *Recorder) SentDirect(at sclk.Time, why trace.Rule) {
	for _, d := range r.lpb.frame {
		d.Settle(at, why)
	}
	r.lpb.frame = r.lpb.frame[:0]
}

// StopDirect takes the tape from LPB.
func (r *Recorder) StopDirect() {
	if r.direct.moving {
		r.ready = r.Queue.Now().Add(r.tape.RunDown(tdm.PlaybackRate))
		r.note(r.direct.line, "LPB ends")
	}
	r.direct = direct{}
}
