package commutator

import (
	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/run/bus"
	"github.com/gllcds/gllcds/internal/run/command"
)

// cruiseMap is in use at the start of a run (GLL-3-280 Table 6).
const cruiseMap = 3

// engineering makes the engineering field, and keeps the maps and the memory readout that shape it.
type engineering struct {
	queue  *queue.Queue
	suite  bus.Instruments
	status func(*bus.Status)
	sent   func(place int)

	maps        [eng.Maps]*eng.Map
	changed     [eng.Maps]*eng.Map // loaded since the map was last used
	msn         [eng.Maps]uint8
	cmi, wanted uint8
	rimStart    *queue.Timer

	readout    bus.Readout
	readoutEnd sclk.Time

	state bus.Status
	taken sclk.Time
	field [eng.Size]byte
}

// UseMap changes the commutation map at the next start of a RIM (GLL-3-280 §3.9.2.2.3).
func (e *engineering) UseMap(c command.Map) {
	e.wanted = c.CMI
	if c.Packets != nil {
		e.changed[c.CMI] = c.Packets
	}
	e.rimStart.Set(e.queue.Now().Ceil(sclk.RIM))
}

func (e *engineering) switchMap() {
	e.cmi = e.wanted
	// Several changes count once, when the map is next used (GLL-3-280 §3.9.2.2.4).
	if m := e.changed[e.cmi]; m != nil {
		e.maps[e.cmi], e.changed[e.cmi] = m, nil
		e.msn[e.cmi] = (e.msn[e.cmi] + 1) % 8
	}
}

// ReadMemory starts a memory readout with the next minor frame, in place of any other.
func (e *engineering) ReadMemory(c command.MemoryReadout) {
	from := e.queue.Now().Ceil(sclk.MinorFrame)
	e.readout = bus.Readout{Source: c.Source, Address: c.Address, From: from}
	e.readoutEnd = from.Add(c.For)
}

func (e *engineering) commutation(t sclk.Time) tdm.Commutation {
	return tdm.Commutation{MRO: t >= e.readout.From && t < e.readoutEnd, CMI: e.cmi, MSN: e.msn[e.cmi]}
}

// Snapshot returns the engineering field of the present minor frame, which starts at t, for the downlink.
func (e *engineering) Snapshot(t sclk.Time) (tdm.Commutation, []byte) {
	c, index, slot := e.commutation(t), int(t.Reading().MOD91), 0
	if c.MRO {
		slot = eng.ReadoutSlots
	}
	for ; slot < eng.Slots; slot++ {
		if place, ok := commandPlaces[e.maps[e.cmi].Packet(slot, index)]; ok {
			e.sent(place)
		}
	}
	return c, e.sample(t)
}

var commandPlaces = func() map[eng.PacketName]int {
	places := map[eng.PacketName]int{}
	for i, name := range eng.CommandPackets {
		places[name] = i
	}
	return places
}()

// sample makes the field once, so that the tape and the downlink get the same bytes.
func (e *engineering) sample(t sclk.Time) []byte {
	if t != e.taken {
		e.taken = t
		e.status(&e.state)
		if e.state.Readout = nil; e.commutation(t).MRO {
			e.state.Readout = &e.readout
		}
		e.suite.Engineering(t, &e.state, e.maps[e.cmi], e.field[:])
	}
	return e.field[:]
}
