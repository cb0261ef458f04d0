package realtime

import (
	"slices"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/bus"
)

func planStrip(_ *collector, t sclk.Time) (from, to sclk.Time) {
	from = t.Ceil(sclk.MinorFrame)
	return from, from.Add(sclk.MinorFrame)
}

// sendStrip sends the antennas in turn, and meets the rate by resting for as long as the bytes last.
func sendStrip(c *collector, _ sclk.Time) {
	strip, d := c.compress(bus.StripID{At: c.from, FID: c.cadence.FID, Magnetic: c.magnetic}), c.draft(nil)
	if c.magnetic {
		d.Type = c.alternate
	}
	for d.Data = range slices.Chunk(strip, packet.MaxData) {
		c.store.Make(d)
		d.FID, d.First = d.FID|science.Continuation, false
	}
	c.magnetic, c.rest = !c.magnetic, c.from.Add(c.cadence.Pace(len(strip)))
}

func (r *RealTime) compress(id bus.StripID) []byte {
	if size, ok := r.sizes.Get(id); ok && r.dry {
		return r.space(size)
	}
	r.suite.Strip(id.At, id.Magnetic, &r.strip)
	r.scratch = payload.AppendStrip(r.scratch[:0], &r.strip, id.FID)
	r.sizes.Put(id, len(r.scratch))
	return r.scratch
}
