package xtce

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/eng"
)

// channelPrefix starts the parameters that ENG1 and ENG2 share, so that a channel has one history.
const channelPrefix = "ENG_"

// indexes is how many values the subcommutation index takes.
const indexes = int(sclk.RIM / sclk.MinorFrame)

func (d *document) engineeringSet() []element {
	efid := eng.Subpacket[:len(eng.Subpacket)-1]
	entries := slices.Concat(d.entries(channelPrefix, efid), d.entries(channelPrefix, eng.Fixed))
	readout := d.part(channelPrefix+"readout", func() []element { return d.entries(channelPrefix, eng.Readout) })
	entries = append(entries, readout.when(comparison(channelPrefix+"mro", "==", 1)))
	for cmi := range eng.Maps {
		m := d.part(fmt.Sprintf("%smap_%d", channelPrefix, cmi), func() []element {
			return d.slots(cmp.Or(d.maps[cmi], &eng.DefaultMaps[cmi]))
		})
		entries = append(entries, m.when(all(comparison(channelPrefix+"cmi", "==", cmi), comparison(channelPrefix+"msn", "==", 0))))
	}
	// A map that has been changed on board is not one of these, so its slots are plain bytes.
	for mro, prefix := range []string{channelPrefix, channelPrefix + "short_"} {
		unknown := (*eng.Map)(nil).Layout(0, mro == 1)
		bytes := d.entries(prefix, unknown[len(unknown)-1:])[0]
		entries = append(entries, bytes.when(all(comparison(channelPrefix+"msn", "!=", 0), comparison(channelPrefix+"mro", "==", mro))))
	}
	// A packet that no map holds still has its channels described.
	for _, name := range eng.Packets {
		d.variablePacket(name)
	}
	return entries
}

func (d *document) slots(m *eng.Map) (entries []element) {
	for slot := range m {
		entry := d.slot(m, slot)
		if slot < eng.ReadoutSlots {
			entry = entry.when(comparison(channelPrefix+"mro", "==", 0))
		}
		entries = append(entries, entry)
	}
	return entries
}

// slot chooses a packet by the subcommutation index. XTCE has no remainder, so the indexes are listed.
func (d *document) slot(m *eng.Map, slot int) element {
	at := map[eng.PacketName][]int{}
	var names []eng.PacketName
	var turns []string
	for index := range indexes {
		name := m.Packet(slot, index)
		if at[name] = append(at[name], index); len(at[name]) == 1 {
			names = append(names, name)
		}
		turns = append(turns, string(name))
	}
	if len(names) == 1 {
		return d.variablePacket(names[0])
	}
	key := strings.Join(turns, " ")
	if !slices.Contains(d.cycles, key) {
		d.cycles = append(d.cycles, key)
	}
	return d.part(fmt.Sprintf("%scycle_%d", channelPrefix, slices.Index(d.cycles, key)+1), func() (entries []element) {
		for _, name := range names {
			entries = append(entries, d.variablePacket(name).when(oneOf(channelPrefix+"subcom_index", at[name])))
		}
		return entries
	})
}

func (d *document) variablePacket(name eng.PacketName) element {
	prefix := channelPrefix
	if name == eng.Empty {
		prefix += "empty_" // its spare is wider than the fixed area's
	}
	return d.part(channelPrefix+"packet_"+string(name), func() []element { return d.entries(prefix, name.Layout()) })
}
