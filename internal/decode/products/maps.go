package products

import (
	"encoding/json"
	"fmt"
	"slices"
	"sort"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// mapHistory is the commutation maps that were on board. They went up by command, so the ground knows them.
type mapHistory struct {
	first inspect.Maps
	loads [eng.Maps][]load // in order of time
	start sclk.Time
}

type load struct {
	from sclk.Time
	m    *eng.Map
}

func readMapHistory(m *manifest.Manifest) (h mapHistory, err error) {
	if h.first, err = inspect.MapsOf(m); err != nil || len(m.Scenario) == 0 {
		return h, err
	}
	h.start = m.Start
	// Other commands have a key "packets" of another shape, so it is read only once the op is known.
	var scenario struct {
		Commands []struct {
			At      sclk.Time
			Op      string
			CMI     uint8
			Packets json.RawMessage
		}
	}
	if err := json.Unmarshal(m.Scenario, &scenario); err != nil {
		return h, fmt.Errorf("%s: commands: %w", manifest.Name, err)
	}
	unknown := func(n eng.PacketName) bool { return n.Layout() == nil }
	for i, c := range scenario.Commands {
		if c.Op != (command.Map{}).Name() || c.Packets == nil {
			continue
		}
		var loaded eng.Map
		if json.Unmarshal(c.Packets, &loaded) != nil || c.CMI >= eng.Maps || slices.ContainsFunc(slices.Concat(loaded[:]...), unknown) {
			return h, fmt.Errorf("%s: command %d does not hold a commutation map", manifest.Name, i+1)
		}
		h.loads[c.CMI] = append(h.loads[c.CMI], load{h.unwrap(c.At).Ceil(sclk.RIM), &loaded})
	}
	return h, nil
}

func (h *mapHistory) unwrap(t sclk.Time) sclk.Time {
	return t.Nearest(h.start, sclk.RIMModulus*sclk.RIM)
}

// at returns the map of a frame, or nil if its MSN tells of a change that the history lacks.
func (h *mapHistory) at(t sclk.Time, c tdm.Commutation) *eng.Map {
	loads, t := h.loads[c.CMI], h.unwrap(t)
	switch n := sort.Search(len(loads), func(i int) bool { return loads[i].from > t }); {
	case n > 0:
		return loads[n-1].m
	case c.MSN != 0:
		return nil
	case h.first[c.CMI] != nil:
		return h.first[c.CMI]
	}
	return &eng.DefaultMaps[c.CMI]
}
