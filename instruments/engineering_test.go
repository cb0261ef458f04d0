package instruments

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/bus"
	"github.com/gllcds/gllcds/internal/run/command"
)

func field(s *suite, frame int, st *bus.Status, m *eng.Map) []byte {
	dst := slices.Repeat([]byte{0xAA}, eng.Size)
	s.Engineering(at(frame), st, m, dst)
	return dst
}

func engineering(s *suite, frame int, st *bus.Status, m *eng.Map) map[string]int64 {
	return maps.Collect(m.Values(field(s, frame, st, m), st.Readout != nil))
}

// majorFrame returns the last value of every channel in 91 minor frames.
func majorFrame(s *suite, st *bus.Status, m *eng.Map) map[string]int64 {
	all := map[string]int64{}
	for frame := range 91 {
		maps.Copy(all, engineering(s, frame, st, m))
	}
	return all
}

func TestTheFixedAreaShowsTheClockAndTheSpacecraft(t *testing.T) {
	s := tuned(t)
	st := &bus.Status{Priority: 3, MultiUse: 0x123, Track: 2, Tic: 0x1ABC, Mode: "ZL2", Rate: 20, Recording: 0b10110, Dropped: 0x10203, Resets: 1}
	st.Commands = bus.Accountability{Stored: 1, RealTime: 9, LastOp: 5}
	got := field(s, 91+77, st, &eng.DefaultMaps[3])
	require.Equal(t, []byte{77, 0x3D, 0x09, 0x01, 168}, got[:5], "HLM1A")
	require.Equal(t, []byte{0b10110_010, 0x00, 0x1A, 0xBC, 0, 20}, got[5:11], "LLM1A")
	require.Equal(t, []byte{0, 3, 0x01, 0x23, 1}, got[13:18], "HLM1B")
	require.Equal(t, []byte{6, 0x02, 0x03, 1, 9, 5}, got[18:24], "LLM1B")
	aacs := lowRate(s, source.AACS, 91+77)
	require.Equal(t, slices.Concat(aacs[:12], aacs[16:18], aacs[22:], []byte{0}), got[26:43], "AACS and the spare")
}

func TestALevelTooHighForItsChannelDoesNotWrap(t *testing.T) {
	require.Equal(t, int64(65535), engineering(tuned(t), 0, &bus.Status{MultiUse: 70000}, &eng.DefaultMaps[0])["multi_use_vcdus"])
}

func TestASlotStepsThroughItsPacketsByMOD91(t *testing.T) {
	var m eng.Map
	m[1] = []eng.PacketName{"calibration", eng.Empty, eng.Empty}
	s := tuned(t)
	for _, frame := range []int{0, 1, 2, 3, 90, 91, 92} {
		got := field(s, frame, &bus.Status{}, &m)[43:]
		if frame%91%3 == 0 {
			require.InDeltaSlice(t, []byte{0, 64, 128, 192}, got[5:9], 1, "0, 0.75, 1.5 and 2.25 V")
			clear(got[5:10])
		}
		require.Equal(t, make([]byte, 45), got)
	}
}

func TestTheAccountsFillTheirPackets(t *testing.T) {
	st := &bus.Status{
		Commands: bus.Accountability{AcceptedByType: [3]uint8{200, 50, 10}, Slots: 0b1010_0001, Missing: []uint8{9, 0, 4}, Sequence: 7, Element: 0x102, Interactive: 3, Power: 4},
		Relays:   bus.Relays{LowOff: true, Lockout: true, LastReset: 3},
	}
	got := field(tuned(t), 0, st, &eng.Map{{"uplink_state"}, {"uplink_missing"}, {"sequence"}, {"uplink_counts"}})[43:]
	require.Equal(t, []byte{200, 50, 10, 0b1010_0001, 0b0101_0011, 9, 0, 4, 0, 0, 7, 1, 2, 3, 4, 4}, got[:16])
}

func TestEveryCommandHasACode(t *testing.T) {
	for i, op := range []command.Op{
		command.ModeChange{}, command.Select{}, command.Deselect{}, command.ReadSum{}, command.Record{}, command.Stop{},
		command.Slew{}, command.Playback{}, command.Pause{}, command.Resume{}, command.Dump{}, command.Coverage{},
		command.Navigation{}, command.MemoryReadout{}, command.Map{}, command.Instrument{}, command.Flush{},
		command.Modulation{}, command.Reset{}, command.Release{},
	} {
		require.Equal(t, i+1, slices.Index(eng.Ops, op.Name()))
	}
}

func TestAMemoryReadoutReplacesBytes56To90OfTheFrame(t *testing.T) {
	s, m := tuned(t), &eng.DefaultMaps[0]
	plain := field(s, 12, &bus.Status{}, m)
	got := field(s, 12, &bus.Status{Readout: &bus.Readout{Source: source.MAG, Address: 0xFFB0, From: at(10)}}, m)
	// The frame's header has 12 bytes, so these are 44 to 78 of the field, counted from 1.
	require.Equal(t, plain[:43], got[:43])
	require.Equal(t, plain[78:], got[78:])
	require.Equal(t, []byte{7, 0xFF, 0xF0}, got[43:46])

	// An address has the same contents in any readout, and each source has its own memory.
	again := field(s, 500, &bus.Status{Readout: &bus.Readout{Source: source.MAG, From: at(500)}}, m)
	require.Equal(t, got[62:78], again[46:62])
	other := field(s, 500, &bus.Status{Readout: &bus.Readout{Source: source.CDS, From: at(500)}}, m)
	require.NotEqual(t, again[46:78], other[46:78])
}

func TestSensorsConvertBackToTheirUsualValues(t *testing.T) {
	require.ElementsMatch(t, slices.Collect(maps.Keys(eng.Scales)), slices.Collect(maps.Keys(sensors)))
	got := majorFrame(tuned(t), &bus.Status{}, &eng.DefaultMaps[3])
	for name, scale := range eng.Scales {
		s := sensors[name]
		require.InDelta(t, float64(s.usual)/1000, scale.Value(uint8(got[name])), float64(s.drift)/1000+scale.Step(), name)
	}
}

func TestTheTapeMotorDrawsCurrentOnlyWhileItRuns(t *testing.T) {
	s, m := tuned(t), &eng.DefaultMaps[0]
	require.Zero(t, engineering(s, 0, &bus.Status{}, m)["dms_motor_current"])
	require.InDelta(t, 0.18*256, engineering(s, 0, &bus.Status{Moving: true}, m)["dms_motor_current"], 1)
}

func TestSlewingShowsWhileThePlatformMoves(t *testing.T) {
	s, m := tuned(t), &eng.DefaultMaps[2]
	s.Set(at(13), science.Values{set(science.PlatformRA, 250)})
	for frame, want := range map[int]int64{12: 0, 13: 1, 27: 1, 28: 0} {
		require.Equal(t, want, engineering(s, frame, &bus.Status{}, m)["slewing"], "frame %d", frame)
	}
}

func TestEveryChannelHasAReading(t *testing.T) {
	channels := majorFrame(tuned(t), &bus.Status{}, &eng.DefaultMaps[0])
	for name := range channels {
		_, analog := sensors[name]
		driven := analog || readings[name] != nil || accounts[name] != nil || strings.HasPrefix(name, "command")
		require.True(t, driven, name)
	}
	for name := range readings {
		require.Contains(t, channels, name)
	}
}
