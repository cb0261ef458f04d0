// Package config turns the text of a scenario into a checked one.
//
// Open or NewSource parses the text, and Resolve checks it. The error of either is
// Problems, which lists all that is wrong. Package cds flies the result.
package config

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/seal"
)

// Scenario is a checked scenario, with every default filled in and every time resolved.
// It may be flown any number of times, also at once.
type Scenario struct{ sealedScenario }

type sealedScenario = seal.Box[scenario.Scenario]

// Name returns the title of the run.
func (s *Scenario) Name() string { return seal.Open(s).Name }

// Seed returns the number that sets all that is random.
func (s *Scenario) Seed() uint64 { return seal.Open(s).Seed }

// Start returns the time at which the run starts.
func (s *Scenario) Start() sclk.Time { return seal.Open(s).Start }

// End returns the time at which the run stops.
func (s *Scenario) End() sclk.Time { return seal.Open(s).End() }
