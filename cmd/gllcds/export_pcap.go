package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/internal/decode/decom"
	"github.com/gllcds/gllcds/internal/export/pcap"
)

func newExportPcap() *cobra.Command {
	var name string
	cmd := &cobra.Command{
		Use:   "pcap DIR",
		Short: "Write one layer of a run, or of decode's folder, as a capture file for Wireshark",
		Example: `  gllcds export pcap out -o out.pcap
  gllcds export pcap out --layer frames | tshark -X lua_script:gllcds.lua -r -`,
		Args:              exactArgs("DIR"),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(cmd *cobra.Command, args []string) error {
			l, err := layer.Parse(name, pcap.Layers...)
			if err != nil {
				return fmt.Errorf("--layer: %w", err)
			}
			return exportPcap(cmd, args[0], l)
		},
	}
	cmd.Flags().StringVar(&name, "layer", string(layer.Packets), "what each datagram holds: frames, vcdus, packets or tdm")
	completeWith(cmd, "layer", pcap.Layers)
	return cmd
}

func exportPcap(cmd *cobra.Command, dir string, l layer.Layer) error {
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return fmt.Errorf("%s is not a folder: name one that gllcds run or gllcds decode wrote", dir)
	}
	guard(cmd).Reads(dir)
	for _, read := range pcap.Layers {
		guard(cmd).Reads(filepath.Join(dir, read.File())) // the folder may be the user's own
	}
	if run, err := findManifest(cmd, "", filepath.Join(dir, l.File())); err == nil { // pcap.Write reports a bad one
		warnIfForeign(cmd, run, filepath.Join(dir, l.File()))
	}
	return writeExport(cmd, func(w io.Writer) error {
		if path, _ := cmd.Flags().GetString("output"); path == standardStream && isTerminal(cmd.OutOrStdout()) {
			return errBinaryToTerminal
		}
		n, err := pcap.Write(cmd.Context(), w, os.DirFS(dir), l)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return fmt.Errorf("%s has no %s", dir, l.File())
		case err != nil:
			return fmt.Errorf("%s: %w", dir, err)
		case n == 0:
			logger(cmd).Warn(fmt.Sprintf("%s holds no %ss, so the capture is empty: see --layer", dir, l.Noun()))
		}
		return warnOfCutFrames(cmd, dir, l)
	})
}

func warnOfCutFrames(cmd *cobra.Command, dir string, l layer.Layer) error {
	if l != layer.TDM {
		return nil
	}
	in, err := os.Open(filepath.Join(dir, l.File()))
	if err != nil {
		return err
	}
	defer in.Close()
	frames, err := decom.Read(cmd.Context(), in, decom.Sink{})
	if cut := frames.Err(); cut != nil {
		logger(cmd).Warn(cut.Error())
	}
	return err
}
