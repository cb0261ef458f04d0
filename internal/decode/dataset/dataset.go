// Package dataset undoes what the CDS did to the instruments' data. It puts packets back in the order
// in which they were made, rebuilds their times, decompresses them and cuts them into data sets.
package dataset

import (
	"context"
	"fmt"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/messages/phrase"
)

// Set is what a source gave at one time.
type Set struct {
	// Type, PSN and FID are those of the packet as it was sent: the first, if the set took several.
	Type *packet.Type
	PSN  packet.PSN
	FID  uint8
	// Index is the set's place in that packet, from 0.
	Index int
	// Gap means that packets of this sequence counter were lost just before.
	Gap bool

	Time sclk.Time
	// Estimated means that the packets received do not prove Time.
	Estimated bool

	// Data is one set in the layout of Type.Counter().Set, where there is one. Otherwise it is:
	//
	//   - UVS1, EUV1: the whole science.Sum
	//   - PWL1, PWL2: the eight sweeps of a science.PWSStrip, end to end
	//   - OPN1, OPN3: one payload.LimbSet
	//   - NIMS2 to NIMS7: nothing; see Scan
	//   - the rest: the data area
	Data []byte
	Scan *payload.NIMSScan

	// End is when a sum ended. Bit i of Missing is set if its eighth i was lost, and is zeros in Data.
	End     sclk.Time
	Missing uint8
}

// Options may be left zero.
type Options struct {
	// Near is a time within a year of the data, which supplies the bits that a short clock lacks.
	// Without it, the first packet with a whole RIM does.
	Near *sclk.Time
	// Fault hears of each packet that is passed over, and why.
	Fault func(error)
}

// Reader turns packets into data sets. Those of one sequence counter come in the order made.
// Since a dumped VCDU may arrive at any time, channels 1 to 3 wait in a spool until Close,
// though channel 1 does so only from its first missing VCDU on.
type Reader struct {
	yield func(*Set)
	fault func(error)
	unit  unit // and set: those in hand, kept here to spare the allocator
	set   Set
	err   error

	channels [packet.FillChannel + 1]channel
	dated    bool // the channels' clocks have their high bits
	distrust bool
	counters [128]counter
	expanded []byte

	strips    timeline // PWL1 and PWL2 take turns on it
	lastStrip *packet.Type
}

// channel is a virtual channel, with its dumped VCDUs.
type channel struct {
	merger merger
	end    int64     // the position after the latest packet
	lost   int64     // bytes so far that never came
	clock  sclk.Time // the latest time in a header

	unbroken int64 // the end of the packets that have come in order from the first VCDU on
	broken   bool
}

// follows reports whether all that comes before a packet has come, so that it need not wait. That is asked
// of real-time science alone, since its rows come first in a table that other channels have a share in.
func (c *channel) follows(home packet.VCID, position int64, size int, unprotected bool) bool {
	afterFill := (c.unbroken + vcdu.DataSize - 1) / vcdu.DataSize * vcdu.DataSize
	if home != packet.ScienceChannel || unprotected || c.broken || position != c.unbroken && position != afterFill {
		c.broken = true
		return false
	}
	c.unbroken = position + int64(size)
	return true
}

// counter follows the packets that share sequence numbers.
type counter struct {
	next     packet.PSN
	length   int   // of the latest packet; 0 before the first
	lost     int64 // the channel's count at that packet
	timeline timeline
	joiner   joiner
	nims     payload.NIMSReader
}

// NewReader returns a Reader that hands each set to yield. A set is valid during the call.
// Call Discard when done, whether or not Close was called.
func NewReader(o Options, yield func(*Set)) *Reader {
	r := &Reader{yield: yield, fault: o.Fault}
	if r.fault == nil {
		r.fault = func(error) {}
	}
	if o.Near != nil {
		r.date(*o.Near)
	}
	return r
}

func (r *Reader) date(near sclk.Time) {
	r.dated = true
	for i := range r.channels {
		r.channels[i].clock = near
	}
}

// dateBy sets the clocks by a packet that holds a whole RIM.
func (r *Reader) dateBy(bytes []byte) {
	switch p, err := packet.Parse(bytes); {
	case err != nil || p.Check() != nil:
	case p.Timed && 1<<p.Type.Time.RIMBits == sclk.RIMModulus:
		r.date(p.Time)
	case p.Type == packet.ENG1:
		r.date(engineeringClock(p.Data[:p.Type.SetSize()]))
	}
}

