package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/remedy"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// verdict is what check prints with --json.
type verdict struct {
	Findings    []trace.Finding   `json:"findings"`
	Totals      *manifest.Totals  `json:"totals"`       // null if the scenario could not be run
	PlaybackEnd *sclk.Time        `json:"playback_end"` // null unless all playback arrived
	Notes       []trace.Note      `json:"notes"`
	Recordings  []trace.Recording `json:"recordings"`
	Playbacks   []trace.Playback  `json:"playbacks"`
}

func newCheck() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "check SCENARIO",
		Short: "Say what a scenario would break or lose, without coding or writing it",
		Long: `Say what a scenario would break or lose, without coding or writing it.

SCENARIO is a TOML file, - for standard input, or a built-in example. Each finding names the line
of the command that is to blame, what is lost, and a remedy. If there is any, the exit status is 1.`,
		Example: `  gllcds check overflow
  gllcds check mine.toml --json`,
		Args:              exactArgs("SCENARIO"),
		ValidArgsFunction: completeScenario,
		PreRun:            limitGarbage,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := openScenario(cmd, args[0], overrides(cmd)...)
			var r *sim.Result
			if err == nil {
				r, err = simulate(cmd.Context(), cmd, s, sim.Options{Dry: true})
			}
			var v verdict
			if err == nil {
				v = verdict{r.Findings, &r.Totals, r.PlaybackEnd, r.Notes, r.Recordings, r.Playbacks}
			} else if v.Findings = brokenRules(err); v.Findings == nil {
				return err
			}
			if asJSON {
				err = printJSON(cmd, verdict{list(v.Findings), v.Totals, v.PlaybackEnd, list(v.Notes), list(v.Recordings), list(v.Playbacks)})
			} else {
				printVerdict(cmd.OutOrStdout(), s, v)
				err = nil
			}
			if err == nil && len(v.Findings) > 0 {
				return errFaults
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the findings, accounts and totals as JSON")
	addOverrides(cmd)
	return cmd
}

// list keeps an empty list from being written as null.
func list[T any](items []T) []T { return append([]T{}, items...) }

// brokenRules returns as findings the problems of a scenario that is well typed but
// asks for what the spacecraft cannot do. For any other error it returns nil.
func brokenRules(err error) (findings []trace.Finding) {
	problems, _ := errors.AsType[config.Problems](err)
	if !problems.OnlyRules() {
		return nil
	}
	for _, p := range problems {
		findings = append(findings, trace.Finding{
			Rule: trace.InvalidValue, Refused: true, File: p.File, Line: p.Line, At: p.At, Section: p.Section, Message: p.Message,
		})
	}
	return findings
}

// simulate runs a scenario behind a progress bar, and adds remedies to its findings.
func simulate(ctx context.Context, cmd *cobra.Command, s *scenario.Scenario, o sim.Options) (r *sim.Result, err error) {
	if o.Library == nil {
		if o.Library, err = loadLibrary(cmd, s); err != nil {
			return nil, err
		}
	}
	set, done := progress(cmd, "simulating", int64(s.Duration))
	defer done()
	o.Progress = func(t sclk.Time) { set(int64(t.Sub(s.Start))) }
	if r, err = sim.Run(ctx, s, o); err != nil {
		return nil, err
	}
	return r, remedy.Add(ctx, s, o.Library, r.Findings)
}

func printFindings(w io.Writer, findings []trace.Finding) {
	for _, f := range findings {
		fmt.Fprintln(w, f)
		if f.Remedy != "" {
			fmt.Fprintln(w, "    remedy:", f.Remedy)
		}
	}
}

func printVerdict(w io.Writer, s *scenario.Scenario, v verdict) {
	printFindings(w, v.Findings)
	if v.Totals == nil {
		fmt.Fprintf(w, "%s; the scenario was not run\n", phrase.Count(len(v.Findings), "finding"))
		return
	}
	printNotes(w, s, v.Notes)
	printRecordings(w, s, v.Recordings)
	fmt.Fprintf(w, "%s in %s; packets: %s\n", phrase.Count(len(v.Findings), "finding"), s.Duration, fates(*v.Totals))
	if len(v.Recordings) > 0 {
		fmt.Fprintln(w, recorded(v.Recordings))
	}
	if end := v.PlaybackEnd; end != nil {
		fmt.Fprintf(w, "playback is on the ground after %s, at %s\n", end.Sub(s.Start).Rounded(), end)
	}
}
