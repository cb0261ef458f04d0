package main

import (
	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/internal/export/framing"
	"github.com/gllcds/gllcds/internal/messages/phrase"
)

// framingFlags are shared by stream and export xtce, which describes the stream that has the same flags.
type framingFlags struct {
	framing string
	flat    bool
}

func (f *framingFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.framing, "framing", string(framing.None), "the `FRAMING` before each unit of the stream: "+phrase.Or(framing.All))
	cmd.Flags().BoolVar(&f.flat, "flat", false, "one data set in each CCSDS packet of the stream, for OpenC3 and space_packet_parser")
	completeWith(cmd, "framing", framing.All)
}

func (f *framingFlags) parse() (framing.Framing, error) {
	chosen, err := choose("framing", []string{f.framing}, framing.All)
	if err != nil {
		return "", err
	}
	if f.flat && chosen[0] == framing.CCSDS {
		return framing.None, nil // a flat stream is made of space packets already
	}
	return chosen[0], nil
}
