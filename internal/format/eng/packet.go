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

// CommandBuffer is how many of the latest commands are kept (GLL-3-280 §3.5.3.2.2).
const CommandBuffer = 16

// Ops lists the commands by their code in the command buffer. Code 0 is an unused place.
var Ops = []string{
	"", "6TMCHG", "select", "deselect", "6UVRT", "record", "stop", "slew", "playback", "pause", "resume",
	"bdt", "rrcc", "opnav", "mro", "map", "instrument", "flush", "modulation", "reset",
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
	// GLL-3-280 §3.5.3.2.1a. No uplink is emulated, so this packet and the next two stay zero.
	"uplink": {
		{Name: "message_number", Bits: 8}, {Name: "message_type", Bits: 8},
		{Name: "message_frames", Bits: 8}, {Name: "start_word_error", Bits: 8}, {Name: "message_accepted", Bits: 8},
	},
	// GLL-3-280 §3.5.3.2.1c.
	"uplink_counts": {
		{Name: "messages_accepted", Bits: 8}, {Name: "messages_rejected", Bits: 8},
		{Name: "frames_in_error", Bits: 8}, {Name: "frames_corrected", Bits: 8}, {Name: "frames_uncorrectable", Bits: 8},
	},
	"uplink_errors": {
		{Name: "dac_elapsed", Bits: 8}, {Name: "dac_invalid", Bits: 8}, {Name: "dac_occupied", Bits: 8},
		{Name: "cdu_lock_changes", Bits: 8}, {Name: "messages_missing", Bits: 8},
	},
	// GLL-3-280 §3.5.3.2.2.
	"sequence": {
		{Name: "sequence_element", Bits: 24, Doc: "place in the sequence of the latest command, from 1"},
		{Name: "interactive_commands", Bits: 8}, {Name: "power_commands", Bits: 8},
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
