package tables

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/cadence"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/command"
)

// headed is every type but FILL.
var headed = slices.DeleteFunc(slices.Clone(packet.Types), func(t *packet.Type) bool { return t == packet.FILL })

func frameParts() table {
	var order []frame.Place
	places := map[frame.Place][]int{}
	for i := range frame.Size {
		whole := frame.Locate(i)
		whole.Offset = 0
		if places[whole] = append(places[whole], i); len(places[whole]) == 1 {
			order = append(order, whole)
		}
	}
	slices.SortFunc(order, func(a, b frame.Place) int { return (int(a.Part)-int(b.Part))*frame.Words + a.Index - b.Index })
	t := table{{"Part", "Bytes", "First byte", "Last byte"}}
	for _, p := range order {
		name := map[frame.Part]string{
			frame.PartMarker: "sync marker", frame.PartNumber: "frame number",
			frame.PartVCDU: fmt.Sprint("VCDU ", p.Index+1), frame.PartParity: fmt.Sprint("parity of word ", p.Index),
		}[p.Part]
		at := places[p]
		t.add(name, fmt.Sprint(len(at)), fmt.Sprint(at[0]), fmt.Sprint(at[len(at)-1]))
	}
	return t
}

func channels() table {
	t := table{{"VCID", "Carries"}}
	for id := range packet.VCID(vcdu.Channels) {
		carried := list(slices.DeleteFunc(slices.Clone(headed), func(t *packet.Type) bool { return t.VCID != id }))
		if id.Home() != id {
			carried = fmt.Sprintf("VCDUs of channel %d that were dumped to tape, with their sequence numbers", id.Home())
		}
		t.add(fmt.Sprint(id), carried)
	}
	return t
}

func timeFormats() table {
	t := table{{"Time format", "Low bits of the RIM", "Then a byte that counts"}}
	counts := map[sclk.Duration]string{sclk.MinorFrame: "minor frames, 0 to 90", sclk.HalfFrame: "half minor frames, 0 to 181"}
	formats := map[string]packet.TimeFormat{}
	for _, kind := range headed {
		formats[kind.Time.Name] = kind.Time
	}
	for _, name := range slices.Sorted(maps.Keys(formats)) {
		t.add(name, number(formats[name].RIMBits), counts[formats[name].Step])
	}
	return t
}

func types() table {
	t := table{{"Type", "APID", "Holds", "Class", "Data bytes", "Sets", "Coder", "§"}}
	for _, kind := range packet.Types {
		size, sets := number(kind.MaxSize), ""
		if kind.MinSize < kind.MaxSize {
			size = fmt.Sprintf("%d to %d", kind.MinSize, kind.MaxSize)
		}
		if kind.Set != nil {
			sets = fmt.Sprintf("%d × %d bytes", kind.MaxSets, kind.SetSize())
		}
		t.add(kind.String(), number(kind.APID), kind.Title, string(kind.Class), size, sets, kind.Coder, kind.Section)
	}
	return t
}

func headers() table {
	t := table{{"Type", "Bytes", "FID", "Time format", "Also has a time", "PSN shared with"}}
	for _, kind := range headed {
		var fid, shared string
		var when []string
		if kind.FIDBits > 0 {
			fid = fmt.Sprintf("%d bits: %s", kind.FIDBits, kind.FIDMeans)
		}
		switch {
		case kind.TimeEvery == 1:
			when = append(when, "always")
		case kind.TimeEvery > 1:
			when = append(when, fmt.Sprint("every ", kind.TimeEvery))
		}
		if kind.TimeFirst {
			when = append(when, "first")
		}
		format := kind.Time.Name
		if kind.HalfFrame {
			format += ", and mf/2 always"
		}
		if i := slices.IndexFunc(headed, func(o *packet.Type) bool { return o != kind && o.Counter() == kind.Counter() }); i >= 0 {
			shared = headed[i].String()
		}
		size := fmt.Sprintf("%d/%d", (&packet.Packet{Type: kind, Timed: true}).Len(), (&packet.Packet{Type: kind}).Len())
		t.add(kind.String(), size, fid, format, strings.Join(when, ", "), shared)
	}
	return t
}

func sources() table {
	t := table{{"Recorded as", "Can be played back as"}}
	for _, kind := range headed {
		if kind.Class != packet.Playback {
			continue
		}
		from := list(kind.From)
		if i := slices.IndexFunc(t, func(row []string) bool { return row[0] == from }); i >= 0 {
			t[i][1] += ", " + kind.String()
		} else {
			t.add(from, kind.String())
		}
	}
	return t
}

func bps(rate mode.Tenths) string {
	if rate == 0 {
		return ""
	}
	return fmt.Sprint(float64(rate) / 10)
}

func cadences() table {
	t := table{{"Source", "Bits a second", "FID", "Period"}}
	for _, id := range command.Selectable {
		hasFID := slices.ContainsFunc(headed, func(t *packet.Type) bool {
			return t.Source == id && t.VCID == packet.ScienceChannel && t.FIDBits > 0
		})
		for _, c := range cadence.Table[id] {
			var fid, period string
			if hasFID {
				fid = fmt.Sprint(c.FID)
			}
			switch {
			case c.Period == 0:
			case c.Period%sclk.RIM == 0:
				period = fmt.Sprint(int64(c.Period/sclk.RIM), " RIMs")
			default:
				period = fmt.Sprint(float64(c.Period)/float64(sclk.MinorFrame), " minor frames")
			}
			t.add(id.String(), bps(c.Rate), fid, period)
		}
	}
	return t
}

func modes() table {
	t := table{{"Downlink bps"}}
	for _, rate := range mode.Rates {
		t[0] = append(t[0], fmt.Sprint(rate))
	}
	for _, m := range mode.PacketModes {
		if row := string(m[:2]); t[len(t)-1][0] != row {
			t.add(append([]string{row}, make([]string, len(mode.Rates))...)...)
		}
		t[len(t)-1][1+slices.Index(mode.Rates[:], m.Rate())] = string(m)
	}
	return t
}

func scienceFormats() table {
	instruments := slices.DeleteFunc(slices.Clone(command.Selectable), func(id source.ID) bool { return id == source.ENG })
	t := table{append([]string{"Format"}, strings.Split(list(instruments), ", ")...)}
	for _, letter := range slices.Sorted(maps.Keys(mode.Formats)) {
		row := []string{string(letter)}
		for _, id := range instruments {
			row = append(row, bps(mode.Formats[letter][id]))
		}
		t.add(row...)
	}
	return t
}
