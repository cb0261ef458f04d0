package editor

import (
	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
)

// Coverage sends the low-rate data of the minor frames that follow a recording (GLL-3-280 §3.10.6.3).
type Coverage struct {
	// Frames is how many minor frames are covered; 0 for none.
	Frames int

	editors   *Editors
	queue     *queue.Queue
	timer     *queue.Timer
	next      sclk.Time // the minor frame to cover
	left      int
	gatherers []*gatherer
}

// NewCoverage returns a Coverage that is switched off.
func (e *Editors) NewCoverage(q *queue.Queue) *Coverage {
	c := &Coverage{editors: e, queue: q}
	c.timer = q.NewTimer(queue.Sample, c.sample)
	for _, t := range packet.Types {
		if t.Class == packet.Coverage {
			c.gatherers = append(c.gatherers, &gatherer{packets: t, step: sclk.MinorFrame, make: e.store.Make})
		}
	}
	return c
}

// Start covers the minor frames from t on. Those that have passed were still on their way to the tape.
func (c *Coverage) Start(t sclk.Time) {
	if c.Frames > 0 {
		c.next, c.left = max(t, c.next), c.Frames
		c.timer.Set(max(c.next, c.queue.Now()))
	}
}

func (c *Coverage) sample() {
	c.left--
	for _, g := range c.gatherers {
		g.add(c.next, c.editors.commutator.LowRate(g.packets.Field, c.next)[:g.packets.SetSize()])
		if c.left == 0 {
			g.close()
		}
	}
	if c.next = c.next.Add(sclk.MinorFrame); c.left > 0 {
		c.timer.Set(max(c.next, c.queue.Now()))
	}
}

// Cancel ends any coverage under way, and switches it off.
func (c *Coverage) Cancel() {
	c.Frames = 0
	c.timer.Stop()
	for _, g := range c.gatherers {
		g.close()
	}
}
