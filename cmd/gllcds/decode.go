package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/ground/receiver"
	"github.com/gllcds/gllcds/internal/decode/products"
	"github.com/gllcds/gllcds/internal/export/outdir"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

var decodeFolder = outdir.Kind{Noun: "an earlier decode", Marker: "decode.json", Patterns: products.Patterns}

// decodeRecord is the contents of decode.json.
type decodeRecord struct {
	Generator     string                   `json:"generator"`
	FormatVersion int                      `json:"format_version"`
	Profile       frame.Profile            `json:"profile"`
	Receiver      receiver.Summary         `json:"receiver"`
	Products      products.Summary         `json:"products"`
	Files         map[string]manifest.File `json:"files"`
}

type decodeFlags struct {
	output, format, manifest string
	only                     []string
	threads                  int
	json                     bool
}

func newDecode() *cobra.Command {
	var flags decodeFlags
	cmd := &cobra.Command{
		Use:   "decode FILE -o DIR",
		Short: "Decode channel symbols into frames, packets, pictures and tables",
		Long: `Decode channel symbols into frames, packets, pictures and tables.

FILE is a file of symbols, a SigMF recording of symbols, or - for standard input.
The decoder finds the code, symbol phase, polarity, scale and frames by itself,
and writes only frames that it trusts. Lost frames are reported, and are no error.

From a run's manifest it takes only what a ground station knows from the uplink:
the coding profile, the playback tables and the commutation maps.`,
		Example: `  gllcds decode out/symbols.bin -o back
  gllcds decode noisy.soft --manifest out/run.json -o back
  gllcds channel out --ebn0 0.5 --format i8 -o - | gllcds decode - --format i8 -o back`,
		Args: exactArgs("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error { return flags.decode(cmd, args[0]) },
	}
	f := cmd.Flags()
	f.StringVarP(&flags.output, "output", "o", "", "the folder to write")
	f.StringVar(&flags.format, "format", "", "packed, u8, i8, f32 or sigmf (default: by the extension, or else by the contents)")
	f.StringVar(&flags.manifest, "manifest", "", "the run's run.json (default: the one beside FILE, if any)")
	f.StringSliceVar(&flags.only, "only", nil, "write just these `PARTS`: "+phrase.Or(products.Parts))
	f.IntVar(&flags.threads, "threads", 0, "frames to decode at once (default: one for each core, up to 32)")
	f.BoolVar(&flags.json, "json", false, "print decode.json instead of a summary")
	completeWith(cmd, "format", []symbol.Format{symbol.Packed, symbol.U8, symbol.I8, symbol.F32, symbol.SigMF})
	completeWith(cmd, "only", products.Parts)
	return cmd
}

func (flags *decodeFlags) decode(cmd *cobra.Command, path string) error {
	parts, err := flags.check()
	if err != nil {
		return err
	}
	in, err := openSymbols(cmd, path, flags.format)
	if err != nil {
		return err
	}
	defer in.Close()
	m, err := findManifest(cmd, flags.manifest, path)
	if err != nil {
		return err
	}
	record := decodeRecord{Generator: manifest.Generator, FormatVersion: 1, Profile: frame.DefaultProfile()}
	if m != nil {
		record.Profile = m.Profile
	}

	dir, err := guard(cmd).Folder(flags.output, decodeFolder)
	if err != nil {
		return err
	}
	defer dir.Discard()
	out := products.New(dir.Create, m, parts...)
	defer out.Discard()

	log := logger(cmd)
	set, done := progress(cmd, "decoding", in.symbols)
	options := receiver.Options{Format: in.format, Profile: record.Profile, Threads: flags.threads, Log: log, Progress: set}
	witness := m.Witness()
	sink := receiver.Sink{Frame: func(f receiver.Frame) error { witness.See(f.Bytes); return out.AddFrame(f.Bytes) }, TDM: out.AddTDM}
	record.Receiver, err = receiver.Decode(cmd.Context(), in, options, sink)
	done()
	if err != nil {
		return fmt.Errorf("decoding %s: %w", in.name, err)
	}
	if record.Products, err = out.Close(cmd.Context()); err != nil {
		return err
	}
	record.Products.Warnings = append(record.Products.Warnings, foreignManifest(m, witness, path)...)
	if err := record.commit(dir); err != nil {
		return err
	}
	for _, warning := range slices.Concat(record.Receiver.Warnings, record.Products.Warnings) {
		log.Warn(warning)
	}
	if flags.json {
		return printJSON(cmd, record)
	}
	_, err = io.WriteString(cmd.OutOrStdout(), record.text(flags.output))
	return err
}

func (flags *decodeFlags) check() ([]products.Part, error) {
	switch {
	case flags.output == "" || flags.output == standardStream:
		return nil, errors.New("decode writes a folder: name it with -o DIR")
	case flags.threads < 0:
		return nil, fmt.Errorf("--threads %d is negative", flags.threads)
	}
	return choose("only", flags.only, products.Parts)
}

func (r *decodeRecord) commit(dir *outdir.Dir) error {
	r.Files = dir.Files()
	text, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	if err := dir.WriteFile(decodeFolder.Marker, append(text, '\n')); err != nil {
		return err
	}
	return dir.Commit()
}

func (r *decodeRecord) text(folder string) string {
	var packets int64
	for _, n := range r.Products.Packets {
		packets += n
	}
	return fmt.Sprintf("%spackets    %d\npictures   %d\nwritten to %s\n", r.Receiver, packets, r.Products.Pictures, folder)
}
