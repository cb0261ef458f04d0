package recorder

import (
	"fmt"

	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/raster"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/trace"
)

func frames(f *tdm.Format, n int64) trace.Loss {
	return trace.Loss{Frames: n, Bytes: n * int64(f.Size())}
}

// miss notes that the frame of time t finds no tape.
func (r *Recorder) miss(t sclk.Time) {
	w, why := &r.writing, trace.PictureCut
	if w.missed++; w.full {
		why = trace.TapeFull
	}
	if !r.Book.Missed(t, why) || w.full {
		return
	}
	if w.cut++; w.cut == 1 {
		w.cutOn, _ = r.Place()
	}
}

func (r *Recorder) reportMissed() {
	if w := &r.writing; w.missed > 0 {
		r.Journal.Lose(trace.TrackChange, w.line, frames(w.format, w.missed), "nothing is recorded while the track changes")
		w.missed = 0
	}
}

// closeAccount reports the pictures that the changes of track have cut, all together.
func (r *Recorder) closeAccount(end sclk.Time) {
	r.Book.Close(end)
	w := &r.writing
	if numbers, start := r.Book.Cut(trace.PictureCut); len(numbers) > 0 {
		names := fmt.Sprint("picture ", numbers[0])
		if len(numbers) > 1 {
			names = "pictures " + phrase.And(numbers)
		}
		lost := frames(w.format, w.cut)
		lost.Pictures = int64(len(numbers))
		r.Journal.Report(trace.Finding{
			Rule: trace.PictureCut, Line: w.line, At: max(start, w.start), Lost: lost,
			Message: fmt.Sprintf("a change of track loses lines of %s of this %s recording", names, w.format.Name),
			Remedy:  "end the recording before the track does, slew to the start of the next, and record the rest there",
			Clue:    trace.Clue{At: start, Since: w.start, Track: w.cutOn, Tic: (w.cutOn + 1) % 2 * r.tape.LastTic(), Vast: r.vast(end)},
		})
	}
}

func (r *Recorder) vast(end sclk.Time) bool {
	w := &r.writing
	return frames(w.format, int64(end.Sub(w.start)/frameTime(w.format))).Bytes > (dms.Tracks-1)*r.tape.TrackBytes()
}

func (r *Recorder) erased(f dms.Frame) {
	r.Book.Erased(f)
	switch {
	case f.Format == tdm.BDT:
		r.writing.overwritten.Add(r.Store.Erase(f.Serial))
	case !f.Played && !f.Format.Has(tdm.TrackFill):
		r.writing.overwritten.Add(frames(f.Format, 1))
	}
}

func (r *Recorder) reportOverwritten() {
	if w := &r.writing; w.overwritten != (trace.Loss{}) {
		f := trace.Finding{
			Rule: trace.Overwritten, Line: w.line, Lost: w.overwritten,
			Message: w.format.Name + " is written over data that has not been played back",
			Remedy:  "play that data back first, or record elsewhere on the tape",
		}
		f.Clue.Track, f.Clue.Tic = r.tape.Place(r.furthest + dms.Position(r.tape.TicBits/8))
		r.Journal.Report(f)
		w.overwritten = trace.Loss{}
	}
}

func (r *Recorder) reportFull(end sclk.Time) {
	w := &r.writing
	var rest sclk.Duration
	if w.stop != forever {
		rest = w.stop.Sub(end)
	}
	beyond := int64(rest / frameTime(w.format))
	r.Book.RanOut(beyond)
	lost := frames(w.format, w.missed+beyond)
	if timing := raster.Of(w.format); timing != nil {
		cut, _ := r.Book.Cut(trace.TapeFull)
		lost.Pictures = int64(len(cut)) + int64(rest/timing.CyclePeriod())
	}
	r.Journal.Report(trace.Finding{
		Rule: trace.TapeFull, Line: w.line, Lost: lost, Clue: trace.Clue{Since: w.start, Vast: r.vast(end)},
		Message: "the tape runs out under " + w.format.Name,
		Remedy:  "record less, or slew back to tape that has been played",
	})
	w.missed = 0
}

// frameTime returns how long a format takes to gather one frame.
func frameTime(f *tdm.Format) sclk.Duration {
	if f == tdm.BPT {
		return tdm.BurstSets * sclk.MinorFrame
	}
	return f.Period()
}
