package instruments

import (
	"math"
	"slices"
	"sort"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

// A knob is a setting's place in science.Settings, and so in an epoch.
type knob int

func knobOf(s *science.Setting) knob { return knob(slices.Index(science.Settings, s)) }

// An epoch is a time in which an instrument's settings stay the same.
type epoch struct {
	from     sclk.Time
	commands uint8    // accepted so far
	values   []int32  // by knob, in thousandths
	origin   [2]int64 // what the model carries over from the epoch before
}

func (e *epoch) set(v science.Value) {
	e.values[knobOf(v.Setting)] = int32(math.Round(v.Number * 1000))
}

func (e *epoch) milli(k knob) int64       { return int64(e.values[k]) }
func (e *epoch) whole(k knob) int         { return int(e.values[k] / 1000) }
func (e *epoch) level(k knob) synth.Level { return synth.LevelOf(e.milli(k)) }

// A timeline is the epochs of one instrument. The first also covers the time before the run.
type timeline struct {
	epochs []*epoch
	// carry, if set, gives the state in which an epoch leaves the instrument at t.
	carry func(e *epoch, t sclk.Time) [2]int64
}

func (l *timeline) begin(id source.ID, start sclk.Time, given science.Values) {
	first := &epoch{from: start, values: make([]int32, len(science.Settings))}
	for _, s := range science.Settings {
		if s.Source == id {
			first.set(science.Value{Setting: s, Number: s.Default})
		}
	}
	for _, v := range given {
		first.set(v)
	}
	l.epochs = []*epoch{first}
}

// open starts an epoch with the settings of the last one.
func (l *timeline) open(from sclk.Time) *epoch {
	last := l.epochs[len(l.epochs)-1]
	next := &epoch{from: from, commands: last.commands + 1, values: slices.Clone(last.values)}
	if l.carry != nil {
		next.origin = l.carry(last, from)
	}
	l.epochs = append(l.epochs, next)
	return next
}

func (l *timeline) index(t sclk.Time) int {
	last := len(l.epochs) - 1
	if t >= l.epochs[last].from {
		return last
	}
	return sort.Search(last, func(i int) bool { return l.epochs[i+1].from > t })
}

func (l *timeline) at(t sclk.Time) *epoch { return l.epochs[l.index(t)] }
