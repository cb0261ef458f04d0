package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sweep"
)

func newSweep() *cobra.Command {
	var vary, rank []string
	var asJSON, asCSV bool
	cmd := &cobra.Command{
		Use:   "sweep SCENARIO --vary NAME.KEY=VALUES ...",
		Short: "Try a scenario over lists and ranges of values, and rank the outcomes",
		Long: `Try a scenario over lists and ranges of values, and rank the outcomes.

NAME is the name that a command or a message has in the scenario, or a table such as spacecraft or link.
The keys seed, start and duration need none. VALUES is a list with commas of values and of ranges,
FROM:TO or FROM:TO:STEP. The word all stands for every value that the key can have, such as every mode.`,
		Example: `  gllcds sweep overflow --vary encounter.mode=all
  gllcds sweep one-picture --vary picture.q=4:32:4 --vary downlink.mode=ZL4,ZL6 --csv`,
		Args:              exactArgs("SCENARIO"),
		ValidArgsFunction: completeScenario,
		RunE: func(cmd *cobra.Command, args []string) error {
			by, err := choose("rank", rank, sweep.Measures)
			if err != nil {
				return err
			}
			s, err := planSweep(cmd, args[0], vary)
			if err != nil {
				return err
			}
			set, done := progress(cmd, "sweeping", int64(s.Runs()))
			var finished int64
			outcomes, err := s.Run(cmd.Context(), func() { finished++; set(finished) })
			if done(); err != nil {
				return err
			}
			sweep.Rank(outcomes, by)
			write := s.WriteText
			if asJSON {
				write = s.WriteJSON
			} else if asCSV {
				write = s.WriteCSV
			}
			return write(cmd.OutOrStdout(), outcomes)
		},
	}
	cmd.Flags().StringArrayVar(&vary, "vary", nil, "vary a key, as `NAME.KEY=VALUES`; repeat it for combinations")
	cmd.Flags().StringSliceVar(&rank, "rank", nil, "rank by these `MEASURES` before the rest of "+phrase.And(sweep.Measures))
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.Flags().BoolVar(&asCSV, "csv", false, "print CSV")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	addOverrides(cmd)
	completeWith(cmd, "rank", sweep.Measures)
	_ = cmd.RegisterFlagCompletionFunc("vary", completeVary) // the flag is declared above
	return cmd
}

func planSweep(cmd *cobra.Command, scenario string, vary []string) (*sweep.Sweep, error) {
	if len(vary) == 0 {
		return nil, errors.New("say what to vary, such as --vary downlink.mode=all")
	}
	source, err := openSource(cmd, scenario)
	if err != nil {
		return nil, err
	}
	axes := make([]sweep.Axis, len(vary))
	for i, text := range vary {
		if axes[i], err = sweep.ParseAxis(source, text); err != nil {
			return nil, fmt.Errorf("--vary %s: %w", text, err)
		}
	}
	return sweep.New(source, axes, overrides(cmd))
}

// completeVary offers the names of the scenario's commands, and then the values of a key, such as the modes.
func completeVary(cmd *cobra.Command, args []string, typed string) (words []string, _ cobra.ShellCompDirective) {
	const directive = cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
	var source *config.Source
	if len(args) > 0 && args[0] != standardStream {
		source, _ = openSource(cmd, args[0]) // a faulty scenario has nothing to offer
	}
	if source == nil {
		return nil, directive
	}
	if target, _, ok := strings.Cut(typed, "="); ok {
		if axis, err := sweep.ParseAxis(source, target+"=all"); err == nil {
			chosen := typed[:strings.LastIndexAny(typed, "=,")+1]
			for _, value := range append(axis.Values, "all") {
				words = append(words, chosen+value)
			}
		}
	} else if s, err := scenario.Of(source.Resolve()); err == nil {
		for _, c := range s.Commands {
			if c.Name != "" {
				words = append(words, c.Name+".")
			}
		}
	}
	return slices.DeleteFunc(words, func(word string) bool { return !strings.HasPrefix(word, typed) }), directive
}
