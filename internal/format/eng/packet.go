package eng

import (
	"maps"
	"slices"
	"strconv"

	"github.com/gllcds/gllcds/format/layout"
)

// PacketName names a variable packet of 40 bits.
type PacketName string

// Empty is the packet of zeros.
const Empty PacketName = "empty"

// Layout returns the packet's fields, or nil if there is no such packet.
// No two packets share a field's name, except "spare".
func (n PacketName) Layout() layout.Layout { return layouts[n] }

// The sizes of the CDS's accounts. Only the first is published (GLL-3-280 §3.5.3.2.2).
const (
	CommandBuffer = 16 // of the latest commands
	DACSlots      = 8
	MissingListed = 5 // numbers of missing messages that are sent
)

// What format version 2 has added. The bits of sequenceMessage were the top of sequence_element, and always zero.
const (
	uplinkState     PacketName = "uplink_state"
	uplinkMissing   PacketName = "uplink_missing"
	sequenceMessage            = "sequence_message"
)

// Ops lists the commands by their code in the command buffer. Code 0 is an unused place.
var Ops = []string{
	"", "6TMCHG", "select", "deselect", "6UVRT", "record", "stop", "slew", "playback", "pause", "resume",
	"bdt", "rrcc", "opnav", "mro", "map", "instrument", "flush", "modulation", "reset", "release",
}

// CommandPackets names the places of the command buffer, the latest command first.
var CommandPackets = func() (names []PacketName) {
	for i := range CommandBuffer {
		names = append(names, PacketName("command"+strconv.Itoa(i+1)))
	}
	return names
}()

// Packets lists the names of all variable packets, in alphabetical order.
var Packets = slices.Sorted(maps.Keys(layouts))

// Channels lists every measurement that any map can hold. Those of format version 1 keep their places, for scripts that count columns.
var Channels = func() layout.Layout {
	all := slices.Clone(Fixed)
	for _, name := range Packets {
		if name != uplinkState && name != uplinkMissing {
			all = append(all, name.Layout()...)
		}
	}
	all = slices.DeleteFunc(append(all, Readout...), func(f layout.Field) bool { return f.Name == "spare" || f.Name == sequenceMessage })
	return slices.Concat(all, layouts[uplinkState], layouts[uplinkMissing], layouts["sequence"][:1])
}()

