package eng

import "slices"

// Maps is the number of commutation maps on board (GLL-3-280 Table 6).
const Maps = 4

// Map gives each of the nine variable slots the packets that it steps through:
// a slot holds entry MOD91 modulo the length of its list.
type Map [Slots][]PacketName

// Packet returns what a slot, counted from 0, holds at a subcommutation index.
func (m *Map) Packet(slot, index int) PacketName {
	if len(m[slot]) == 0 {
		return Empty
	}
	return m[slot][index%len(m[slot])]
}

// The slots that a memory readout leaves alone hold the command accountability in every built-in map,
// because GLL-3-280 §3.5.3.2 wants it in every major frame.
var accountability = []PacketName{"uplink", "uplink_counts", "uplink_errors", "sequence", "uplink", uplinkState, uplinkMissing, "sequence"}

// Lacks returns the packets of command accountability that m never sends. Two of them matter only where messages go up.
func (m *Map) Lacks(messages bool) (lacks []PacketName) {
	wanted := accountability[:4]
	if messages {
		wanted = append(slices.Clip(wanted), uplinkState, uplinkMissing)
	}
	sent := slices.Concat(m[:]...)
	return slices.DeleteFunc(slices.Clone(wanted), func(name PacketName) bool { return slices.Contains(sent, name) })
}

// FirstMap returns a built-in map as format version 1 had it, with four packets of accountability and not six.
func FirstMap(cmi int) *Map {
	m := DefaultMaps[cmi]
	m[ReadoutSlots] = accountability[:4]
	return &m
}

// DefaultMaps holds the built-in maps by CMI, for the purposes of GLL-3-280 Table 6.
var DefaultMaps = [Maps]Map{
	{ // anomaly investigation
		{"power"}, {"radio"}, {"recorder"}, {"propulsion"}, {"aacs_spin", "aacs_scan"},
		{"thermal_bus"}, {"thermal_booms", "thermal_platform", "calibration"}, accountability, CommandPackets,
	},
	{ // calibration
		{"calibration"}, {"thermal_platform"}, {"thermal_booms"}, {"aacs_scan"}, {"aacs_spin"},
		{"power", "radio"}, {"thermal_bus", "recorder", "propulsion"}, accountability, CommandPackets,
	},
	{ // maneuvers
		{"propulsion"}, {"aacs_spin"}, {"aacs_scan"}, {"power"}, {"thermal_bus"},
		{"radio", "recorder"}, {"thermal_booms", "thermal_platform", "calibration"}, accountability, CommandPackets,
	},
	{ // cruise, encounter and orbital operations
		{"aacs_scan"}, {"recorder"}, {"power"}, {"radio"}, {"thermal_platform"},
		{"thermal_booms", "thermal_bus"}, {"aacs_spin", "propulsion", "calibration"}, accountability, CommandPackets,
	},
}
