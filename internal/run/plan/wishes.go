package plan

import (
	"slices"
	"sort"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
)

// wish is the telemetry that the user wants from one time on. Of a packet mode only the format counts.
type wish struct {
	at          sclk.Time
	mode        mode.Mode
	deselected  [source.Count]bool
	euv         bool // runs in the place of HIC
	unmodulated bool
}

func (w wish) sendsPackets() bool { return w.mode.Packets() && !w.unmodulated }

// wishes is in order of time, from the start of the run.
type wishes []wish

// issued returns the commands of a scenario that can be expected to run.
func issued(s *scenario.Scenario) []command.Command {
	return slices.DeleteFunc(slices.Clone(s.Commands), func(c command.Command) bool {
		damaged := c.Message > 0 && !slices.Contains([]command.Fault{command.NoFault, command.Corrected}, s.Messages[c.Message-1].Fault)
		return c.Omit || damaged || c.At > s.End()
	})
}

func newWishes(start sclk.Time, commands []command.Command) wishes {
	all := wishes{{at: start, mode: mode.None}}
	var restart *wish // what follows a transitory reset
	add := func(w wish) {
		if last := len(all) - 1; all[last].at == w.at {
			all = all[:last]
		}
		all = append(all, w)
	}
	for _, c := range commands {
		if restart != nil && restart.at <= c.At {
			add(*restart)
			restart = nil
		}
		before := all[len(all)-1]
		before.at = c.At
		w := before.after(c.Op)
		if w != before {
			add(w)
		}
		switch op := c.Op.(type) {
		case command.ModeChange:
			if op.Channel == command.High {
				restart = nil
			}
		case command.Reset:
			if before.at = c.At.Add(op.For); op.Kind == command.Transitory {
				restart = &before
			}
		}
	}
	if restart != nil {
		add(*restart)
	}
	return all
}

func (w wish) after(op command.Op) wish {
	switch op := op.(type) {
	case command.ModeChange:
		if op.Channel == command.High {
			w.mode, w.deselected = op.Mode, [source.Count]bool{}
		}
	case command.Reset:
		w.mode = mode.KPR
	case command.Modulation:
		if op.Channel == command.High {
			w.unmodulated = !op.On
		}
	case command.Select:
		for _, id := range op.Sources {
			w.deselected[id], w.euv = false, id == source.EUV || w.euv && id != source.HIC
		}
	case command.Deselect:
		for _, id := range op.Sources {
			w.deselected[id] = id != source.EUV
			if id == source.EUV && w.euv {
				w.euv, w.deselected[source.HIC] = false, true // until the next mode brings it back
			}
		}
	}
	return w
}

func (ws wishes) index(t sclk.Time) int {
	return max(sort.Search(len(ws), func(i int) bool { return ws[i].at > t })-1, 0)
}

func (ws wishes) at(t sclk.Time) wish { return ws[ws.index(t)] }

// during returns the wishes that hold at any time from one to another.
func (ws wishes) during(from, to sclk.Time) wishes { return ws[ws.index(from) : ws.index(to)+1] }

// level is the last digit of a packet mode, which gives its rate.
type level uint8

const levels = level(len(mode.Rates))

func (l level) rate() tdm.Rate { return mode.Rates[l] }

// bits returns what is sent in one tick.
func (l level) bits() int { return int(l.rate()) * int(tick/sclk.Second) }

// formats holds the modes of Table 29 by their first two letters and their level. One that does not exist is empty.
var formats = func() map[mode.Mode][levels]mode.Mode {
	all := map[mode.Mode][levels]mode.Mode{}
	for _, m := range mode.PacketModes {
		row := all[m[:2]]
		row[m[2]-'0'] = m
		all[m[:2]] = row
	}
	return all
}()

// modeAt returns the wished format at a level or, if Table 29 lacks that, the nearest format that has it.
func (w wish) modeAt(l level) mode.Mode {
	if m := formats[w.mode[:2]][l]; m != "" {
		return m
	}
	if lean := w.mode[0] < 'E' || w.mode[0] == 'Z'; !lean || w.euv {
		return formats["EL"][l]
	} else if l == 0 {
		return "BL0"
	}
	return formats["AL"][l]
}

// unwanted returns the sources that mode m would run against the wish.
func (w wish) unwanted(m mode.Mode) (ids []source.ID) {
	wished, given := w.mode.Science(), m.Science()
	for _, id := range command.Selectable {
		// To deselect EUV would give the tape back to HIC.
		runs := id == source.ENG || given[id] > 0 && id != source.EUV && (id != source.HIC || !w.euv)
		if runs && (w.deselected[id] || id != source.ENG && wished[id] == 0) {
			ids = append(ids, id)
		}
	}
	return ids
}

// inflow returns what mode m collects under the wish, in bits a second.
func (w wish) inflow(m mode.Mode) (engineering, science float64) {
	rates := m.Science()
	if w.euv {
		rates[source.HIC] = 0
	} else {
		rates[source.EUV] = 0
	}
	rates[source.ENG] = mode.Tenths(10 * m.Engineering())
	for _, id := range w.unwanted(m) {
		rates[id] = 0
	}
	for _, tenths := range rates {
		science += float64(tenths) / 10
	}
	engineering = float64(rates[source.ENG]) / 10
	return engineering, science - engineering
}
