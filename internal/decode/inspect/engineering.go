package inspect

import (
	"cmp"
	"encoding/json"
	"fmt"

	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// Maps holds the commutation maps by CMI. Nil stands for the built-in one.
type Maps [eng.Maps]*eng.Map

// MapsOf returns the maps that a run's scenario replaced. run may be nil.
func MapsOf(run *manifest.Manifest) (Maps, error) {
	var scenario struct{ Maps Maps }
	if run == nil || len(run.Scenario) == 0 {
		return Maps{}, nil
	}
	if err := json.Unmarshal(run.Scenario, &scenario); err != nil {
		return Maps{}, fmt.Errorf("%s: scenario: %w", manifest.Name, err)
	}
	for cmi, m := range scenario.Maps {
		if m != nil && !complete(m) {
			return Maps{}, fmt.Errorf("%s: map %d has an empty slot or an unknown packet", manifest.Name, cmi)
		}
	}
	return scenario.Maps, nil
}

func complete(m *eng.Map) bool {
	for _, slot := range m {
		for _, name := range slot {
			if name.Layout() == nil {
				return false
			}
		}
		if len(slot) == 0 {
			return false
		}
	}
	return true
}

// engineering numbers the names that recur, as spares and a packet in two slots do.
func (w *walker) engineering(group string, c tdm.Commutation, field []byte) {
	m := cmp.Or(w.maps[c.CMI], &eng.DefaultMaps[c.CMI])
	if c.MSN != 0 {
		m = nil // a command has changed the map, and plain bytes are better than wrong names
	}
	l := m.Layout(eng.Index(field), c.MRO)
	seen := make(map[string]int, len(l))
	for i, f := range l {
		if n := seen[f.Name]; n > 0 {
			l[i].Name = numbered(f.Name, n)
		}
		seen[f.Name]++
	}
	w.read(group+tdm.Engineering.String()+".", l, field)
}
