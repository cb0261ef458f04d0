package recorder

import (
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

// blank is what unrecorded tape reads as, a piece at a time.
var blank [1024]byte

// StartDirect gives the tape to LPB, and returns the earliest time of its first bit.
func (r *Recorder) StartDirect(line int) sclk.Time {
	r.direct = direct{on: true, line: line}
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
			r.Journal.Report(trace.Finding{
				Rule: trace.PlaybackEmpty, Line: d.line, Message: "LPB finds nothing recorded ahead of the head",
				Remedy: `slew back first: op = "slew", track = 1, tic = 0`,
			})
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
	r.tape.Play(next)
	return next.Bytes, true
}

// StopDirect takes the tape from LPB.
func (r *Recorder) StopDirect() {
	if r.direct.moving {
		r.ready = r.Queue.Now().Add(r.tape.RunDown(tdm.PlaybackRate))
		r.note(r.direct.line, "LPB ends")
	}
	r.direct = direct{}
}
