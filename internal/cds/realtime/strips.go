package realtime

import (
	"slices"
	"sync"

	"github.com/gllcds/gllcds/internal/format/packet"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/format/sclk"
)

func planStrip(_ *collector, t sclk.Time) (from, to sclk.Time) {
	from = t.Ceil(sclk.MinorFrame)
	return from, from.Add(sclk.MinorFrame)
}

// sendStrip sends the antennas in turn, and meets the rate by resting for as long as the bytes last.
func sendStrip(c *collector, _ sclk.Time) {
	strip, d := c.compress(stripID{c.from, c.cadence.FID, c.magnetic}), c.draft(nil)
	if c.magnetic {
		d.Type = c.alternate
	}
	for d.Data = range slices.Chunk(strip, packet.MaxData) {
		c.store.Make(d)
		d.FID, d.First = d.FID|packet.Continuation, false
	}
	c.magnetic, c.rest = !c.magnetic, c.from.Add(c.cadence.Pace(len(strip)))
}

func (r *RealTime) compress(id stripID) []byte {
	if size, ok := r.sizes.get(id); ok && r.dry {
		return r.space(size)
	}
	r.suite.Strip(id.at, id.magnetic, &r.strip)
	r.scratch = payload.AppendStrip(r.scratch[:0], &r.strip, id.fid)
	r.sizes.put(id, len(r.scratch))
	return r.scratch
}

type stripID struct {
	at       sclk.Time
	fid      uint8
	magnetic bool
}

// StripSizes remembers what strips compress to, which is most of the work of a dry run.
// Runs whose instruments give the same data may share one, even at once. A nil one remembers nothing.
// It is no memo.Cache, which keeps a closure for each entry: too much for so many small ones.
type StripSizes struct {
	mu    sync.RWMutex
	sizes map[stripID]int
}

// maxStrips is some months at every rate.
const maxStrips = 1 << 19

func (s *StripSizes) get(id stripID) (size int, ok bool) {
	if s == nil {
		return 0, false
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	size, ok = s.sizes[id]
	return size, ok
}

func (s *StripSizes) put(id stripID, size int) {
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sizes == nil || len(s.sizes) == maxStrips {
		s.sizes = map[stripID]int{}
	}
	s.sizes[id] = size
}
