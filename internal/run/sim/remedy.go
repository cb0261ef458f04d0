package sim

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/instruments"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// maxTrials bounds the overflows that get a remedy by trial, since each takes several dry runs.
const maxTrials = 4

// AddRemedies names, for each overflow, the slowest mode of the same format that would
// avoid it. It finds that by running the scenario again, so the advice holds.
func AddRemedies(ctx context.Context, s *scenario.Scenario, library *instruments.Library, findings []trace.Finding) (err error) {
	trials := 0
	for i, f := range findings {
		if f.Rule != trace.BufferOverflow || trials == maxTrials {
			continue
		}
		trials++
		if findings[i].Remedy, err = mendOverflow(ctx, s, library, f); err != nil {
			return err
		}
	}
	return nil
}

func mendOverflow(ctx context.Context, s *scenario.Scenario, library *instruments.Library, f trace.Finding) (string, error) {
	const otherwise = "deselect a source, take a leaner format of Table 30, or dump the buffer with bdt"
	at := -1
	for i, c := range s.Commands {
		if op, ok := c.Op.(command.ModeChange); ok && c.Line == f.Line && c.At <= f.At && op.Channel == command.High {
			at = i
		}
	}
	if at < 0 || !s.Commands[at].Op.(command.ModeChange).Mode.Packets() {
		return "only a mode of Table 29 sends what the buffers hold", nil
	}
	trial, op := *s, s.Commands[at].Op.(command.ModeChange)
	trial.Commands = slices.Clone(s.Commands)
	for _, m := range mode.PacketModes {
		if m[:2] != op.Mode[:2] || m.Rate() <= op.Mode.Rate() {
			continue
		}
		trial.Commands[at].Op = command.ModeChange{Mode: m, Channel: op.Channel}
		r, err := runUnless(ctx, &trial, library, f)
		if errors.Is(err, errRecurs) {
			continue
		}
		if err != nil {
			return "", err
		}
		if slices.ContainsFunc(r.Findings, func(g trace.Finding) bool {
			return g.Line == f.Line && (g.Rule == trace.NoStation || g.Rule == trace.AboveStationRate)
		}) {
			return fmt.Sprintf("%s (%d bps) would not overflow, but Earth would not hear all of it: %s", m, m.Rate(), otherwise), nil
		}
		return fmt.Sprintf("%s (%d bps) is the slowest mode of this format that would not overflow", m, m.Rate()), nil
	}
	return "no rate of this format is fast enough: " + otherwise, nil
}

var errRecurs = errors.New("the finding recurs")

// runUnless gives up a dry run as soon as it repeats a finding.
func runUnless(ctx context.Context, s *scenario.Scenario, library *instruments.Library, f trace.Finding) (*Result, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	watch := trace.Observer{Event: func(e trace.Event) {
		if e.Rule == f.Rule && e.Line == f.Line {
			stop(errRecurs)
		}
	}}
	return Run(ctx, s, Options{Dry: true, Library: library, Observers: []trace.Observer{watch}})
}
