package sequencer

import (
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/eng"
)

// buffer holds the latest commands for the downlink, the latest first (GLL-3-280 §3.5.3.2.2).
type buffer []entry

type entry struct {
	packet   [eng.PacketSize]byte
	priority bool      // it comes from an error routine, and has not been sent
	locked   sclk.Time // until which it is being read out
}

// put overwrites the oldest command that is not being read out. One with priority gives way only to another, and last.
func (b *buffer) put(e entry, now sclk.Time) {
	if len(*b) == eng.CommandBuffer && !b.drop(now, false) && (!e.priority || !b.drop(now, true)) {
		return
	}
	*b = slices.Insert(*b, 0, e)
}

func (b *buffer) drop(now sclk.Time, priority bool) bool {
	for i, e := range slices.Backward(*b) {
		if e.priority == priority && e.locked <= now {
			*b = slices.Delete(*b, i, i+1)
			return true
		}
	}
	return false
}

// ReadOut notes that the present minor frame takes a place of the command buffer, from 0, to the downlink.
func (s *Sequencer) ReadOut(place int) {
	if place < len(s.buffer) {
		e := &s.buffer[place]
		e.priority, e.locked = false, s.Now().Add(sclk.MinorFrame)
	}
}
