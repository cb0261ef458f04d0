package instruments

import (
	"math/bits"

	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/format/sclk"
	"github.com/gllcds/gllcds/internal/instruments/synth"
)

var ddsImpacts = knobOf(science.DDSImpacts)

const (
	// impactShown is how many minor frames an impact's amplitude stays, so that the slowest pickup sees it.
	impactShown = 21
	// cellImpacts is the mean number of impacts in a cell of time.
	cellImpacts = 4
)

// dds is the dust detector. An epoch's origin is the count of impacts when it began.
type dds struct{ model }

func newDDS(m model) *dds {
	d := &dds{m}
	m.carry = func(e *epoch, t sclk.Time) [2]int64 { return [2]int64{d.count(e, frameOf(t))} }
	return d
}

// count returns the impacts before a minor frame. Time is cut into cells whose running totals are drawn
// directly, so that no history has to be walked. A cell's share has the variance of a Poisson count.
func (d *dds) count(e *epoch, frame int64) int64 {
	rate, elapsed := e.milli(ddsImpacts), frame-frameOf(e.from)
	if rate == 0 || elapsed <= 0 {
		return e.origin[0]
	}
	length := cellImpacts * 1000 * int64(sclk.Hour/sclk.MinorFrame) / rate
	cell, into := elapsed/length, elapsed%length
	k := d.key + synth.Key(e.from)
	before := func(cell int64) int64 {
		if cell == 0 {
			return 0
		}
		return cell*cellImpacts + k.Below(cell, cellImpacts+1) - cellImpacts/2
	}
	n, places := before(cell), k.Sub(cell)
	for i := range before(cell+1) - n {
		n += bit(places.Below(i, length) < into)
	}
	return e.origin[0] + n
}

func (d *dds) Read(_ Port, t sclk.Time, dst []byte) {
	frame := frameOf(t)
	e := d.at(t)
	count := d.count(e, frame)
	dst[0], dst[1] = e.commands<<5, byte(count)
	if earlier := frame - impactShown; count != d.count(d.at(timeOf(earlier)), earlier) {
		// Each class of charge is half as common as the one below.
		dst[0] |= byte(1 + bits.TrailingZeros64(d.key.At(count)|1<<30))
	}
}
