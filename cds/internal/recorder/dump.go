package recorder

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
)

// Dump writes to tape as many VCDUs as the multi-use buffer holds now, which must be some, one to a frame (GLL-3-280 §3.9.4F).
func (r *Recorder) Dump(line int) {
	_, r.writing.toDump = r.Store.Levels()
	r.startWriting(tdm.BDT, line)
}

func (r *Recorder) dumpOne(now sclk.Time) {
	w := &r.writing
	if !r.writable(now) {
		return
	}
	// The downlink may have taken the last of them meanwhile.
	u := r.Store.TakeForDump()
	if u != nil {
		w.frame = r.Commutator.AppendHeader(w.frame[:0], tdm.BDT, now)
		tdm.BDT.Scatter(w.frame, tdm.Dump, u.VCDU[:])
		r.Store.Shelve(u, r.write(tdm.BDT, now, now, w.frame))
	}
	if w.toDump--; w.toDump == 0 || u == nil {
		w.end.Set(now.Add(sclk.MinorFrame))
	}
}
