package report

import (
	"math"
	"sort"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
)

const (
	fieldBins = 4000
	// enoughVectors in a bin spare the work of expanding more.
	enoughVectors = 128
)

// field gathers the strength of the magnetic field.
type field struct {
	axis
	// Real-time packets do not say their range, so it is taken from the commands, as a ground station would.
	gains []gain
	bins  [fieldBins]fieldBin
}

// gain is the counts that 2 nT give, from a time on.
type gain struct {
	from   sclk.Time
	counts int64
}

type fieldBin struct {
	at        tick
	low, high int64 // in pT
	vectors   int
}

func newField(a axis, s *scenario.Scenario) *field {
	f := &field{axis: a}
	f.set(math.MinInt64, science.Values{{Setting: science.MAGRange, Number: science.MAGRange.Default}})
	for _, feed := range s.Instruments {
		f.set(math.MinInt64, feed.Settings)
	}
	return f
}

func (f *field) addCommand(c command.Command) {
	if change, ok := c.Op.(command.Instrument); ok {
		f.set(c.At.Ceil(mode.Step), change.Settings)
	}
}

func (f *field) set(from sclk.Time, values science.Values) {
	for _, v := range values {
		if v.Setting == science.MAGRange {
			f.gains = append(f.gains, gain{from, science.MAGCounts[int(v.Number)]})
		}
	}
}

func (f *field) wants(at sclk.Time) bool { return f.bins[f.bin(at, fieldBins)].vectors < enoughVectors }

// add takes a vector in counts.
func (f *field) add(at sclk.Time, x, y, z int64) {
	g := f.gains[sort.Search(len(f.gains), func(i int) bool { return f.gains[i].from > at })-1]
	strength := int64(math.Sqrt(float64(x*x+y*y+z*z))*2000) / g.counts
	b := &f.bins[f.bin(at, fieldBins)]
	if b.vectors++; b.vectors == 1 {
		b.at, b.low = f.tick(at), strength
	}
	b.low, b.high = min(b.low, strength), max(b.high, strength)
}

func (f *field) encode() (ranges [][3]int64) {
	for _, b := range &f.bins {
		if b.vectors > 0 {
			ranges = append(ranges, [3]int64{b.at, b.low, b.high})
		}
	}
	return ranges
}
