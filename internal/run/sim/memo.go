package sim

import (
	"encoding/json"
	"fmt"

	"github.com/gllcds/gllcds/internal/run/bus"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
)

// Memo lets dry runs of scenarios that are much alike skip work that one of them has done.
type Memo struct {
	data   string
	strips bus.StripSizes
}

// NewMemo returns a Memo for the scenarios whose instruments give the same data as those of s. Others ignore it.
func NewMemo(s *scenario.Scenario) *Memo { return &Memo{data: dataOf(s)} }

func (m *Memo) stripsOf(s *scenario.Scenario) *bus.StripSizes {
	if m == nil || m.data != dataOf(s) {
		return nil
	}
	return &m.strips
}

// dataOf spells out all that the built-in instruments' data depends on.
func dataOf(s *scenario.Scenario) string {
	feeds, _ := json.Marshal(s.Instruments) // plain data cannot fail
	text := fmt.Append(feeds, s.Seed, s.Start)
	for _, c := range s.Commands {
		if _, ok := c.Op.(command.Instrument); ok {
			text = fmt.Append(text, c.At, c)
		}
	}
	return string(text)
}
