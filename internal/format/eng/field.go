// Package eng lays out the 704-bit engineering field and its commutation maps (GLL-3-280 §3.9.3).
//
// The sizes of its areas are published. Which measurement sits where is a stand-in.
package eng

import (
	"iter"
	"slices"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/format/science"
)

// The field is a fixed area and nine slots for variable packets. Sizes are in bytes.
const (
	Size       = 88
	FixedSize  = 43
	Slots      = 9
	PacketSize = 5
	// ReadoutSlots is how many slots, from the first, a memory readout replaces (GLL-3-280 §3.9.2.2.2).
	ReadoutSlots = 7
	// ReadoutBytes is the memory in one readout.
	ReadoutBytes = 32
)

// The parts of the fixed area, by the processor that fills them.
var (
	hlm1A = layout.Layout{
		{Name: "subcom_index", Bits: 8, Doc: "subcommutation index, which is MOD91"},
		{Name: "clock_rim", Bits: 24, Doc: "the RIM of this frame"},
		{Name: "heartbeat", Bits: 8, Doc: "minor frames since the start of the run"},
	}
	llm1A = layout.Layout{
		{Name: "tape_format", Bits: 5, Doc: "record identifier of what is being recorded; 0 for nothing"},
		{Name: "tape_track", Bits: 3, Doc: "track, from 1"},
		{Name: "tape_playing", Bits: 1, Doc: "1 during playback"},
		{Name: "tape_tic", Bits: 23, Doc: "position on the tape"},
		{Name: "downlink_bps", Bits: 16, Doc: "downlink rate"},
	}
	llm2A = sensors("bus_voltage", "bus_current")
	hlm1B = layout.Layout{
		{Name: "priority_vcdus", Bits: 16, Doc: "level of the priority buffer"},
		{Name: "multi_use_vcdus", Bits: 16, Doc: "level of the multi-use buffer"},
		{Name: "resets", Bits: 8, Doc: "power-on resets"},
	}
	llm1B = layout.Layout{
		{Name: "downlink_mode", Bits: 8, Doc: "0 to 5 for ELS, ESS, LPB, KPR, LMF and NONE, then the modes of Table 29 row by row"},
		{Name: "dropped_vcdus", Bits: 16, Doc: "VCDUs lost to full buffers"},
		{Name: "stored_commands", Bits: 8, Doc: "commands issued from stored sequences"},
		{Name: "real_time_commands", Bits: 8, Doc: "commands issued from real-time and DAC messages"},
		{Name: "last_command", Bits: 8, Doc: "code of the latest of those commands; 0 for none"},
	}
	llm2B = sensors("cds_temp", "dms_temp")
	aacs  = append(slices.Clone(science.AACSRealTime), layout.Field{Name: "clock_angle", Bits: 16, Doc: "spin bearing angle"})
)

// Fixed is the area that every frame has.
var Fixed = slices.Concat(hlm1A, llm1A, llm2A, hlm1B, llm1B, llm2B, aacs, layout.Layout{{Name: "spare", Bits: 8}})

// Readout follows the fixed area in a frame whose MRO flag is set.
var Readout = layout.Layout{
	{Name: "mro_source", Bits: 8, Doc: "0 for CDS, then from 2: AACS, DDS, EPD, EUV, HIC, MAG, NIMS, PLS, PPR, PWS, SSI, UVS"},
	{Name: "mro_address", Bits: 16, Doc: "address of the first byte"},
	{Name: "mro_byte", Bits: 8, Count: ReadoutBytes},
}

// Modes lists the downlink modes by their value in downlink_mode.
var Modes = slices.Concat(mode.TDMModes, mode.PacketModes)

var indexSpan = Fixed.Span("subcom_index")

// Index returns the subcommutation index that a field shows (GLL-3-280 §3.9.3.3).
func Index(field []byte) int { return int(indexSpan.Get(field)) }

// Layout returns the fields of the frame with a subcommutation index, end to end.
// A nil map is one that the ground does not know: its slots are plain bytes.
func (m *Map) Layout(index int, mro bool) layout.Layout {
	l, slot := slices.Clone(Fixed), 0
	if mro {
		l, slot = append(l, Readout...), ReadoutSlots
	}
	if m == nil {
		return append(l, layout.Field{Name: "variable", Bits: 8, Count: (Slots - slot) * PacketSize})
	}
	for ; slot < Slots; slot++ {
		l = append(l, m.Packet(slot, index).Layout()...)
	}
	return l
}

// Values yields the name and data number of every value in a field, without the spares.
func (m *Map) Values(field []byte, mro bool) iter.Seq2[string, int64] {
	return func(yield func(string, int64) bool) {
		for name, span := range m.Layout(Index(field), mro).Values() {
			if name != "spare" && !yield(name, span.Get(field)) {
				return
			}
		}
	}
}
