package channel

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Kind is a kind of impairment.
type Kind string

// The impairments that have a place in the stream.
const (
	Lead   Kind = "lead"   // Count symbols of noise alone come first
	Skip   Kind = "skip"   // reception starts Count symbols late
	Stop   Kind = "stop"   // reception ends before Symbol
	Fade   Kind = "fade"   // Count symbols are DB weaker, in the same noise
	Outage Kind = "outage" // Count symbols are noise alone
	Flip   Kind = "flip"   // the polarity turns, from Symbol on
	Drop   Kind = "drop"   // Count symbols are left out
	Double Kind = "double" // Symbol comes Count more times
)

// kinds says how each kind is typed, with its optional part in brackets, and how it uses an event's fields.
var kinds = map[Kind]struct {
	syntax  string
	counted bool // it has a Count
	lasts   bool // which is of the run's symbols
	placed  bool // it may have a Symbol other than 0
}{
	Lead: {"LENGTH", true, false, false}, Skip: {"LENGTH", true, true, false},
	Stop: {"AT", false, false, true}, Flip: {"AT", false, false, true},
	Fade: {"AT:LENGTH:DB", true, true, true}, Outage: {"AT:LENGTH", true, true, true},
	Drop: {"AT[:LENGTH]", true, true, true}, Double: {"AT[:LENGTH]", true, false, true},
}

// Limits, all far above real use.
const (
	maxEvents   = 10_000
	maxSymbol   = 1 << 42
	maxInserted = 1 << 30
	maxFadeDB   = 200
)

// endless stands for the end of a stream whose length is not known.
const endless = math.MaxInt64 / 2

// Event is an impairment at a place. Places count the run's symbols from 0, before any slip.
type Event struct {
	Kind   Kind    `json:"kind"`
	Symbol int64   `json:"symbol"`
	Count  int64   `json:"count,omitempty"`
	DB     float64 `json:"db,omitempty"`
	// Output is the symbol, or for iq the sample, at which the event begins in the output. Only a Log has it.
	Output int64 `json:"output"`
}

// String describes the event for a message.
func (e Event) String() string {
	text := string(e.Kind)
	if e.Kind == Fade {
		text = fmt.Sprintf("%g dB fade", e.DB)
	}
	if e.Count == 1 {
		text += " of 1 symbol"
	} else if kinds[e.Kind].counted {
		text += fmt.Sprintf(" of %d symbols", e.Count)
	}
	if kinds[e.Kind].placed {
		text += fmt.Sprintf(" at symbol %d", e.Symbol)
	}
	return text
}

// idle reports a skip or a lead of nothing, which a loop over symbol phases starts with.
func (e Event) idle() bool { return (e.Kind == Skip || e.Kind == Lead) && e.Count == 0 }

// end returns the symbol after the last that the event acts on.
func (e Event) end() int64 {
	switch {
	case kinds[e.Kind].lasts:
		return e.Symbol + e.Count
	case e.Kind == Stop:
		return endless
	}
	return e.Symbol + 1
}

func checkEvents(events []Event) error {
	if len(events) > maxEvents {
		return fmt.Errorf("%d impairments are more than the limit of %d", len(events), maxEvents)
	}
	for _, e := range events {
		kind, known := kinds[e.Kind]
		most := int64(maxInserted)
		if kind.lasts {
			most = maxSymbol
		}
		switch {
		case !known:
			return fmt.Errorf("%q is not a kind of impairment", e.Kind)
		case e.Symbol < 0 || e.Symbol > maxSymbol || !kind.placed && e.Symbol != 0:
			return fmt.Errorf("%s: it cannot be at symbol %d", e.Kind, e.Symbol)
		case kind.counted && !e.idle() && (e.Count < 1 || e.Count > most):
			return fmt.Errorf("%v: the length must be from 1 to %d symbols", e, most)
		case e.Kind == Fade && !(e.DB > 0 && e.DB <= maxFadeDB):
			return fmt.Errorf("%v: the depth must be above 0 and at most %d dB", e, maxFadeDB)
		}
	}
	return nil
}

// condition is the sum of the events over symbols from first up to end.
type condition struct {
	first, end int64
	begun      []Event // at first
	absent     bool    // the symbols are not in the output
	silent     bool    // they are noise alone
	inverted   bool
	fadeDB     float64
}

// conditions cuts the whole stream wherever an event begins or ends, and at the given cuts.
func conditions(events []Event, cuts ...int64) []condition {
	events = sorted(events)
	cuts = append(slices.Clip(cuts), 0, endless)
	for _, e := range events {
		cuts = append(cuts, e.Symbol, e.end())
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)

	all := make([]condition, len(cuts)-1)
	var active []Event
	inverted := false
	for i := range all {
		c := condition{first: cuts[i], end: cuts[i+1]}
		n := 0
		for n < len(events) && events[n].Symbol == c.first {
			n++
		}
		c.begun, events = events[:n], events[n:]
		active = slices.DeleteFunc(append(active, c.begun...), func(e Event) bool { return e.end() <= c.first })
		for _, e := range active {
			switch e.Kind {
			case Skip, Stop, Drop:
				c.absent = true
			case Outage:
				c.silent = true
			case Fade:
				c.fadeDB += e.DB
			case Flip:
				inverted = !inverted
			}
		}
		c.inverted = inverted
		all[i] = c
	}
	return all
}

// sorted returns the events by place, with leading noise first.
func sorted(events []Event) []Event {
	place := func(e Event) int64 {
		if e.Kind == Lead {
			return -1
		}
		return e.Symbol
	}
	return slices.SortedStableFunc(slices.Values(events), func(a, b Event) int { return cmp.Compare(place(a), place(b)) })
}
