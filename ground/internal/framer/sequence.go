package framer

import (
	"math"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/internal/feedback"
)

// sequence passes on the frames that can be trusted, and counts the others.
type sequence struct {
	coder *frame.Coder
	sink  Sink

	last     serial   // of the last frame passed on
	held     *decoded // waits for the next frame to vouch for it
	missed   tally    // what has been seen and not passed on since either
	earlier  tally    // the same before the held frame
	latest   serial   // of the last frame decoded
	earliest int64    // where a marker next counts as another frame's
}

// tally is a Gap that is still growing.
type tally struct {
	Gap
	tdm bool // whether there is any in it
}

// serial is a frame's number and where it ends.
type serial struct {
	number frame.Number
	end    place
	valid  bool
}

func (f *decoded) serial() serial { return serial{frame.NumberOf(f.Frame), f.end, true} }

// follows reports whether a frame at start could have the given number, by the frames that fit in between.
func (s serial) follows(number frame.Number, start int64) bool {
	const farthest = 64
	return s.valid && int64(number-s.number-1) <= min(s.room(start), farthest)
}

// room returns how many frames fit between this one and one at start.
func (s serial) room(start int64) int64 { return (start - s.end.at + frame.Symbols/2) / frame.Symbols }

func (s *sequence) expects(at int64) bool { return at > 0 && at == s.latest.end.at }

func (s *sequence) add(f *decoded) error {
	s.latest, s.earliest = f.serial(), f.end.at-slack
	number := frame.NumberOf(f.Frame)
	if held := s.held; held != nil {
		as := held.serial()
		inverse := serial{^as.number, as.end, f.standing == certain}
		vouched := s.vouch(held, as.follows(number, f.start.at), inverse.follows(number, f.start.at))
		if err := s.release(vouched); err != nil {
			return err
		}
	}
	if f.standing == certain || s.vouch(f, s.last.follows(number, f.start.at), s.last.follows(^number, f.start.at)) {
		return s.pass(f)
	}
	s.held, s.earlier, s.missed = new(*f), s.missed, tally{}
	return nil
}

// vouch reports whether f's number fits one way only, and inverts f if it is the inverse that fits.
func (s *sequence) vouch(f *decoded, fits, inverseFits bool) bool {
	if inverseFits && !fits {
		feedback.Invert(f.Frame)
		f.standing = doubtful
		return s.coder.Check(f.Frame) // under some profiles an inverted word is no codeword
	}
	return fits && !inverseFits
}

// release passes on the held frame, or counts it as lost.
func (s *sequence) release(vouched bool) (err error) {
	f, later := s.held, s.missed
	s.held, s.missed = nil, s.earlier
	if vouched || f.standing == plausible {
		err = s.pass(f)
	} else {
		s.missed.Lost++
	}
	s.missed.Lost += later.Lost
	s.missed.Cut += later.Cut
	s.missed.tdm = s.missed.tdm || later.tdm
	return err
}

func (s *sequence) pass(f *decoded) error {
	s.countNumbers(f)
	s.closeGap(f.start.at)
	s.last = f.serial()
	return s.sink.Frame(Frame{f.Result, f.start.at, f.esn0, f.start.inverted, f.spliced, f.unmarked})
}

// countNumbers counts the frames before f that only its number tells of. A counter
// that goes back, or runs through a TDM mode, tells of none.
func (s *sequence) countNumbers(f *decoded) {
	absent, room := int64(frame.NumberOf(f.Frame)-s.last.number-1), s.last.room(f.start.at)
	if !s.last.valid || s.missed.tdm || absent > max(room, math.MaxInt16) {
		return
	}
	g := &s.missed
	g.Lost = max(g.Lost, min(absent, room)-g.Cut)
	g.Skipped = max(absent-g.Lost-g.Cut, 0)
}

// miss counts the frames whose markers lie in g. One is cut, and not lost, if TDM
// starts inside it (at one of tdmStarts) or the stream ends there.
func (s *sequence) miss(g gap, tdmStarts []int64, streamEnd int64) {
	s.missed.tdm = s.missed.tdm || len(tdmStarts) > 0
	for _, m := range g.marks {
		end := m.at + frame.Symbols
		if m.at < s.earliest {
			continue
		}
		s.earliest = end - slack
		if i := slices.IndexFunc(tdmStarts, func(at int64) bool { return m.at < at && at < end }); i >= 0 {
			s.missed.Cut++
			s.earliest = tdmStarts[i]
		} else if end > streamEnd {
			s.missed.Cut++
		} else if g.frame == nil || g.to-m.at > slack {
			s.missed.Lost++
		}
	}
}

func (s *sequence) closeGap(end int64) {
	if g := s.missed.Gap; g.Lost+g.Cut+g.Skipped > 0 {
		g.FirstSymbol, g.Symbols = s.last.end.at, end-s.last.end.at
		s.sink.Gap(g)
	}
	s.missed = tally{}
}

func (s *sequence) finish(end int64) (err error) {
	if s.held != nil {
		err = s.release(false)
	}
	s.closeGap(end)
	return err
}
