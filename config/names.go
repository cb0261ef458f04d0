package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gllcds/gllcds/config/internal/shape"
	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/messages/suggest"
	"github.com/gllcds/gllcds/internal/run/command"
)

// set is the values that a key may name, in any case.
type set[T comparable] struct {
	what   string // as in `"X" is not a record format`
	values []T
	names  []string
	// refuse, if set, explains a name that means something, but breaks a rule here.
	refuse func(name string) (why, section string)
}

func newSet[T comparable](what string, values []T, refuse func(string) (why, section string)) *set[T] {
	s := &set[T]{what: what, values: values, refuse: refuse}
	for _, v := range values {
		s.names = append(s.names, fmt.Sprint(v))
	}
	return s
}

func (s *set[T]) value(p *T) value {
	return scalar(shape.Shape{Kind: shape.Name, Names: s.names}, func(r *resolver, n *tree.Node, text string) {
		if i := slices.IndexFunc(s.names, func(known string) bool { return strings.EqualFold(known, text) }); i >= 0 {
			*p = s.values[i]
			return
		}
		var why, section string
		if s.refuse != nil {
			why, section = s.refuse(strings.ToUpper(text))
		}
		if why == "" {
			why = "is not " + s.what + suggest.Hint(text, s.names)
		}
		r.add(n.Line, section, "%s %s %s", n.Key, show(n), why)
	}, func(*writer) *tree.Node {
		if i := slices.Index(s.values, *p); i >= 0 {
			return quoted(s.names[i])
		}
		return nil
	})
}

var (
	modes         = newSet("a mode", slices.Concat(mode.PacketModes, mode.TDMModes), refuseMode)
	channels      = newSet("a channel", []command.Channel{command.High, command.Low}, nil)
	mapPackets    = newSet("a variable packet of the engineering field", eng.Packets, nil)
	recordFormats = newSet("a record format", slices.DeleteFunc(slices.Clone(tdm.Recordable), func(f *tdm.Format) bool { return f == tdm.BDT }), refuseFormat)
	playable      = newSet("a playback packet", playbackNames(), refusePacket)

	realTimeSources   = sources(command.Selectable, "has no real-time packets", "3.10.6.1")
	summingSources    = sources(command.Summing, "keeps no sum", "3.10.5.15.1")
	memorySources     = sources(command.Memories, "has no memory to read out", "3.8.2")
	instrumentSources = sources(source.Instruments, "is not an instrument", "3.1")
)

func sources(ids []source.ID, lacks, section string) *set[source.ID] {
	return newSet("a source", ids, func(name string) (string, string) {
		if _, known := source.Lookup(name); !known {
			return "", ""
		}
		return fmt.Sprintf("%s (use %s)", lacks, phrase.Or(ids)), section
	})
}

var modeLike = regexp.MustCompile(`^[A-Z][A-Z]\d$`)

// refuseMode says which letter or digit keeps a mnemonic out of Table 29.
func refuseMode(name string) (why, section string) {
	if name == "EHR" {
		return "is no mode of the downlink: the IUS connector always has it (run with --with ehr to get ehr.bin)", "3.8.1"
	}
	if !modeLike.MatchString(name) {
		return "", ""
	}
	var sameFormat, sameRow []mode.Mode
	var engineering, downlink []tdm.Rate
	for _, m := range mode.PacketModes {
		if m[0] == name[0] {
			sameFormat, engineering = append(sameFormat, m), append(engineering, m.Engineering())
		}
		if string(m[:2]) == name[:2] {
			sameRow, downlink = append(sameRow, m), append(downlink, m.Rate())
		}
	}
	switch {
	case len(sameRow) > 0:
		gap := func(m mode.Mode) int { return max(int(m[2])-int(name[2]), int(name[2])-int(m[2])) }
		nearest := slices.MinFunc(sameRow, func(a, b mode.Mode) int { return gap(a) - gap(b) })
		why = fmt.Sprintf("%s runs only with a downlink of %s bps (did you mean %s?)", name[:2], phrase.Or(downlink), nearest)
	case len(sameFormat) > 0:
		why = fmt.Sprintf("format %c runs only with %s bps engineering%s", name[0], phrase.Or(slices.Compact(engineering)), suggest.Hint(name, sameFormat))
	default:
		why = "the formats are A to I, and Z" + suggest.Hint(name, mode.PacketModes)
	}
	return "is not in Table 29: " + why, "3.10.6.1"
}

func refuseFormat(name string) (why, section string) {
	if name != tdm.BDT.Name {
		return "", ""
	}
	return `is written only by a buffer dump (use op = "bdt")`, tdm.BDT.Section
}

func playbackNames() (names []packet.Name) {
	for _, t := range packet.Types {
		if t.Class == packet.Playback {
			names = append(names, t.Name)
		}
	}
	return append(names, command.Dumped)
}

func refusePacket(name string) (why, section string) {
	t := packet.Name(name).Type()
	if t == nil {
		return "", ""
	}
	why = fmt.Sprintf("is a %s packet, which Table 28 does not make from tape", t.Class)
	others := slices.DeleteFunc(slices.Clone(packet.Types), func(o *packet.Type) bool { return o.Source != t.Source || o.Class != packet.Playback })
	if len(others) > 0 {
		why += " (use " + phrase.Or(others) + ")"
	}
	return why, "3.10.6.2"
}
