// Package sim builds a spacecraft from a scenario and runs it.
package sim

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gllcds/gllcds/internal/buffers"
	"github.com/gllcds/gllcds/internal/cds"
	"github.com/gllcds/gllcds/internal/cds/store"
	"github.com/gllcds/gllcds/internal/cds/trace"
	"github.com/gllcds/gllcds/internal/config"
	"github.com/gllcds/gllcds/internal/format/command"
	"github.com/gllcds/gllcds/internal/format/sclk"
	"github.com/gllcds/gllcds/internal/format/source"
	"github.com/gllcds/gllcds/internal/instruments"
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
}

// Result is what a run comes to.
type Result = cds.Result

// Sim is a run in progress.
type Sim struct {
	file     string
	cds      *cds.CDS
	suite    *instruments.Suite
	commands []command.Command // still to come
	progress func(sclk.Time)
}

// New returns a run at its start.
func New(s *config.Scenario, o Options) (m *Sim, err error) {
	if o.Library == nil {
		if o.Library, err = Load(s); err != nil {
			return nil, err
		}
	}
	craft := s.Spacecraft
	sizes := buffers.Sizes{Priority: craft.PriorityVCDUs, MultiUse: craft.MultiUseVCDUs}
	sizes.LowWater, sizes.HighWater = craft.WaterMarks()
	m = &Sim{file: s.File, suite: instruments.New(s.Seed, s.Start, o.Library, o.Custom), commands: s.Commands, progress: o.Progress}
	m.cds, err = cds.New(cds.Config{
		Config: store.Config{Sizes: sizes, FirstVCDU: craft.FirstVCDU, FirstPacket: craft.FirstPacket, Dry: o.Dry},
		Start:  s.Start, Seed: s.Seed, Suite: m.suite, StripSizes: o.Memo.stripsOf(s),
		Profile: craft.Profile, FirstFrame: craft.FirstFrame, Tape: craft.Tape, Maps: s.Maps,
		Listening: listening(s.Passes), Observers: o.Observers,
	})
	return m, err
}

// Run runs a scenario to its end.
func Run(ctx context.Context, s *config.Scenario, o Options) (*Result, error) {
	m, err := New(s, o)
	if err != nil {
		return nil, err
	}
	if err := m.RunUntil(ctx, s.End()); err != nil {
		return nil, err
	}
	return m.Finish(ctx)
}

// stride is how often a run looks up from its work. The fastest recording takes a fraction of a second over it.
const stride = 10 * sclk.Minute

// RunUntil runs to t, through the scenario's commands of that time, and emits the streams up to there in whole bytes.
func (m *Sim) RunUntil(ctx context.Context, t sclk.Time) error {
	for {
		for len(m.commands) > 0 && m.commands[0].At <= m.Now() {
			m.cds.Execute(m.commands[0])
			m.commands = m.commands[1:]
		}
		if ctx.Err() != nil || m.Now() >= t {
			return context.Cause(ctx)
		}
		next := min(t, m.Now().Add(stride))
		if len(m.commands) > 0 {
			next = min(next, m.commands[0].At)
		}
		m.cds.RunUntil(next)
		if m.progress != nil {
			m.progress(next)
		}
	}
}

// Now returns how far the run has come.
func (m *Sim) Now() sclk.Time { return m.cds.Now() }

// Execute runs to a command that is given live, and obeys it as if it followed the scenario's
// commands of that time. If the spacecraft refuses it, the error says why and no trace is left.
func (m *Sim) Execute(c command.Command) error {
	if c.At < m.Now() {
		return fmt.Errorf("%s has passed: it is %s", c.At, m.Now())
	}
	if err := m.RunUntil(context.Background(), c.At); err != nil {
		return err
	}
	if f, refused := m.cds.Refusal(c); refused {
		return fmt.Errorf("%s (GLL-3-280 §%s)", f.Message, f.Rule.Section())
	}
	m.cds.Execute(c)
	return nil
}

// Finish ends the run now, completing the frames under way.
func (m *Sim) Finish(ctx context.Context) (*Result, error) {
	r := m.cds.Finish()
	for i := range r.Findings {
		r.Findings[i].File = m.file
	}
	return r, cmp.Or(context.Cause(ctx), m.suite.Err())
}
