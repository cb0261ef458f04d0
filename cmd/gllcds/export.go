package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/export/dissector"
	"github.com/gllcds/gllcds/internal/export/tables"
	"github.com/gllcds/gllcds/internal/export/xtce"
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
	cmd.AddCommand(newExportPcap(), newExportXTCE(), describingMaps(dissector.Write, &cobra.Command{
		Use:   "dissector",
		Short: "Write a Wireshark dissector, in Lua, for frames, VCDUs, packets and TDM frames",
		Example: `  gllcds export dissector -o gllcds.lua
  tshark -X lua_script:gllcds.lua -r out.pcap`,
	}), describing(config.WriteSchema, &cobra.Command{
		Use:   "schema",
		Short: "Write a JSON Schema of scenarios, for editors to complete and check them",
		Example: `  gllcds export schema -o gllcds.schema.json
  # then start a scenario with the line  #:schema ./gllcds.schema.json`,
	}), describing(tables.Write, &cobra.Command{
		Use:     "formats",
		Short:   "Write the tables of every frame, packet and data set, in Markdown",
		Example: "  gllcds export formats -o formats.md",
	}))
	return cmd
}

func newExportXTCE() *cobra.Command {
	var f framingFlags
	cmd := describingMaps(func(w io.Writer, maps inspect.Maps) error {
		before, err := f.parse()
		switch {
		case err != nil:
			return err
		case f.flat:
			return xtce.WriteFlat(w, before)
		}
		return xtce.Write(w, maps, before)
	}, &cobra.Command{
		Use:   "xtce",
		Short: "Describe every packet type and engineering channel in XTCE 1.2",
		Long: `Describe every packet type and engineering channel in XTCE 1.2.

The file describes what gllcds stream --layer packets sends when it is given the same --framing and --flat.`,
		Example: `  gllcds export xtce -o galileo.xml
  gllcds export xtce --framing ccsds --manifest out/run.json -o galileo.xml
  gllcds export xtce --flat -o galileo.xml`,
	})
	f.register(cmd)
	return cmd
}

// describing completes a subcommand that writes a description of the formats.
func describing(write func(io.Writer) error, cmd *cobra.Command) *cobra.Command {
	cmd.Args, cmd.ValidArgsFunction = exactArgs(), cobra.NoFileCompletions
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return writeExport(cmd, write) }
	return cmd
}

// describingMaps is describing for a description that depends on the commutation maps.
func describingMaps(write func(io.Writer, inspect.Maps) error, cmd *cobra.Command) *cobra.Command {
	named := cmd.Flags().String("manifest", "", "use the commutation maps of the run whose run.json this `file` is")
	return describing(func(w io.Writer) error {
		run, err := findManifest(cmd, *named, standardStream)
		if err != nil {
			return err
		}
		maps, err := inspect.MapsOf(run)
		if err != nil {
			return err
		}
		return write(w, maps)
	}, cmd)
}

// writeExport gives write the place that --output names.
func writeExport(cmd *cobra.Command, write func(io.Writer) error) error {
	return guard(cmd).Write(cmd.Flag("output").Value.String(), write)
}
