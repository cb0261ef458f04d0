package instruments

import (
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/format/science"
)

// status is what an instrument tells of its commands and resets, as far as its bytes have room (GLL-3-280 §3.5.1d).
type status struct {
	commands    uint8 // accepted since the last reset
	lastCommand uint8 // the setting that it gave last, counted from 1 among the instrument's own
	resets      uint8
	resetFlag   uint8 // 1 from a reset until the next command
	resetAt     sclk.Time
}

// health returns the reset flag and three bits of the count of resets, above four bits of the caller's.
func (s *status) health(low int) byte { return s.resetFlag<<7 | s.resets%8<<4 | byte(low)%16 }

// Set changes settings from the first MOD91 of 0, 13, … 78 at or after the given time (GLL-3-280 §3.5.1f).
// Calls of Set and Reset must come in the order of their times.
func (s *suite) Set(at sclk.Time, v science.Values) {
	var opened [source.Count]*epoch
	for _, value := range v {
		id := value.Setting.Source
		if opened[id] == nil {
			opened[id] = s.timelines[id].open(at.Ceil(mode.Step))
			opened[id].commands++
		}
		opened[id].set(value)
		opened[id].resetFlag, opened[id].lastCommand = 0, uint8(1+slices.Index(settingsOf(id), value.Setting))
	}
}

// Reset tells the science instruments of a reset, which shows from the same time as a command would.
// If power was lost, their modes also go back to those of the start of the run. What they observe stays.
func (s *suite) Reset(at sclk.Time, powerLost bool) {
	for _, id := range source.Instruments {
		if id == source.AACS {
			continue
		}
		l := &s.timelines[id]
		e := l.open(at.Ceil(mode.Step))
		e.status = status{resets: e.resets + 1, resetFlag: 1, resetAt: at}
		for _, setting := range settingsOf(id) {
			if powerLost && setting.Whole {
				e.set(science.Value{Setting: setting, Number: float64(l.epochs[0].whole(knobOf(setting)))})
			}
		}
	}
}

func settingsOf(id source.ID) []*science.Setting {
	return slices.DeleteFunc(slices.Clone(science.Settings), func(s *science.Setting) bool { return s.Source != id })
}
