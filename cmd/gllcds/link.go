package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/export/linklist"
)

func newLink() *cobra.Command {
	var every string
	var asJSON, asCSV bool
	cmd := &cobra.Command{
		Use:   "link SCENARIO",
		Short: "List the passes of a scenario's stations, or the state of the link through them",
		Long: `List the passes of a scenario that has a [link] table. With --every, list the state of the link
at each station that is listening. All times are UTC on Earth.`,
		Example: `  gllcds link orbit
  gllcds link mine.toml --every 10m --csv`,
		Args:              exactArgs("SCENARIO"),
		ValidArgsFunction: completeScenario,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := openScenario(cmd, args[0], overrides(cmd)...)
			if err != nil {
				return err
			}
			if s.Earth == nil {
				return fmt.Errorf("%s has no link to Earth: add the line [link] at its end", s.File)
			}
			form := linklist.Text
			if asJSON {
				form = linklist.JSON
			} else if asCSV {
				form = linklist.CSV
			}
			if !cmd.Flags().Changed("every") {
				return linklist.Passes(cmd.OutOrStdout(), form, s.Earth)
			}
			step, err := sclk.ParseDuration(every)
			if err == nil && step < sclk.Second {
				err = errors.New("it must be at least 1s")
			}
			if err != nil {
				return fmt.Errorf("--every: %w", err)
			}
			from, to, _ := s.Earth.Window(s.Clock.UTC, s.Start, s.End()) // the scenario has been checked
			return linklist.Conditions(cmd.Context(), cmd.OutOrStdout(), form, s.Earth, from, to, time.Duration(step.Rounded()/sclk.Second)*time.Second)
		},
	}
	cmd.Flags().StringVar(&every, "every", "", "list the state of the link at steps of `DURATION`, such as 10m")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.Flags().BoolVar(&asCSV, "csv", false, "print CSV")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
	addOverrides(cmd)
	return cmd
}
