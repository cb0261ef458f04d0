package instruments

import (
	"math/bits"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

var ddsImpacts = knobOf(science.DDSImpacts)

const (
	// impactShown is how many minor frames an impact's amplitude stays, so that the slowest pickup sees it.
	impactShown = 21
	// cellImpacts is the mean number of impacts in a cell of time.
	cellImpacts = 4
)

// dds is the dust detector. An epoch's origin is the count of impacts when it began.
type dds struct {
	model
	quiet lull // the last one found, since most reads fall in it again
}

// A lull is the minor frames, from first to last, in which the count stays the same.
type lull struct {
	under              *epoch
	first, last, count int64
}

func newDDS(m model) *dds {
	d := &dds{model: m}
	m.carry = func(e *epoch, t sclk.Time) [2]int64 { return [2]int64{d.count(e, frameOf(t))} }
	return d
}

// count returns the impacts before a minor frame.
func (d *dds) count(e *epoch, frame int64) int64 {
	elapsed := frame - frameOf(e.from)
	if d.quiet.under != e || elapsed < d.quiet.first || elapsed > d.quiet.last {
		d.quiet = d.findLull(e, elapsed)
	}
	return e.origin[0] + d.quiet.count
}

// findLull counts frames and impacts from the start of the epoch. Time is cut into cells whose running totals
// are drawn directly, so that no history has to be walked. A cell's share has the variance of a Poisson count.
func (d *dds) findLull(e *epoch, elapsed int64) lull {
	rate := e.milli(ddsImpacts)
	if rate == 0 || elapsed <= 0 {
		return lull{}
	}
	length := cellImpacts * 1000 * int64(sclk.Hour/sclk.MinorFrame) / rate
	cell, k := elapsed/length, d.key+synth.Key(e.from)
	before := func(cell int64) int64 {
		if cell == 0 {
			return 0
		}
		return cell*cellImpacts + k.Below(cell, cellImpacts+1) - cellImpacts/2
	}
	l, places := lull{e, cell * length, (cell+1)*length - 1, before(cell)}, k.Sub(cell)
	for i := range before(cell+1) - l.count {
		if hit := cell*length + places.Below(i, length); hit < elapsed {
			l.count, l.first = l.count+1, max(l.first, hit+1)
		} else {
			l.last = min(l.last, hit)
		}
	}
	return l
}

func (d *dds) Read(_ source.Port, t sclk.Time, dst []byte) {
	frame := frameOf(t)
	e := d.at(t)
	count := d.count(e, frame)
	dst[0], dst[1] = e.commands<<5, byte(count)
	if earlier := frame - impactShown; count != d.count(d.at(timeOf(earlier)), earlier) {
		// Each class of charge is half as common as the one below.
		dst[0] |= byte(1 + bits.TrailingZeros64(d.key.At(count)|1<<30))
	}
}
