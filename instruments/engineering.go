package instruments

import (
	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/bus"
)

// A moment is everything that one engineering frame can show.
type moment struct {
	*bus.Status
	key          synth.Key
	clock        sclk.Reading
	frame, start int64
	aacs         [24]byte
}

// A reading gives one channel's value. Counters wrap at the channel's width.
type reading func(*moment) int64

// gauge keeps a level within the channel's width, where wrapping would mislead.
func gauge(level, bits int) int64 { return int64(min(level, 1<<bits-1)) }

func aacsWord(name string) reading {
	span := science.AACS.Span(name)
	return func(m *moment) int64 { return span.Get(m.aacs[:]) }
}

var coneRate, crossConeRate = aacsWord("cone_rate"), aacsWord("cross_cone_rate")

var modeCodes = func() map[mode.Mode]int64 {
	codes := map[mode.Mode]int64{}
	for code, m := range eng.Modes {
		codes[m] = int64(code)
	}
	return codes
}()

// readings holds the digital channels, but for those of the accounts.
var readings = map[string]reading{
	"subcom_index": func(m *moment) int64 { return int64(m.clock.MOD91) },
	"clock_rim":    func(m *moment) int64 { return int64(m.clock.RIM) },
	"heartbeat":    func(m *moment) int64 { return m.frame - m.start },

	"tape_format":     func(m *moment) int64 { return int64(m.Recording) },
	"tape_track":      func(m *moment) int64 { return int64(m.Track) },
	"tape_playing":    func(m *moment) int64 { return bit(m.Playing) },
	"tape_tic":        func(m *moment) int64 { return gauge(m.Tic, 23) },
	"downlink_bps":    func(m *moment) int64 { return int64(m.Rate) },
	"downlink_mode":   func(m *moment) int64 { return modeCodes[m.Mode] },
	"priority_vcdus":  func(m *moment) int64 { return gauge(m.Priority, 16) },
	"multi_use_vcdus": func(m *moment) int64 { return gauge(m.MultiUse, 16) },
	"dropped_vcdus":   func(m *moment) int64 { return int64(m.Dropped) },
	"resets":          func(m *moment) int64 { return int64(m.Resets) },

	"relay_high_off":   func(m *moment) int64 { return bit(m.Relays.HighOff) },
	"relay_low_off":    func(m *moment) int64 { return bit(m.Relays.LowOff) },
	"relay_euv":        func(m *moment) int64 { return bit(m.Relays.EUV) },
	"relay_lockout":    func(m *moment) int64 { return bit(m.Relays.Lockout) },
	"last_reset":       func(m *moment) int64 { return int64(m.Relays.LastReset) },
	"sequence_element": func(m *moment) int64 { return int64(m.Commands.Element) },

	"rotor_ra": aacsWord("rotor_ra"), "rotor_dec": aacsWord("rotor_dec"), "rotor_twist": aacsWord("rotor_twist"),
	"platform_ra": aacsWord("platform_ra"), "platform_dec": aacsWord("platform_dec"), "platform_twist": aacsWord("platform_twist"),
	"spin_rate": aacsWord("spin_delta"), "spin_delta": aacsWord("spin_delta"), "spin_angle": aacsWord("spin_angle"),
	"clock_angle": aacsWord("clock"), "cone_angle": aacsWord("cone"), "cone_rate": coneRate, "cross_cone_rate": crossConeRate,
	"slewing": func(m *moment) int64 { return bit(coneRate(m) != 0 || crossConeRate(m) != 0) },
}

// A writer fills a part of the engineering field, which starts as zeros.
type writer func(dst []byte, m *moment)

func compile(l layout.Layout) writer {
	var spans []layout.Span
	var reads []reading
	for name, span := range l.Values() {
		read := readings[name]
		if count, ok := accounts[name]; ok {
			read = func(m *moment) int64 { return int64(count(&m.Commands)) }
		}
		if s, ok := sensors[name]; ok {
			read = s.reading(name)
		}
		if read != nil {
			spans, reads = append(spans, span), append(reads, read)
		}
	}
	return func(dst []byte, m *moment) {
		for i, read := range reads {
			spans[i].Put(dst, read(m))
		}
	}
}

var (
	writeFixed    = compile(eng.Fixed)
	packetWriters = func() map[eng.PacketName]writer {
		writers := map[eng.PacketName]writer{}
		for _, name := range eng.Packets {
			writers[name] = compile(name.Layout())
		}
		for i, name := range eng.CommandPackets {
			writers[name] = func(dst []byte, m *moment) { copy(dst, m.Commands.Latest[i][:]) }
		}
		return writers
	}()

	mroSource, mroAddress, mroBytes = eng.Readout.Span("mro_source"), eng.Readout.Span("mro_address"), eng.Readout.Span("mro_byte")
)

// Engineering writes the eng.Size bytes of the minor frame at t, commutated by a map.
func (s *suite) Engineering(t sclk.Time, st *bus.Status, m *eng.Map, dst []byte) {
	now := &s.moment
	*now = moment{Status: st, key: s.key.Sub(int64(source.ENG)), clock: t.Reading(), frame: frameOf(t), start: frameOf(s.start)}
	s.Read(source.AACS, source.LowRate, t, now.aacs[:])
	clear(dst[:eng.Size])
	writeFixed(dst, now)
	slot := 0
	if st.Readout != nil {
		s.readMemory(dst[eng.FixedSize:], st.Readout, now.frame)
		slot = eng.ReadoutSlots
	}
	for ; slot < eng.Slots; slot++ {
		packetWriters[m.Packet(slot, int(now.clock.MOD91))](dst[eng.FixedSize+slot*eng.PacketSize:], now)
	}
}

// readMemory writes a readout. A memory is 64 KiB of seeded bytes that never change, and its addresses wrap.
func (s *suite) readMemory(dst []byte, r *bus.Readout, frame int64) {
	address := r.Address + uint16((frame-frameOf(r.From))*eng.ReadoutBytes)
	mroSource.Put(dst, int64(r.Source))
	mroAddress.Put(dst, int64(address))
	memory := s.key.Sub(int64(source.Count) + int64(r.Source))
	for i := range eng.ReadoutBytes {
		mroBytes.At(i).Put(dst, int64(memory.At(int64(address+uint16(i)))))
	}
}
