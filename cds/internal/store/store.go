// Package store numbers packets, lays them in VCDUs and buffers those, and
// follows every packet until it is sent or lost (GLL-3-280 §3.10.4, §3.10.5).
package store

import (
	"github.com/gllcds/gllcds/buffers"
	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/packer"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// Config sizes the buffers and presets the counters.
type Config struct {
	buffers.Sizes
	FirstVCDU   vcdu.Sequence
	FirstPacket packet.PSN
	Dry         bool // nobody reads the packets' bytes
}

// Store holds every packet that is on board.
type Store struct {
	// OnHungry is called when the multi-use buffer has drained to its low water mark.
	OnHungry func()

	queue    *queue.Queue
	journal  *trace.Journal
	dry      bool
	buffers  *buffers.Buffers[*Unit]
	channels [packet.FillChannel + 1]channel
	fill     *Unit
	onTape   map[dms.Serial]*Unit
	psn      [apids]packet.PSN
	fates    [apids]manifest.Fates
	blame    blame
	blank    [2 * packet.MaxData]byte // stands for any packet in a dry run

	spareUnits   []*Unit
	spareTickets []*ticket
}

const apids = 128

type channel struct {
	packer *packer.Packer
	open   []*ticket // the packets in the part-filled VCDU
	adding *ticket
}

// Unit is a full VCDU and the packets that have bytes in it.
type Unit struct {
	VCDU    vcdu.VCDU
	tickets []*ticket
}

// New returns an empty store.
func New(q *queue.Queue, j *trace.Journal, c Config) *Store {
	s := &Store{
		queue: q, journal: j, dry: c.Dry, buffers: buffers.New[*Unit](c.Sizes),
		onTape: map[dms.Serial]*Unit{},
	}
	for id := range s.channels {
		ch := &s.channels[id]
		ch.packer = packer.New(packet.VCID(id), c.FirstVCDU, func(v *vcdu.VCDU) { s.complete(packet.VCID(id), ch, v) })
	}
	for apid := range s.psn {
		s.psn[apid] = c.FirstPacket
	}
	// These tell the packets of a set apart by the low bits of the PSN.
	for _, t := range []*packet.Type{packet.EPD1, packet.EUV1, packet.UVS1} {
		s.psn[t.APID] -= c.FirstPacket % t.TimeEvery
	}
	return s
}

// Draft is a packet that has no sequence number yet.
type Draft struct {
	Type *packet.Type
	FID  uint8
	Time sclk.Time
	Data []byte

	First     bool       // it follows a start, a gap or a change of rate
	TimeEvery packet.PSN // if not 0, a further rule for including time

	Playback *Playback           // that it belongs to, if any
	Accounts [2]*trace.Delivery  // of its recording and its picture, if any
	Settled  func(*trace.Packet) // if not nil, hears what became of it
}

// Make numbers a packet and lays it in its channel.
func (s *Store) Make(d Draft) {
	psn := &s.psn[d.Type.Counter().APID]
	p := packet.Packet{Type: d.Type, PSN: *psn, FID: d.FID, Time: d.Time, Data: d.Data}
	p.Timed = d.Type.NeedsTime(p.PSN, d.First) || d.TimeEvery > 0 && p.PSN%d.TimeEvery == 0
	*psn = psn.Next()
	s.fates[d.Type.APID].Made++

	t := reuse(&s.spareTickets)
	bytes := s.blank[:p.Len()]
	if !s.dry {
		bytes = p.Append(t.Bytes[:0])
	}
	ch := &s.channels[d.Type.VCID]
	pieces := (ch.packer.Held() + len(bytes) + vcdu.DataSize - 1) / vcdu.DataSize
	*t = ticket{
		Packet:   trace.Packet{Type: d.Type, PSN: p.PSN, VCID: d.Type.VCID, Time: d.Time, Made: s.queue.Now(), Bytes: bytes},
		unpacked: pieces, aboard: pieces, accounts: t.accounts[:0], settled: d.Settled,
	}
	t.belongTo(d.Playback)
	for _, account := range d.Accounts {
		t.countIn(account)
	}
	ch.open, ch.adding = append(ch.open, t), t
	ch.packer.Add(bytes)
}

// reuse returns a spare value, or a new one.
func reuse[T any](spare *[]*T) *T {
	n := len(*spare) - 1
	if n < 0 {
		return new(T)
	}
	v := (*spare)[n]
	*spare = (*spare)[:n]
	return v
}

// Holds reports whether a channel has a part-filled VCDU.
func (s *Store) Holds(id packet.VCID) bool { return s.channels[id.Home()].packer.Held() > 0 }

// Flush pads the part-filled VCDU of a channel, so that it can go.
func (s *Store) Flush(id packet.VCID) { s.channels[id.Home()].packer.Flush() }

func (s *Store) complete(id packet.VCID, ch *channel, v *vcdu.VCDU) {
	u := reuse(&s.spareUnits)
	u.VCDU, u.tickets, ch.open = *v, ch.open, u.tickets
	if ch.adding.unpacked--; ch.adding.unpacked > 0 {
		ch.open = append(ch.open, ch.adding)
	}
	if id == packet.FillChannel {
		s.fill = u
		return
	}
	s.put(id, u)
}

func (s *Store) put(id packet.VCID, u *Unit) {
	if s.buffers.Put(id, u) {
		return
	}
	message := "the multi-use buffer overflows"
	if id == packet.PriorityChannel {
		message = "the priority buffer overflows"
	}
	s.journal.Report(trace.Finding{Rule: trace.BufferOverflow, Line: s.blame.overflow(), Message: message, Lost: s.Drop(u, trace.BufferOverflow)})
}

// Take removes the VCDU that is next to be sent. A PWH1 packet is never queued: make one when Take returns nil.
func (s *Store) Take() *Unit {
	if u := s.fill; u != nil {
		s.fill = nil
		return u
	}
	s.blame.grace = max(s.blame.grace-1, 0)
	return s.take(s.buffers.Take)
}

// TakeForDump removes the oldest VCDU of the multi-use buffer, or returns nil.
func (s *Store) TakeForDump() *Unit { return s.take(s.buffers.TakeMultiUse) }

func (s *Store) take(from func() (*Unit, bool)) *Unit {
	was := s.Hungry()
	u, _ := from()
	if !was && s.Hungry() {
		s.OnHungry()
	}
	return u
}

// Hungry reports whether the water marks let playback read.
func (s *Store) Hungry() bool { return s.buffers.Hungry() }

// Levels returns how many VCDUs each buffer holds.
func (s *Store) Levels() (priority, multiUse int) { return s.buffers.Levels() }
