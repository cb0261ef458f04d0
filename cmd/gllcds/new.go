package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/internal/messages/suggest"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/scenarios"
)

func newNew() *cobra.Command {
	var list bool
	cmd := &cobra.Command{
		Use:   "new [EXAMPLE]",
		Short: "Print a commented scenario to start from",
		Example: `  gllcds new > mine.toml
  gllcds new --list
  gllcds new europa-flyby > flyby.toml`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: scenarios.Names(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if list {
				return listExamples(cmd.OutOrStdout())
			}
			name := append(args, "one-picture")[0]
			text, ok := scenarios.Text(name)
			if !ok {
				return fmt.Errorf("there is no example %q%s", name, suggest.Hint(name, scenarios.Names()))
			}
			_, err := io.WriteString(cmd.OutOrStdout(), text)
			return err
		},
	}
	cmd.Flags().BoolVar(&list, "list", false, "name the examples")
	return cmd
}

func listExamples(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, name := range scenarios.Names() {
		text, _ := scenarios.Text(name)
		source, err := config.NewSource(name, ".", text)
		if err != nil {
			return err
		}
		s, err := scenario.Of(source.Resolve())
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "%s\t%s\t%s\n", name, s.Duration, s.Name)
	}
	return table.Flush()
}
