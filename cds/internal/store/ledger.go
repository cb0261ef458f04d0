package store

import (
	"cmp"
	"maps"
	"slices"

	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// ticket follows one packet, of which each VCDU holds a piece.
type ticket struct {
	trace.Packet
	unpacked, aboard int // pieces
	playback         *Playback
	accounts         []*trace.Delivery
	why              trace.Rule // it will not reach the ground
	settled          func(*trace.Packet)
}

func (t *ticket) size() trace.Loss { return trace.Loss{Packets: 1, Bytes: int64(len(t.Bytes))} }

// Playback tallies the packets of one entry of the playback table.
type Playback struct {
	trace.Delivery
	// Of those that wait when the run ends: the ones in a buffer, on tape or in the last frame, and the ones in a part-filled VCDU.
	Unsent, Held trace.Loss
	HeldOn       packet.VCID
}

// countIn adds the packet to an account, unless it is there.
func (t *ticket) countIn(d *trace.Delivery) {
	if d != nil && !slices.Contains(t.accounts, d) {
		t.accounts = append(t.accounts, d)
		d.Waiting++
	}
}

func (t *ticket) belongTo(p *Playback) {
	if p != nil {
		t.playback = p
		t.countIn(&p.Delivery)
	}
}

func (s *Store) settle(t *ticket, fate trace.Fate, at sclk.Time) {
	t.Fate, t.Settled, t.Heard = fate, at, fate == trace.Sent && t.why == ""
	if t.Heard || t.why != "" {
		for _, d := range t.accounts {
			d.Settle(at, t.why)
		}
	}
	if t.why == trace.RunEnds && t.playback != nil && fate == trace.Sent {
		t.playback.Unsent.Add(t.size())
	}
	count := &s.fates[t.Type.APID]
	switch fate {
	case trace.Sent:
		count.Sent++
	case trace.Dropped:
		count.Dropped++
	case trace.OnTape:
		count.OnTape++
	case trace.Buffered:
		count.Buffered++
	}
	if s.journal.Packet != nil {
		s.journal.Packet(&t.Packet)
	}
	if t.settled != nil {
		t.settled(&t.Packet)
	}
}

// Deliver notes that a VCDU has been sent. If nobody heard it, missed says why, and Deliver returns what is lost.
func (s *Store) Deliver(u *Unit, at sclk.Time, missed trace.Rule) (lost trace.Loss) {
	if missed != "" {
		lost.VCDUs = 1
	}
	for _, t := range u.tickets {
		if t.Fate != "" {
			continue
		}
		if t.why == "" && missed != "" {
			t.why = missed
			lost.Add(t.size())
		}
		if t.aboard == 1 {
			s.settle(t, trace.Sent, at)
		}
	}
	s.recycle(u)
	return lost
}

// Drop gives up a VCDU, and with it every packet that has a piece in it.
func (s *Store) Drop(u *Unit, why trace.Rule) trace.Loss {
	lost := trace.Loss{VCDUs: 1}
	for _, t := range u.tickets {
		if t.Fate == "" {
			lost.Add(t.size())
			t.why = cmp.Or(t.why, why)
			s.settle(t, trace.Dropped, s.queue.Now())
		}
	}
	s.recycle(u)
	return lost
}

func (s *Store) recycle(u *Unit) {
	for _, t := range u.tickets {
		if t.aboard--; t.aboard == 0 {
			t.settled = nil // it holds on to a picture
			s.spareTickets = append(s.spareTickets, t)
		}
	}
	u.tickets = u.tickets[:0]
	s.spareUnits = append(s.spareUnits, u)
}

// Shelve notes that a VCDU now lies on tape in the given frame.
func (s *Store) Shelve(u *Unit, frame dms.Serial) {
	s.onTape[frame] = u
	for _, t := range u.tickets {
		t.VCID = t.VCID.Dumped()
	}
}

// Shelved reports whether a dump frame holds a VCDU that has not come back.
func (s *Store) Shelved(frame dms.Serial) bool { return s.onTape[frame] != nil }

// Recall puts the VCDU that was read from a Shelved frame back into the multi-use buffer.
func (s *Store) Recall(frame dms.Serial, read *vcdu.VCDU, p *Playback, account *trace.Delivery) {
	u := s.onTape[frame]
	delete(s.onTape, frame)
	h := read.Header()
	h.VCID = h.VCID.Dumped()
	u.VCDU = *read
	u.VCDU.SetHeader(h)
	for _, t := range u.tickets {
		if t.Fate == "" {
			t.belongTo(p)
			t.countIn(account)
		}
	}
	s.put(h.VCID, u)
}

// Erase drops the VCDU of a dump frame that has been written over, unless it has come back.
func (s *Store) Erase(frame dms.Serial) trace.Loss {
	u := s.onTape[frame]
	if u == nil {
		return trace.Loss{}
	}
	delete(s.onTape, frame)
	return s.Drop(u, trace.Overwritten)
}

// Finish settles the packets that are still on board, and returns the count of each type.
func (s *Store) Finish() map[packet.Name]manifest.Fates {
	leave := func(tickets []*ticket, fate trace.Fate, held bool) {
		for _, t := range tickets {
			if t.Fate != "" {
				continue
			}
			s.settle(t, fate, s.queue.Now())
			if p := t.playback; p != nil && held {
				p.Held.Add(t.size())
				p.HeldOn = t.Type.VCID
			} else if p != nil {
				p.Unsent.Add(t.size())
			}
		}
	}
	for _, frame := range slices.Sorted(maps.Keys(s.onTape)) {
		leave(s.onTape[frame].tickets, trace.OnTape, false)
	}
	for u, ok := s.buffers.Take(); ok; u, ok = s.buffers.Take() {
		leave(u.tickets, trace.Buffered, false)
	}
	for _, ch := range s.channels {
		leave(ch.open, trace.Buffered, true)
	}
	totals := map[packet.Name]manifest.Fates{}
	for _, t := range packet.Types {
		if count := s.fates[t.APID]; count.Made > 0 {
			totals[t.Name] = count
		}
	}
	return totals
}
