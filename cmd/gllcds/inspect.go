package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/messages/suggest"
)

var listedLayers = []layer.Layer{layer.Frames, layer.VCDUs, layer.Packets, layer.TDM}

// tdmFiles are the files of a run that may hold unframed modes alone, which nothing tells from noise.
var tdmFiles = []string{"tdm.bin", "low-rate.bin"}

type inspectFlags struct {
	layer, manifest   string
	full, json, jsonl bool
	inspect.Options
}

func newInspect() *cobra.Command {
	var f inspectFlags
	cmd := &cobra.Command{
		Use:   "inspect FILE",
		Short: "List the frames, VCDUs, packets or TDM frames of a file, with named fields",
		Long: `Inspect recognises transfer frames, VCDUs, packets, TDM frames and tape images, and lists
each unit with its index, its byte offset and its header. --full and JSON add every other field.
It carries on past damage, marks it, and then exits with status 1.`,
		Example: `  gllcds inspect out/frames.bin
  gllcds inspect out/packets.bin --type ENG1 --count 1 --full
  gllcds inspect out/tape.bin --json`,
		Args: exactArgs("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.layer, "layer", "", "the `LAYER` that the file holds: frames, vcdus, packets or tdm (default: recognise it)")
	flags.StringVar(&f.manifest, "manifest", "", "the `PATH` of the run.json that describes the run (default: the one beside FILE)")
	flags.BoolVar(&f.full, "full", false, "show the fields of the data too")
	flags.BoolVar(&f.json, "json", false, "print one JSON array")
	flags.BoolVar(&f.jsonl, "jsonl", false, "print one JSON object a line")
	flags.StringSliceVar(&f.Types, "type", nil, "list only these packet `TYPES` or TDM formats")
	flags.Int64Var(&f.Skip, "skip", 0, "pass over the first `N` units")
	flags.Int64Var(&f.Count, "count", 0, "stop after `N` units (default: list all)")
	cmd.MarkFlagsMutuallyExclusive("json", "jsonl")
	completeWith(cmd, "layer", listedLayers)
	completeWith(cmd, "type", inspect.TypeNames())
	return cmd
}

func (f *inspectFlags) check() (l layer.Layer, err error) {
	if f.Skip < 0 || f.Count < 0 {
		return "", errors.New("--skip and --count cannot be negative")
	}
	names := inspect.TypeNames()
	for i, typed := range f.Types {
		if f.Types[i] = suggest.Nearest(typed, names); !strings.EqualFold(f.Types[i], strings.TrimSpace(typed)) {
			return "", fmt.Errorf("--type: %q is neither a packet type nor a TDM format%s", typed, suggest.Hint(typed, names))
		}
	}
	switch {
	case f.json:
		f.Style = inspect.JSON
	case f.jsonl:
		f.Style = inspect.JSONLines
	case f.full:
		f.Style = inspect.Full
	}
	if f.layer != "" {
		if l, err = layer.Parse(f.layer, listedLayers...); err != nil {
			return "", fmt.Errorf("--layer: %w", err)
		}
	}
	return l, nil
}

func (f *inspectFlags) run(cmd *cobra.Command, path string) error {
	l, err := f.check()
	if err != nil {
		return err
	}
	if l == "" && slices.Contains(tdmFiles, filepath.Base(path)) {
		l = layer.TDM
	}
	in, err := openInput(cmd, path)
	if err != nil {
		return err
	}
	defer in.Close()
	run, err := findManifest(cmd, f.manifest, path)
	if err != nil {
		return err
	}
	if f.manifest == "" {
		warnIfForeign(cmd, run, path)
	}
	r, err := inspect.NewReader(in, l, run)
	if errors.Is(err, inspect.ErrUnrecognised) {
		return fmt.Errorf("%s: %w; if it holds symbols, run gllcds decode first, or else say what it holds with --layer", path, err)
	} else if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	summary, err := inspect.List(cmd.Context(), cmd.OutOrStdout(), r, f.Options)
	if err != nil {
		return err
	}
	fmt.Fprintln(cmd.ErrOrStderr(), summary)
	if summary.Damaged() {
		return errFaults
	}
	return nil
}
