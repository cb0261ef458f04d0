package inspect

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"sort"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// Maps holds the commutation maps by CMI. Nil stands for the built-in one.
type Maps [eng.Maps]*eng.Map

// of returns the map of a frame, or nil if a command has changed it: plain bytes are better than wrong names.
func (m Maps) of(c tdm.Commutation) *eng.Map {
	if c.MSN != 0 {
		return nil
	}
	return cmp.Or(m[c.CMI], &eng.DefaultMaps[c.CMI])
}

// MapsOf returns the maps that a run's scenario replaced. run may be nil.
func MapsOf(run *manifest.Manifest) (Maps, error) {
	h, err := HistoryOf(run)
	return h.first, err
}

// History is the commutation maps that were on board. They went up by command, so the ground knows them.
type History struct {
	first Maps
	loads [eng.Maps][]load // in order of time
	start sclk.Time
}

type load struct {
	from sclk.Time
	m    *eng.Map
}

// HistoryOf reads the maps of a run, which may be nil.
func HistoryOf(run *manifest.Manifest) (h History, err error) {
	if run == nil || len(run.Scenario) == 0 {
		return h, nil
	}
	var scenario struct {
		Maps     Maps
		Commands []struct {
			At      sclk.Time
			Op      string
			Omit    bool
			Fate    command.Fate
			CMI     uint8
			Packets json.RawMessage // other commands have a key of this name and another shape
		}
	}
	if err := json.Unmarshal(run.Scenario, &scenario); err != nil {
		return h, fmt.Errorf("%s: scenario: %w", manifest.Name, err)
	}
	h.first, h.start = scenario.Maps, run.Start
	for cmi, m := range h.first {
		if m == nil && run.FormatVersion == 1 {
			h.first[cmi] = eng.FirstMap(cmi)
		}
		if m != nil && (!known(m) || slices.ContainsFunc(m[:], func(slot []eng.PacketName) bool { return len(slot) == 0 })) {
			return h, fmt.Errorf("%s: map %d has an empty slot or an unknown packet", manifest.Name, cmi)
		}
	}
	for i, c := range scenario.Commands {
		if c.Op != (command.Map{}).Name() || c.Packets == nil || c.Omit || c.Fate != "" {
			continue
		}
		var loaded eng.Map
		if json.Unmarshal(c.Packets, &loaded) != nil || c.CMI >= eng.Maps || !known(&loaded) {
			return h, fmt.Errorf("%s: command %d does not hold a commutation map", manifest.Name, i+1)
		}
		h.loads[c.CMI] = append(h.loads[c.CMI], load{h.unwrap(c.At).Ceil(sclk.RIM), &loaded})
	}
	return h, nil
}

func known(m *eng.Map) bool {
	return !slices.ContainsFunc(slices.Concat(m[:]...), func(n eng.PacketName) bool { return n.Layout() == nil })
}

func (h *History) unwrap(t sclk.Time) sclk.Time { return t.Nearest(h.start, sclk.RIMModulus*sclk.RIM) }

// At returns the map of a frame, or nil if its MSN tells of a change that the history lacks.
func (h *History) At(t sclk.Time, c tdm.Commutation) *eng.Map {
	loads := h.loads[c.CMI]
	if n := sort.Search(len(loads), func(i int) bool { return loads[i].from > h.unwrap(t) }); n > 0 {
		return loads[n-1].m
	}
	return h.first.of(c)
}

// engineering numbers the names that recur, as spares and a packet in two slots do.
func (w *walker) engineering(group string, c tdm.Commutation, field []byte) {
	l := w.maps.of(c).Layout(eng.Index(field), c.MRO)
	seen := make(map[string]int, len(l))
	for i, f := range l {
		if n := seen[f.Name]; n > 0 {
			l[i].Name = numbered(f.Name, n)
		}
		seen[f.Name]++
	}
	w.read(group+tdm.Engineering.String()+".", l, field)
}
