// Package sweep runs a scenario over combinations of values, and ranks the outcomes.
package sweep

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments"
	"github.com/gllcds/gllcds/internal/memo"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// Outcome is what one combination comes to.
type Outcome struct {
	Values  []string // one for each axis
	Refused string   // why the spacecraft would not obey, if so; the figures then mean nothing

	ScienceBytes int64          // in packets that Earth heard, without engineering and fill
	LostBytes    int64          // of all findings
	PeakBuffer   int            // VCDUs in the multi-use buffer
	TapeBytes    int64          // recorded
	PlaybackEnd  *sclk.Duration // from the start; nil if there was no playback, or not all of it arrived
	PSNR         *float64       // of the worst picture sent; nil if there was none
	Findings     []trace.Rule

	Pictures      trace.Tally
	UnplayedBytes int64 // still on tape
	// Idle says which commands do not get to do their work. A value that has that effect loses nothing, but is no answer.
	Idle []string
}

// Sweep is a scenario and the axes to vary.
type Sweep struct {
	source *config.Source
	axes   []Axis
	fixed  []config.Edit
	runs   int

	library   *instruments.Library // shared, unless an axis changes the instruments
	shortcuts *sim.Memo
	quality   memo.Cache[string, float64] // by a picture's Key
}

// knownPictures is several full tapes.
const knownPictures = 4096

// New checks the axes. The fixed edits apply to every combination.
func New(source *config.Source, axes []Axis, fixed []config.Edit) (*Sweep, error) {
	s := &Sweep{source: source, axes: axes, fixed: fixed, runs: 1}
	for i, a := range axes {
		if slices.ContainsFunc(axes[:i], func(b Axis) bool { return strings.EqualFold(a.String(), b.String()) }) {
			return nil, fmt.Errorf("%s is varied twice: give all its values in one list", a)
		}
		if s.runs *= len(a.Values); s.runs > MaxRuns {
			return nil, errTooMany
		}
	}
	if slices.ContainsFunc(axes, func(a Axis) bool { return strings.EqualFold(a.Name, "instruments") }) {
		return s, nil
	}
	if first, _, err := s.resolve(0); err == nil && first != nil {
		s.shortcuts = sim.NewMemo(first)
		s.library, err = sim.Load(first)
		return s, err
	}
	return s, nil
}

// Runs returns the number of combinations.
func (s *Sweep) Runs() int { return s.runs }

// Run runs every combination on all cores, and calls done, one at a time, after each.
// The outcomes come in the order of the axes, the last one turning fastest.
func (s *Sweep) Run(ctx context.Context, done func()) ([]Outcome, error) {
	outcomes := make([]Outcome, s.runs)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	var mu sync.Mutex
	for i := 0; i < s.runs && ctx.Err() == nil; i++ {
		group.Go(func() (err error) {
			outcomes[i], err = s.try(ctx, i)
			mu.Lock()
			defer mu.Unlock()
			done()
			return err
		})
	}
	stopped := context.Cause(ctx)
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return outcomes, stopped
}

// resolve returns combination i. One that breaks a rule has no scenario, but says why in its outcome.
func (s *Sweep) resolve(i int) (*scenario.Scenario, Outcome, error) {
	o := Outcome{Values: make([]string, len(s.axes))}
	edits := slices.Clone(s.fixed)
	for k, a := range slices.Backward(s.axes) {
		o.Values[k], i = a.Values[i%len(a.Values)], i/len(a.Values)
		edits = append(edits, config.Edit{Name: a.Name, Key: a.Key, Value: o.Values[k]})
	}
	scenario, err := scenario.Of(s.source.Resolve(edits...))
	if problems, ok := errors.AsType[config.Problems](err); ok && problems.OnlyRules() {
		o.Refused = problems[0].Message
		return nil, o, nil
	}
	return scenario, o, err
}

func (s *Sweep) try(ctx context.Context, i int) (Outcome, error) {
	scenario, o, err := s.resolve(i)
	if scenario == nil {
		return o, err
	}
	r, err := sim.Run(ctx, scenario, sim.Options{Dry: true, Library: s.library, Memo: s.shortcuts, Observers: []trace.Observer{s.measure(&o)}})
	if err != nil {
		return o, err
	}
	o.TapeBytes = r.RecordedBytes
	if r.PlaybackEnd != nil {
		o.PlaybackEnd = new(r.PlaybackEnd.Sub(scenario.Start))
	}
	_, o.Pictures = trace.Count(r.Recordings)
	for _, recording := range r.Recordings {
		o.UnplayedBytes += recording.BytesOnTape
	}
	for _, c := range scenario.Commands {
		if c.At > scenario.End() {
			o.Idle = append(o.Idle, fmt.Sprintf("the run ends before the %s on line %d", c.Op.Name(), c.Line))
		}
	}
	for _, f := range r.Findings {
		if f.Rule == trace.PlaybackEmpty {
			o.Idle = append(o.Idle, fmt.Sprintf("on line %d, %s", f.Line, f.Message))
		}
		if f.Refused && o.Refused == "" {
			o.Refused = f.Message
		}
		if o.LostBytes += f.Lost.Bytes; !slices.Contains(o.Findings, f.Rule) {
			o.Findings = append(o.Findings, f.Rule)
		}
	}
	return o, nil
}

func (s *Sweep) measure(o *Outcome) trace.Observer {
	return trace.Observer{
		Packet: func(p *trace.Packet) {
			if p.Heard && p.Type != packet.PWH1 && p.Type.Source != source.ENG {
				o.ScienceBytes += int64(len(p.Bytes))
			}
		},
		Level: func(l trace.Level) { o.PeakBuffer = max(o.PeakBuffer, l.MultiUse) },
		Picture: func(p trace.Picture) {
			if p.Sent == nil {
				return
			}
			// Most combinations send the same pictures, and to decode one is slow.
			psnr := s.quality.Get(p.Key, knownPictures, func() float64 { return trace.PSNR(p.Original(), p.Sent()) })
			if o.PSNR == nil || psnr < *o.PSNR {
				o.PSNR = &psnr
			}
		},
	}
}
