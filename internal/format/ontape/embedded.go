package ontape

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
)

// embedding returns the period of the unit that a content is cut from, and its delay.
func embedding(f *tdm.Format, c tdm.Content) (period, delay sclk.Duration) {
	// Formats of one frame a tick run a further RTI behind (GLL-3-280 §3.9.15.3).
	if f.Period() == sclk.Tick {
		delay = sclk.RTI
	}
	if c == tdm.EmbeddedLPW {
		return sclk.MinorFrame, delay + sclk.MinorFrame // GLL-3-280 §3.9.5.3
	}
	return sclk.RTI, delay
}

// Segment tells which piece of EmbeddedLPW or NIMS the frame of time t carries:
// the time of the whole unit, and the piece's number from 0.
// It applies to the formats above 7.68 kbps.
func Segment(f *tdm.Format, c tdm.Content, t sclk.Time) (unit sclk.Time, segment int) {
	period, delay := embedding(f, c)
	t = t.Add(-delay)
	unit = t.Floor(period)
	return unit, int(t.Sub(unit) / f.Period())
}

// Assembler rebuilds embedded LPW frames or NIMS units from their pieces.
// It starts at piece 0, and drops a unit of which any piece is missing.
type Assembler struct {
	Content tdm.Content // EmbeddedLPW or NIMS

	unit  sclk.Time
	bytes []byte
}

// Add takes the frame of time t. When that completes a unit, it returns the
// unit's time and its bytes, which are valid until the next call.
func (a *Assembler) Add(f *tdm.Format, t sclk.Time, frame []byte) (sclk.Time, []byte) {
	piece := f.Part(frame, a.Content, 0)
	unit, segment := Segment(f, a.Content, t)
	if segment == 0 {
		a.unit, a.bytes = unit, a.bytes[:0]
	}
	if unit.Wrapped() != a.unit.Wrapped() || len(a.bytes) != segment*len(piece) {
		return 0, nil
	}
	a.bytes = append(a.bytes, piece...)
	if period, _ := embedding(f, a.Content); sclk.Duration(segment+1)*f.Period() < period {
		return 0, nil
	}
	return a.unit, a.bytes
}
