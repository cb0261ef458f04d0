package sim

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/gllcds/gllcds/internal/cds/realtime"
	"github.com/gllcds/gllcds/internal/config"
	"github.com/gllcds/gllcds/internal/format/command"
	"github.com/gllcds/gllcds/internal/instruments"
)

// Load opens and checks the files that feed a scenario's instruments.
func Load(s *config.Scenario) (*instruments.Library, error) {
	library, err := instruments.Load(s.Instruments)
	if err == nil {
		return library, nil
	}
	all := []error{err}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		all = joined.Unwrap()
	}
	var problems config.Problems
	for _, err := range all {
		problem := config.Problem{File: s.File, Message: err.Error()}
		if feed, ok := errors.AsType[instruments.FeedError](err); ok {
			problem.Line, problem.Message = feed.Line, feed.Err.Error()
		}
		problems = append(problems, problem)
	}
	return nil, problems
}

// Memo lets dry runs of scenarios that are much alike skip work that one of them has done.
type Memo struct {
	data   string
	strips realtime.StripSizes
}

// NewMemo returns a Memo for the scenarios whose instruments give the same data as those of s. Others ignore it.
func NewMemo(s *config.Scenario) *Memo { return &Memo{data: dataOf(s)} }

func (m *Memo) stripsOf(s *config.Scenario) *realtime.StripSizes {
	if m == nil || m.data != dataOf(s) {
		return nil
	}
	return &m.strips
}

// dataOf spells out all that the built-in instruments' data depends on.
func dataOf(s *config.Scenario) string {
	feeds, _ := json.Marshal(s.Instruments) // plain data cannot fail
	text := fmt.Append(feeds, s.Seed, s.Start)
	for _, c := range s.Commands {
		if _, ok := c.Op.(command.Instrument); ok {
			text = fmt.Append(text, c.At, c)
		}
	}
	return string(text)
}
