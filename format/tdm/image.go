package tdm

import "github.com/gllcds/gllcds/format/sclk"

// ImageTiming is a format's picture cycle, in lines.
type ImageTiming struct {
	Prepare, Lines int
	Samples        int  // pixels in a line, before any compression
	Summed         bool // each pixel is the mean of a 2×2 block
	BARC           bool // lines are compressed, which delays them by one (GLL-3-280 §3.9.17.4)
}

// Cycle numbers a format's picture cycles from clock zero.
type Cycle int64

// LinesPerFrame returns how many imaging fields a frame has.
func (f *Format) LinesPerFrame() int { return len(f.parts[Imaging]) }

func (f *Format) linePeriod() sclk.Duration { return f.Period() / sclk.Duration(f.LinesPerFrame()) }

// CyclePeriod returns the length of a picture cycle.
func (f *Format) CyclePeriod() sclk.Duration {
	return f.linePeriod() * sclk.Duration(f.Image.Prepare+f.Image.Lines)
}

// LineAt returns the cycle and line that imaging field i, from 0, holds in the
// frame of time t. Lines of the picture count from 1; those that prepare it end
// with 0 (GLL-3-280 §3.1.3).
func (f *Format) LineAt(t sclk.Time, i int) (Cycle, int) {
	if f.Image.BARC {
		i--
	}
	step, period := f.linePeriod(), f.CyclePeriod()
	t = t.Add(sclk.Duration(i) * step)
	return Cycle(t.Count(period)), int(t.Sub(t.Floor(period))/step) - f.Image.Prepare + 1
}

// FirstLineTime returns the time of the frame that holds line 1 of a cycle.
func (f *Format) FirstLineTime(c Cycle) sclk.Time {
	slot := f.Image.Prepare
	if f.Image.BARC {
		slot++
	}
	return sclk.Time(sclk.Duration(c)*f.CyclePeriod() + sclk.Duration(slot)*f.linePeriod()).Floor(f.Period())
}
