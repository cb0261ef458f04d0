package trace

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
)

// Journal passes what happens on to the observers, and adds up the findings.
type Journal struct {
	Observer
	Notes []Note // the first of each line

	now      func() sclk.Time
	findings []Finding
	index    map[cause]int
}

type cause struct {
	rule    Rule
	line    int
	message int // several may share a line
}

// NewJournal returns a Journal whose hooks are nil where no observer has one.
func NewJournal(now func() sclk.Time, observers []Observer) *Journal {
	j := &Journal{now: now, index: map[cause]int{}}
	for _, o := range observers {
		joinStream(&j.Symbols, o.Symbols)
		joinStream(&j.TDM, o.TDM)
		joinStream(&j.LowRate, o.LowRate)
		joinStream(&j.Tape, o.Tape)
		joinStream(&j.EHR, o.EHR)
		joinStream(&j.TDMFrame, o.TDMFrame)
		join(&j.Stretch, o.Stretch)
		join(&j.Frame, o.Frame)
		join(&j.Packet, o.Packet)
		join(&j.Picture, o.Picture)
		join(&j.Level, o.Level)
		join(&j.Event, o.Event)
		join(&j.Command, o.Command)
	}
	return j
}

func join[T any](hook *func(T), next func(T)) {
	if first := *hook; first == nil {
		*hook = next
	} else if next != nil {
		*hook = func(v T) { first(v); next(v) }
	}
}

func joinStream(hook *func(sclk.Time, []byte), next func(sclk.Time, []byte)) {
	if first := *hook; first == nil {
		*hook = next
	} else if next != nil {
		*hook = func(t sclk.Time, b []byte) { first(t, b); next(t, b) }
	}
}

// Notef tells of an event that the command on a line caused.
func (j *Journal) Notef(kind EventKind, line int, format string, args ...any) {
	if j.Event != nil {
		j.Event(Event{At: j.now(), Kind: kind, Line: line, Message: fmt.Sprintf(format, args...)})
	}
}

// Lose tells of a loss that is nobody's fault.
func (j *Journal) Lose(rule Rule, line int, lost Loss, message string) {
	j.tell(LossEvent, Finding{Rule: rule, Line: line, Lost: lost, Message: message})
}

// Idle tells of a command that does nothing.
func (j *Journal) Idle(line int, message string) {
	j.tell(WarningEvent, Finding{Rule: NoEffect, Line: line, Message: message})
	if _, told := j.index[cause{rule: NoEffect, line: line}]; !told {
		j.index[cause{rule: NoEffect, line: line}] = len(j.Notes)
		j.Notes = append(j.Notes, Note{line, j.now(), message})
	}
}

// Report tells of a finding, which happens now unless it says otherwise. Repeats under one command are added up.
func (j *Journal) Report(f Finding) {
	f.At, f.Section = cmp.Or(f.At, j.now()), f.Rule.Section()
	switch {
	case f.Refused:
		j.tell(RefusalEvent, f)
	case f.Lost != Loss{}:
		j.tell(LossEvent, f)
	default:
		j.tell(WarningEvent, f)
	}
	c := cause{f.Rule, f.Line, f.Clue.Message}
	if i, ok := j.index[c]; ok && !f.Refused {
		j.findings[i].Lost.Add(f.Lost)
	} else {
		j.index[c] = len(j.findings)
		j.findings = append(j.findings, f)
	}
}

func (j *Journal) tell(kind EventKind, f Finding) {
	if j.Event != nil {
		j.Event(Event{At: j.now(), Kind: kind, Line: f.Line, Rule: f.Rule, Message: f.Message, Loss: f.Lost})
	}
}

// Findings returns the findings by time, then by line.
func (j *Journal) Findings() []Finding {
	return slices.SortedStableFunc(slices.Values(j.findings), func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.At, b.At), cmp.Compare(a.Line, b.Line))
	})
}
