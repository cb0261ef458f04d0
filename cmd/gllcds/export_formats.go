package main

import (
	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/internal/export/tables"
)

func newExportFormats() *cobra.Command {
	return &cobra.Command{
		Use:               "formats",
		Short:             "Write the tables of every frame, packet and data set, in Markdown",
		Example:           "  gllcds export formats -o formats.md",
		Args:              exactArgs(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(cmd *cobra.Command, _ []string) error { return writeExport(cmd, tables.Write) },
	}
}
