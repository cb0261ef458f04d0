package main

import (
	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/config"
)

func newExportSchema() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Write a JSON Schema of scenarios, for editors to complete and check them",
		Example: `  gllcds export schema -o gllcds.schema.json
  # then start a scenario with the line  #:schema ./gllcds.schema.json`,
		Args:              exactArgs(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(cmd *cobra.Command, _ []string) error { return writeExport(cmd, config.WriteSchema) },
	}
}
