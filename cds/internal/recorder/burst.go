package recorder

import (
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/ontape"
	"github.com/gllcds/gllcds/internal/format/science"
)

// burst is the buffer in which BPT frames gather while the tape stands (GLL-3-280 §3.9.4E).
// A part-filled frame outlasts its recording, and the next one completes it.
type burst struct {
	frames []byte
	times  []sclk.Time
	sets   int // in the part-filled frame
}

func (r *Recorder) gatherBurstSet(now sclk.Time) {
	b := &r.writing.burst
	if b.sets == 0 {
		b.frames, b.times = r.Commutator.AppendHeader(b.frames, tdm.BPT, now), append(b.times, now)
	}
	ppr := slices.Clone(r.Commutator.LowRate(tdm.PPR, now))
	field := tdm.BPT.Part(b.frames[len(b.frames)-tdm.BPT.Size():], tdm.BurstSet, b.sets)
	science.AppendBurstSet(field[:0], now, ppr, r.Commutator.LowRate(tdm.AACS, now))
	if b.sets = (b.sets + 1) % tdm.BurstSets; b.sets == 0 && len(b.times) == ontape.BurstFrames {
		r.writeBurst(now.Add(sclk.MinorFrame))
	}
}

// writeBurst writes the whole frames of the buffer, starting the tape at t.
func (r *Recorder) writeBurst(t sclk.Time) {
	w, b, f := &r.writing, &r.writing.burst, tdm.BPT
	whole := len(b.times) - min(b.sets, 1)
	if whole == 0 {
		return
	}
	r.note(w.line, "a burst is written")
	r.tape.Ramp(f.Rate, r.tape.RunUp(f.Rate))
	t = max(t, r.ready).Add(r.tape.RunUp(f.Rate))
	for i, time := range b.times[:whole] {
		for !r.writable(t) && !w.full {
			t = w.resume
		}
		if w.full {
			r.miss(time)
			continue
		}
		r.write(f, time, t, b.frames[i*f.Size():][:f.Size()])
		t = t.Add(f.Period())
	}
	r.tape.Ramp(f.Rate, r.tape.RunDown(f.Rate))
	r.ready = t.Add(r.tape.RunDown(f.Rate))
	b.frames, b.times = slices.Delete(b.frames, 0, whole*f.Size()), slices.Delete(b.times, 0, whole)
}
