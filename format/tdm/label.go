package tdm

import (
	"math/bits"

	"github.com/gllcds/gllcds/format/sclk"
)

// label is a header, with what follows from it.
type label struct {
	Header
	format *Format
	step   sclk.Duration // to the clock of the next frame; 0 for a track marker, which has no clock
}

// spacing returns the step of the clock from one frame to the next (GLL-3-280 Tables 7 to 7C, 10F).
func spacing(h Header, f *Format) sclk.Duration {
	switch {
	case f.Has(TrackFill):
		return 0
	case f == BPT:
		return BurstSets * sclk.MinorFrame
	case f == ENG:
		return h.RealTime.Rate().TimeOf(int64(f.Size()))
	}
	return f.Period()
}

// after returns the label that is due n frames later.
func (l label) after(n int) label {
	if l.step > 0 {
		l.Clock = l.Clock.Time().Add(sclk.Duration(n) * l.step).Reading()
	}
	return l
}

// leadsTo reports whether next could be a later frame of the same unbroken sequence.
func (l label) leadsTo(next label) bool {
	const clockPeriod = sclk.RIMModulus * sclk.RIM
	d := next.Clock.Time().Nearest(l.Clock.Time(), clockPeriod).Sub(l.Clock.Time())
	return next.format == l.format && l.step > 0 && d > 0 && d%l.step == 0
}

// inPhase reports whether a frame of the format can start at the clock.
func (l label) inPhase() bool {
	return sclk.Duration(l.Clock.Time())%min(l.step, sclk.MinorFrame) == 0
}

// resembles reports whether head is the label's header, but for bit errors. Noise passes less than
// once in two million tries. Blank tape and KPR never do, for they miss at least 13 bits of the sync code.
func (l label) resembles(head []byte) bool {
	if len(head) < HeaderSize {
		return false
	}
	var due [HeaderSize]byte
	l.Put(due[:])
	wrong := 0
	for i, b := range due {
		if wrong += bits.OnesCount8(b ^ head[i]); i < len(syncBytes) && wrong > 9 {
			return false
		}
	}
	return wrong <= 24
}
