package ontape

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/science"
)

// Scans rebuilds NIMS's mirror scans from the frames that carry them. It drops one of which any piece is missing.
type Scans struct {
	units Assembler
	from  sclk.Time // of the scan under way
	bytes []byte
	scan  science.NIMSHalf
}

// Add takes the frame of time t, and yields the scans that it completes. They are valid during the call.
func (s *Scans) Add(f *tdm.Format, t sclk.Time, frame []byte, yield func(sclk.Time, *science.NIMSHalf)) {
	if f.Period() == sclk.MinorFrame {
		s.bytes = f.Gather(s.bytes[:0], frame, tdm.NIMS)
		for half := range 2 {
			s.scan.ParseCut(s.bytes, half)
			yield(t.Add(sclk.Duration(half)*sclk.HalfFrame), &s.scan)
		}
		s.bytes = s.bytes[:0]
		return
	}
	s.units.Content = tdm.NIMS
	t, unit := s.units.Add(f, t, frame)
	if unit == nil {
		return
	}
	if t == t.Floor(sclk.HalfFrame) {
		s.from, s.bytes = t, s.bytes[:0]
	}
	if t.Wrapped() != s.from.Add(sclk.Duration(len(s.bytes)/science.NIMSUnitSize)*sclk.RTI).Wrapped() {
		return
	}
	if s.bytes = append(s.bytes, unit...); len(s.bytes) == science.NIMSScanRTIs*science.NIMSUnitSize {
		s.scan.Parse(s.bytes)
		yield(s.from, &s.scan)
	}
}
