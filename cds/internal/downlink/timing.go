package downlink

import (
	"iter"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
)

const frameBits = 8 * frame.Size

// pace is the rate from one bit of a transfer frame on.
type pace struct {
	bit  int
	at   sclk.Time // at which that bit starts
	rate tdm.Rate  // 0 while the frame stands
	line int       // of the command that set the rate
}

func (p pace) bitTime() sclk.Duration { return sclk.Second / sclk.Duration(p.rate) }

func (p pace) timeOf(bit int) sclk.Time { return p.at.Add(sclk.Duration(bit-p.bit) * p.bitTime()) }

// timing is when each bit of a frame is sent. Its first pace starts at bit 0, and does not stand.
type timing []pace

// change sets a new rate from the first bit that starts at or after t.
func (ts *timing) change(t sclk.Time, rate tdm.Rate, line int) {
	p := (*ts)[len(*ts)-1]
	if p.rate > 0 {
		bit := p.bit + int((t.Sub(p.at)+p.bitTime()-1)/p.bitTime())
		p.bit, t = bit, p.timeOf(bit)
	}
	*ts = append(*ts, pace{bit: p.bit, at: max(t, p.at), rate: rate, line: line})
}

// end returns when the frame ends, unless it stands.
func (ts timing) end() (sclk.Time, bool) {
	switch n := len(ts); {
	case n > 0 && ts[n-1].rate > 0:
		return ts[n-1].timeOf(frameBits), true
	case n > 0 && ts[n-1].bit == frameBits:
		return ts[n-1].at, true
	}
	return 0, false
}

func (ts timing) lastRate() (rate tdm.Rate) {
	for _, p := range ts {
		if p.rate > 0 {
			rate = p.rate
		}
	}
	return rate
}

// bitsBy returns how many bits have ended by t.
func (ts timing) bitsBy(t sclk.Time) (n int) {
	for p, bits := range ts.within(0, frameBits) {
		if p.at <= t {
			n = p.bit + min(bits, int(t.Sub(p.at)/p.bitTime()))
		}
	}
	return n
}

// within yields the paces of the bits in [from, to), each cut to start there, with its number of bits.
func (ts timing) within(from, to int) iter.Seq2[pace, int] {
	return func(yield func(pace, int) bool) {
		for i, p := range ts {
			first, end := max(p.bit, from), to
			if i+1 < len(ts) {
				end = min(end, ts[i+1].bit)
			}
			if p.rate > 0 && first < end && !yield(pace{first, p.timeOf(first), p.rate, p.line}, end-first) {
				return
			}
		}
	}
}