var layouts = withCommands(map[PacketName]layout.Layout{
	Empty:              {{Name: "spare", Bits: 40}},
	"power":            sensors("rtg1_current", "rtg2_current", "shunt_current", "rtg1_temp", "rtg2_temp"),
	"radio":            sensors("receiver_agc", "twta_voltage", "twta_temp", "uso_temp", "tmu_voltage"),
	"recorder":         sensors("dms_motor_current", "dms_motor_temp", "dms_pressure", "dms_head_temp", "dms_voltage"),
	"propulsion":       sensors("fuel_pressure", "oxidizer_pressure", "helium_pressure", "fuel_temp", "oxidizer_temp"),
	"thermal_bus":      sensors("bay1_temp", "bay2_temp", "bay3_temp", "bay4_temp", "aacs_temp"),
	"thermal_booms":    sensors("dds_temp", "epd_temp", "mag_temp", "pls_temp", "pws_temp"),
	"thermal_platform": sensors("nims_temp", "ppr_temp", "ssi_temp", "uvs_temp", "platform_temp"),
	"calibration":      sensors("adc_zero", "adc_low", "adc_middle", "adc_high", "adc_temp"),
	"aacs_scan": {
		{Name: "cone_angle", Bits: 16, Doc: "scan platform's angle from the spin axis"},
		{Name: "cone_rate", Bits: 12, Signed: true, Doc: "counts a minor frame"},
		{Name: "cross_cone_rate", Bits: 12, Signed: true, Doc: "counts a minor frame"},
	},
	"aacs_spin": {
		{Name: "spin_angle", Bits: 16, Doc: "rotor's angle in ecliptic coordinates"},
		{Name: "spin_delta", Bits: 16, Doc: "rotor's turn in a minor frame"},
		{Name: "slewing", Bits: 8, Doc: "1 while the scan platform moves"},
	},
	// GLL-3-280 §3.5.3.2.1a.
	"uplink": {
		{Name: "message_number", Bits: 8, Doc: "of the last message received"},
		{Name: "message_type", Bits: 8, Doc: "1 for real-time, 2 for DAC, 3 for a sequence; 0 before the first"},
		{Name: "message_frames", Bits: 8, Doc: "one, and one for each command"},
		{Name: "start_word_error", Bits: 8, Doc: "1 if it had one"},
		{Name: "message_accepted", Bits: 8, Doc: "1 if it was accepted"},
	},
	// GLL-3-280 §3.5.3.2.1c to f.
	"uplink_counts": {
		{Name: "messages_accepted", Bits: 8, Doc: "of all types"}, {Name: "messages_rejected", Bits: 8},
		{Name: "frames_in_error", Bits: 8}, {Name: "frames_corrected", Bits: 8}, {Name: "frames_uncorrectable", Bits: 8},
	},
	"uplink_errors": {
		{Name: "dac_elapsed", Bits: 8, Doc: "DAC messages rejected because their time had passed"},
		{Name: "dac_invalid", Bits: 8, Doc: "because their number was behind the sequence"},
		{Name: "dac_occupied", Bits: 8, Doc: "because they found no slot"},
		{Name: "cdu_lock_changes", Bits: 8, Doc: "two for each message received"},
		{Name: "messages_missing", Bits: 8, Doc: "how many numbers the list of missing messages holds"},
	},
	uplinkState: {
		{Name: "real_time_accepted", Bits: 8, Doc: "messages of this type"}, {Name: "dac_accepted", Bits: 8}, {Name: "sequences_accepted", Bits: 8},
		{Name: "dac_slot", Bits: 1, Count: DACSlots, Doc: "1 while commands wait in it"},
		{Name: "relay_high_off", Bits: 1, Doc: "1 while the high-rate channel's modulation is commanded off"},
		{Name: "relay_low_off", Bits: 1, Doc: "the same for the low-rate channel"},
		{Name: "relay_euv", Bits: 1, Doc: "1 while EUV is selected in place of HIC"},
		{Name: "relay_lockout", Bits: 1, Doc: "1 from a loss of memory until the release"},
		{Name: "last_reset", Bits: 4, Doc: "1 for plain, 2 for transitory, 3 for a loss of memory; 0 for none"},
	},
	uplinkMissing: {{Name: "missing_message", Bits: 8, Count: MissingListed, Doc: "the oldest numbers of that list; 0 beyond its end"}},
	// GLL-3-280 §3.5.3.2.2.
	"sequence": {
		{Name: sequenceMessage, Bits: 8, Doc: "number of the message that brought the executing sequence; 0 for the scenario's own"},
		{Name: "sequence_element", Bits: 16, Doc: "place in that sequence of its latest command, from 1"},
		{Name: "interactive_commands", Bits: 8, Doc: "commands issued by the routines that answer a reset"},
		{Name: "power_commands", Bits: 8, Doc: "commands that switch a relay"},
	},
})

func withCommands(all map[PacketName]layout.Layout) map[PacketName]layout.Layout {
	for _, name := range CommandPackets {
		all[name] = layout.Layout{
			{Name: string(name) + "_op", Bits: 8, Doc: "the command's code; 0 for none"},
			{Name: string(name) + "_number", Bits: 8, Doc: "its count among the commands issued"},
			{Name: string(name) + "_rim", Bits: 16, Doc: "low bits of the RIM in which it was issued"},
			{Name: string(name) + "_mod91", Bits: 8},
		}
	}
	return all
}
