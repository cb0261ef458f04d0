package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/instruments"
	"github.com/gllcds/gllcds/internal/export/runfolder"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

func newRun() *cobra.Command {
	var output string
	var with, only []string
	cmd := &cobra.Command{
		Use:   "run SCENARIO -o DIR",
		Short: "Run a scenario, and write its symbols, frames, packets, pictures and report",
		Long: `Run a scenario: a TOML file, - for standard input, or a built-in example (see gllcds new --list).

Losses are reported and the run goes on. A command that the spacecraft would refuse is an error.`,
		Example: `  gllcds run europa-flyby -o out
  gllcds run mine.toml -o out --with tape --seed 7
  gllcds run all-packets -o - | gllcds channel - -o noisy.soft --ebn0 1`,
		Args:              exactArgs("SCENARIO"),
		ValidArgsFunction: completeScenario,
		PreRun:            limitGarbage,
		RunE: func(cmd *cobra.Command, args []string) error {
			parts, err := chooseParts(output, only, with)
			if err != nil {
				return err
			}
			s, err := openScenario(cmd, args[0], overrides(cmd)...)
			if err != nil {
				return err
			}
			library, err := loadLibrary(cmd, s)
			if err != nil {
				return err
			}
			if output == standardStream {
				return runToPipe(cmd, s, library, parts[0])
			}
			return runToFolder(cmd, s, library, output, parts)
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "write the run into `DIR`; - sends one stream to standard output")
	cmd.Flags().StringSliceVar(&with, "with", nil, "write these `PARTS` too: "+phrase.Or(runfolder.Optional()))
	cmd.Flags().StringSliceVar(&only, "only", nil, "write just these `PARTS` and run.json: "+phrase.Or(runfolder.Parts()))
	addOverrides(cmd)
	completeWith(cmd, "with", runfolder.Optional())
	completeWith(cmd, "only", runfolder.Parts())
	return cmd
}

func chooseParts(output string, only, with []string) ([]runfolder.Part, error) {
	if output == "" {
		return nil, errors.New("name the folder to write with -o DIR, or - for standard output")
	}
	parts, onlyErr := choose("only", only, runfolder.Parts())
	more, withErr := choose("with", with, runfolder.Parts())
	switch err := cmp.Or(onlyErr, withErr); {
	case err != nil:
		return nil, err
	case len(parts) > 0:
	case output == standardStream:
		parts = []runfolder.Part{"symbols"}
	default:
		parts = runfolder.Usual()
	}
	parts = append(parts, more...)
	if output == standardStream && (len(parts) > 1 || !slices.Contains(runfolder.Streams(), parts[0])) {
		return nil, errors.New("standard output takes one stream: give --only with one of " + phrase.Or(runfolder.Streams()))
	}
	return parts, nil
}

// refuse prints the findings of a run that is not to be written.
func refuse(cmd *cobra.Command, findings []trace.Finding) error {
	printFindings(cmd.ErrOrStderr(), findings)
	return errors.New("the spacecraft would refuse a command, so nothing was written")
}

func runToFolder(cmd *cobra.Command, s *scenario.Scenario, library *instruments.Library, root string, parts []runfolder.Part) error {
	losses := lossTally{}
	r, err := runfolder.Write(cmd.Context(), guard(cmd), root, s, parts, func(ctx context.Context, writers []trace.Observer) (*sim.Result, error) {
		return simulate(ctx, cmd, s, sim.Options{Library: library, Observers: append(writers, losses.observer())})
	})
	if err != nil {
		return err
	}
	if trace.Refused(r.Findings) {
		return refuse(cmd, r.Findings)
	}
	printSummary(cmd.OutOrStdout(), s, r, losses)
	printNextSteps(cmd.OutOrStdout(), root, parts, r.Totals.Symbols > 0)
	return nil
}

func runToPipe(cmd *cobra.Command, s *scenario.Scenario, library *instruments.Library, part runfolder.Part) error {
	if isTerminal(cmd.OutOrStdout()) {
		return errBinaryToTerminal
	}
	// What has gone down a pipe cannot be taken back, so look for refusals first.
	dry, err := simulate(cmd.Context(), cmd, s, sim.Options{Dry: true, Library: library})
	if err != nil {
		return err
	}
	if trace.Refused(dry.Findings) {
		return refuse(cmd, dry.Findings)
	}
	printFindings(cmd.ErrOrStderr(), dry.Findings)
	ctx, fail := context.WithCancelCause(cmd.Context())
	defer fail(nil)
	out := bufio.NewWriterSize(failing{cmd.OutOrStdout(), fail}, 1<<16)
	if _, err := sim.Run(ctx, s, sim.Options{Library: library, Observers: []trace.Observer{runfolder.Stream(part, out)}}); err != nil {
		return err
	}
	return out.Flush()
}

// failing ends a run when its output cannot be written.
type failing struct {
	io.Writer
	fail context.CancelCauseFunc
}

func (w failing) Write(b []byte) (int, error) {
	n, err := w.Writer.Write(b)
	if err != nil {
		w.fail(err)
	}
	return n, err
}
