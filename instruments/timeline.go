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

// An epoch is a time in which an instrument's settings and status stay the same.
type epoch struct {
	status
	from   sclk.Time
	values []int32       // by knob, in thousandths
	levels []synth.Level // the same, on a logarithmic scale
	origin [2]int64      // what the model carries over from the epoch before
}

func (e *epoch) set(v science.Value) {
	k := knobOf(v.Setting)
	e.values[k] = int32(math.Round(v.Number * 1000))
	e.levels[k] = synth.LevelOf(e.milli(k))
}

func (e *epoch) milli(k knob) int64       { return int64(e.values[k]) }
func (e *epoch) whole(k knob) int         { return int(e.values[k] / 1000) }
func (e *epoch) level(k knob) synth.Level { return e.levels[k] }

// A timeline is the epochs of one instrument. The first also covers the time before the run.
type timeline struct {
	epochs []*epoch
	last   *epoch
	// carry, if set, gives the state in which an epoch leaves the instrument at t.
	carry func(e *epoch, t sclk.Time) [2]int64
}

func (l *timeline) begin(id source.ID, start sclk.Time, given science.Values) {
	first := &epoch{from: start, values: make([]int32, len(science.Settings)), levels: make([]synth.Level, len(science.Settings))}
	for _, s := range settingsOf(id) {
		first.set(science.Value{Setting: s, Number: s.Default})
	}
	for _, v := range given {
		first.set(v)
	}
	l.epochs, l.last = []*epoch{first}, first
}

// open starts an epoch that is like the last one.
func (l *timeline) open(from sclk.Time) *epoch {
	last := l.last
	next := &epoch{status: last.status, from: from, values: slices.Clone(last.values), levels: slices.Clone(last.levels)}
	if l.carry != nil {
		next.origin = l.carry(last, from)
	}
	l.epochs, l.last = append(l.epochs, next), next
	return next
}

func (l *timeline) index(t sclk.Time) int {
	return sort.Search(len(l.epochs)-1, func(i int) bool { return l.epochs[i+1].from > t })
}

// at is small enough to be inlined, and nearly every read falls in the last epoch.
func (l *timeline) at(t sclk.Time) *epoch {
	if t < l.last.from {
		return l.earlier(t)
	}
	return l.last
}

//go:noinline
func (l *timeline) earlier(t sclk.Time) *epoch { return l.epochs[l.index(t)] }

// spans cuts the minor frames from first up to end where the epoch changes.
func (l *timeline) spans(first, end int64, visit func(e *epoch, first, end int64)) {
	for first < end {
		i, stop := l.index(timeOf(first)), end
		if i+1 < len(l.epochs) {
			stop = min(end, frameOf(l.epochs[i+1].from))
		}
		visit(l.epochs[i], first, stop)
		first = stop
	}
}
