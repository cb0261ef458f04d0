package main

import (
	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/internal/export/dissector"
)

func newExportDissector() *cobra.Command {
	return describing(dissector.Write, &cobra.Command{
		Use:   "dissector",
		Short: "Write a Wireshark dissector, in Lua, for frames, VCDUs, packets and TDM frames",
		Example: `  gllcds export dissector -o gllcds.lua
  tshark -X lua_script:gllcds.lua -r out.pcap`,
	})
}