// Add takes a packet from a vcdu.Extractor.
func (r *Reader) Add(place vcdu.Place, bytes []byte) { r.add(place, bytes, false) }

// AddUnprotected takes a dumped packet that came in TDM frames, and so has passed no parity check.
func (r *Reader) AddUnprotected(place vcdu.Place, bytes []byte) { r.add(place, bytes, true) }

// Distrust says that the TDM frames had errors. No unprotected packet then proves a time.
func (r *Reader) Distrust() { r.distrust = true }

func (r *Reader) add(place vcdu.Place, bytes []byte, unprotected bool) {
	if !r.dated {
		r.dateBy(bytes)
	}
	home, position := place.VCID.Home(), place.Index*vcdu.DataSize+int64(place.Offset)
	c := &r.channels[home]
	switch {
	case r.err != nil:
	case home == packet.PriorityChannel || home == packet.FillChannel: // never dumped
		r.take(c, position, bytes, false)
	case c.follows(home, position, len(bytes), unprotected) && r.dated:
		if r.err = r.drain(context.Background(), c); r.err == nil {
			r.take(c, position, bytes, false)
			c.merger.taken = c.end
		}
	default:
		if r.err = c.merger.add(position, bytes, unprotected); r.err == nil && c.merger.full() {
			r.err = r.drain(context.Background(), c)
		}
	}
}

// Err returns the error, from the spool's temporary file, that has stopped the Reader.
func (r *Reader) Err() error { return r.err }

// Close yields everything that has been waiting.
func (r *Reader) Close(ctx context.Context) error {
	for i := range r.channels {
		if r.err == nil {
			r.err = r.drain(ctx, &r.channels[i])
		}
	}
	if r.err != nil {
		return r.err
	}
	for i := range r.counters {
		if j := r.counters[i].joiner; j != nil {
			j.flush(r)
		}
		r.counters[i].timeline.release(r)
	}
	r.strips.release(r)
	return nil
}

// Discard removes the spools.
func (r *Reader) Discard() {
	for i := range r.channels {
		r.channels[i].merger.discard()
	}
}

func (r *Reader) drain(ctx context.Context, c *channel) error {
	repeats, err := c.merger.drain(ctx, func(position int64, bytes []byte, unprotected bool) {
		r.take(c, position, bytes, unprotected && r.distrust)
	})
	if repeats > 0 {
		r.fault(fmt.Errorf("%s came again under VCDU numbers already received; only the first arrivals are used", phrase.Count(repeats, "packet")))
	}
	return err
}

// take handles the packet that is next in the order made.
func (r *Reader) take(c *channel, position int64, bytes []byte, suspect bool) {
	c.lost += max(position-c.end, 0)
	c.end = position + int64(len(bytes))
	p, err := packet.Parse(bytes)
	if err != nil {
		r.fault(err)
		return
	}
	u := &r.unit
	if *u, err = r.open(&p); err != nil {
		r.passOver(p.Type, p.PSN, err)
		return
	}
	u.clock, u.suspect, u.estimated = c.clock, suspect, u.estimated || suspect
	if u.timed {
		if t := u.anchor(&p, c.clock); !suspect {
			c.clock = t
		}
	}

	n := &r.counters[p.Type.Counter().APID]
	if n.length > 0 {
		u.lost = int(p.PSN-n.next) % 128
		// The PSN hides a loss of 128 packets, but the VCDU numbers show that there was room for one.
		u.gap = u.lost > 0 || c.lost-n.lost >= 64*int64(n.length)
	} else if u.rule.newJoiner != nil {
		n.joiner = u.rule.newJoiner()
	}
	n.next, n.length, n.lost = p.PSN.Next(), len(bytes), c.lost
	if n.joiner != nil {
		n.joiner.add(r, *u)
	} else {
		n.timeline.add(r, u)
	}
}

func (r *Reader) passOver(t *packet.Type, psn packet.PSN, err error) {
	r.fault(fmt.Errorf("%s packet %d is passed over: %w", t, psn, err))
}
