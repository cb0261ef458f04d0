// Package raster tells which line of which picture an imaging field holds (GLL-3-280 §3.9.11 to §3.9.17).
package raster

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
)

// Timing is a format's picture cycle, in lines.
type Timing struct {
	Format         *tdm.Format
	Prepare, Lines int
	Samples        int  // pixels in a line, before any compression
	Spread         int  // if set, the format may keep one line in so many instead of the first lines (GLL-3-280 §3.9.14C.4, §3.9.14D.4)
	Summed         bool // each pixel is the mean of a 2×2 block
	BARC           bool // lines are compressed, which delays them by one (GLL-3-280 §3.9.17.4)
}

var timings = []*Timing{
	{Format: tdm.HIM, Prepare: 110, Lines: 800, Samples: 788},
	{Format: tdm.HMA, Prepare: 55, Lines: 400, Samples: 788, Spread: 2},
	{Format: tdm.HCA, Prepare: 60, Lines: 200, Samples: 800, Spread: 4, BARC: true},
	{Format: tdm.HIS, Prepare: 55, Lines: 400, Samples: 394, Summed: true},
	{Format: tdm.IM4, Prepare: 240, Lines: 800, Samples: 800, BARC: true},
	{Format: tdm.IM8, Prepare: 240, Lines: 800, Samples: 800},
	{Format: tdm.AI8, Prepare: 160, Lines: 400, Samples: 400, Summed: true},
}

// Of returns the timing of a format, or nil if it has no imaging.
func Of(f *tdm.Format) *Timing {
	for _, r := range timings {
		if r.Format == f {
			return r
		}
	}
	return nil
}

// Cycle numbers a format's picture cycles from clock zero.
type Cycle int64

// LinesPerFrame returns how many imaging fields a frame has.
func (r *Timing) LinesPerFrame() int { return r.Format.Parts(tdm.Imaging) }

func (r *Timing) linePeriod() sclk.Duration {
	return r.Format.Period() / sclk.Duration(r.LinesPerFrame())
}

// CyclePeriod returns the length of a picture cycle.
func (r *Timing) CyclePeriod() sclk.Duration {
	return r.linePeriod() * sclk.Duration(r.Prepare+r.Lines)
}

// LineAt returns the cycle and line that imaging field i, from 0, holds in the
// frame of time t. Lines of the picture count from 1; those that prepare it end
// with 0 (GLL-3-280 §3.1.3).
func (r *Timing) LineAt(t sclk.Time, i int) (Cycle, int) {
	if r.BARC {
		i--
	}
	step, period := r.linePeriod(), r.CyclePeriod()
	t = t.Add(sclk.Duration(i) * step)
	return Cycle(t.Count(period)), int(t.Sub(t.Floor(period))/step) - r.Prepare + 1
}

// FirstLineTime returns the time of the frame that holds line 1 of a cycle.
func (r *Timing) FirstLineTime(c Cycle) sclk.Time {
	slot := r.Prepare
	if r.BARC {
		slot++
	}
	return sclk.Time(sclk.Duration(c)*r.CyclePeriod() + sclk.Duration(slot)*r.linePeriod()).Floor(r.Format.Period())
}
