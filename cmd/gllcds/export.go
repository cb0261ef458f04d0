package main

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/export/outdir"
	"github.com/gllcds/gllcds/internal/messages/suggest"
)

func newExport() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Describe the formats to other tools, or convert a run for them",
		Example: `  gllcds export xtce -o galileo.xml
  gllcds export pcap out -o out.pcap`,
		Args: cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			var names []string
			for _, sub := range cmd.Commands() {
				names = append(names, sub.Name())
			}
			if len(args) == 0 {
				return fmt.Errorf("say what to export: %s", strings.Join(names, ", "))
			}
			return fmt.Errorf("cannot export %q%s", args[0], suggest.Hint(args[0], names))
		},
	}
	cmd.PersistentFlags().StringP("output", "o", standardStream, "the `file` to write, or - for standard output")
	cmd.AddCommand(newExportXTCE(), newExportPcap(), newExportDissector(), newExportSchema(), newExportFormats())
	return cmd
}

// describing completes a subcommand that writes a description of the formats.
func describing(write func(io.Writer, inspect.Maps) error, cmd *cobra.Command) *cobra.Command {
	named := cmd.Flags().String("manifest", "", "use the commutation maps of the run whose run.json this `file` is")
	cmd.Args, cmd.ValidArgsFunction = exactArgs(), cobra.NoFileCompletions
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		run, err := findManifest(*named, standardStream)
		if err != nil {
			return err
		}
		maps, err := inspect.MapsOf(run)
		if err != nil {
			return err
		}
		return writeExport(cmd, func(w io.Writer) error { return write(w, maps) })
	}
	return cmd
}

// writeExport gives write the place that --output names. A file appears whole or not at all.
func writeExport(cmd *cobra.Command, write func(io.Writer) error) error {
	path, err := cmd.Flags().GetString("output")
	if err != nil {
		return err
	}
	buffered := func(w io.Writer) error {
		out := bufio.NewWriterSize(w, 1<<16)
		if err := write(out); err != nil {
			return err
		}
		return out.Flush()
	}
	if path == standardStream {
		return buffered(cmd.OutOrStdout())
	}
	return outdir.Write(path, buffered)
}
