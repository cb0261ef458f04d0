package main

import (
	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/internal/export/xtce"
)

func newExportXTCE() *cobra.Command {
	return describing(xtce.Write, &cobra.Command{
		Use:   "xtce",
		Short: "Describe every packet type and engineering channel in XTCE 1.2",
		Example: `  gllcds export xtce -o galileo.xml
  gllcds export xtce --manifest out/run.json -o galileo.xml`,
	})
}
