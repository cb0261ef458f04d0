// Package sim is package cds in the inner types that the project's own tools work with.
package sim

import (
	"context"

	"github.com/gllcds/gllcds/cds"
	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/flight"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/seal"
)

// Options is how to run a scenario.
type Options struct {
	// Dry leaves out the coding, and the data whose size is known beforehand. All else happens as ever.
	Dry bool
	// Library holds the scenario's files. If it is nil they are loaded.
	Library   *instruments.Library
	Memo      *Memo
	Custom    map[source.ID]instruments.Instrument
	Observers []trace.Observer
	Progress  func(sclk.Time)
	Console   *flight.Console // is filled in, unless it is nil
}

// Result is what a run comes to.
type Result = flight.Result

// Load opens and checks the files that feed a scenario's instruments.
func Load(s *scenario.Scenario) (*instruments.Library, error) {
	return instruments.Load(seal.In[config.Scenario](*s))
}

// Sim is a run in progress.
type Sim struct{ *cds.CDS }

// New returns a run at its start.
func New(s *scenario.Scenario, o Options) (*Sim, error) {
	options := seal.In[cds.Options](flight.Options{Dry: o.Dry, Strips: o.Memo.stripsOf(s), Observers: o.Observers, Progress: o.Progress, Console: o.Console})
	options.Library, options.Instruments = o.Library, o.Custom
	c, err := cds.New(seal.In[config.Scenario](*s), *options)
	return &Sim{c}, err
}

// Run runs a scenario to its end.
func Run(ctx context.Context, s *scenario.Scenario, o Options) (*Result, error) {
	m, err := New(s, o)
	if err != nil {
		return nil, err
	}
	if err := m.RunUntil(ctx, s.End()); err != nil {
		return nil, err
	}
	return m.Finish(ctx)
}

// Execute is cds.CDS.Execute.
func (m *Sim) Execute(c command.Command) error {
	return m.CDS.Execute(context.Background(), seal.In[config.Command](c))
}

// Finish is cds.CDS.Finish.
func (m *Sim) Finish(ctx context.Context) (*Result, error) {
	r, err := m.CDS.Finish(ctx)
	return seal.Open(r), err
}
