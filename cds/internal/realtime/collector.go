package realtime

import (
	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/cds/internal/store"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/cadence"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// policy is what becomes of a collection under way when its source stops or changes rate.
type policy uint8

const (
	sendPart policy = iota // it is sent as it stands
	discard
	finish  // it goes on to its end at the old rate
	stretch // it goes on, and ends when the new rate says
)

// process is how one source turns a span of time into packets.
type process struct {
	packets          *packet.Type
	alternate        *packet.Type // if set, every other collection is of this type
	onChange, onStop policy
	yields           bool // to the recording of LPW
	// plan returns the span of the first collection that can start at or after t.
	plan func(c *collector, t sclk.Time) (from, to sclk.Time)
	// send makes the packets of the collection, as far as it has come by the given time.
	send func(c *collector, to sclk.Time)
}

// collector runs a process. It reads its instrument only when a collection ends,
// so it costs one event a packet.
type collector struct {
	*RealTime
	process

	timer           *queue.Timer
	cadence, wanted cadence.Cadence
	from            sclk.Time // the start of the collection
	rest            sclk.Time // before which no other may start
	// fresh counts the collections to come that are the first of their packet type at this rate.
	fresh int
}

func (c *collector) begun() bool { return c.timer.Pending() && c.from < c.queue.Now() }

func (c *collector) set(cadence cadence.Cadence, line int) {
	if cadence == c.wanted {
		return
	}
	c.wanted = cadence
	what := c.onChange
	if cadence.Rate == 0 {
		what = c.onStop
	}
	switch {
	case !c.begun():
		c.begin()
	case what == sendPart:
		c.complete()
	case what == discard:
		c.journal.Lose(trace.Discarded, line, trace.Loss{}, "what "+c.packets.Source.String()+" has gathered for its next packet is discarded")
		c.begin()
	case what == stretch:
		c.cadence = cadence
		_, to := c.plan(c, c.from)
		c.timer.Set(max(to, c.queue.Now().Ceil(sclk.RIM)))
	}
}

func (c *collector) complete() {
	c.send(c, c.queue.Now())
	c.fresh = max(c.fresh-1, 0)
	c.begin()
}

func (c *collector) begin() {
	if c.cadence != c.wanted {
		if c.cadence, c.fresh = c.wanted, 1; c.alternate != nil {
			c.fresh++
		}
	}
	if c.cadence.Rate == 0 {
		c.timer.Stop()
		return
	}
	from, to := c.plan(c, max(c.queue.Now(), c.rest))
	c.from = from
	c.timer.Set(to)
}

// draft returns the collection's first packet.
func (c *collector) draft(data []byte) store.Draft {
	return store.Draft{Type: c.packets, FID: c.cadence.FID, Time: c.from, First: c.fresh > 0, Data: data}
}
