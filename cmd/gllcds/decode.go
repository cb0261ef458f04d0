package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/ground/receiver"
	"github.com/gllcds/gllcds/internal/decode/products"
	"github.com/gllcds/gllcds/internal/export/outdir"
	"github.com/gllcds/gllcds/internal/files/sample"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

var decodeFolder = outdir.Kind{Noun: "an earlier decode", Marker: "decode.json", Patterns: products.Patterns, Quick: true}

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
	output, manifest, layer string
	only                    []string
	json, vicar             bool
	subcarrier              float64
	options                 receiver.Options
}

func newDecode() *cobra.Command {
	var flags decodeFlags
	cmd := &cobra.Command{
		Use:   "decode INPUT... -o DIR",
		Short: "Decode recordings of the downlink into frames, packets, pictures and tables",
		Long: `Decode recordings of the downlink into frames, packets, pictures and tables.

An INPUT holds symbols or baseband samples: a raw file, a WAV file or a SigMF
recording, compressed or not; a folder or an archive of them; or - for standard
input. The decoder finds the levels, code, polarity and frames by itself, and
writes only frames that it trusts. Lost frames are reported, and are no error.
TDM without a code is found too, as in a run's tape.bin, low-rate.bin and ehr.bin.

Several recordings become one downlink, with each frame once and in the order
sent. Where they overlap and none decodes alone, their symbols are added.

From a run's manifest it takes only what a ground station knows from the uplink:
the settings of the codes, those of each playback, and the maps of engineering data.`,
		Example: `  gllcds decode out/symbols.bin -o back
  gllcds decode goldstone.wav canberra.sigmf --manifest out/run.json -o back
  gllcds decode pass.cu8.zst --sample-rate 250000 -o back
  gllcds stream one-picture --layer symbols --to - | gllcds decode - -o - --layer packets | your-program`,
		RunE: flags.decode,
	}
	f, o := cmd.Flags(), &flags.options
	f.StringVarP(&flags.output, "output", "o", "", "the folder `DIR` to write, or - to send one --layer to standard output as it is decoded")
	f.StringVar(&flags.layer, "layer", "", "with -o -, the `LAYER` to send: "+phrase.Or(decodedLayers))
	f.StringVar((*string)(&o.Format), "format", "", "the `TYPE` of raw samples, such as packed, i8, f32, cu8 or cf32 (default: by the extension, or else by the contents)")
	f.BoolVar(&o.Merge, "merge", false, "give each frame once and in the order sent, even from one recording")
	f.Float64Var(&o.SampleRate, "sample-rate", 0, "the recordings' sample rate in `HZ` (default: from their metadata)")
	f.Float64Var(&flags.subcarrier, "subcarrier", 0, "the subcarrier's frequency in `HZ`, or 0 for none (default: found from the signal)")
	f.IntVar((*int)(&o.Rate), "rate", 0, "the bit rate, in `BPS` (default: found from the signal)")
	f.StringVar(&flags.manifest, "manifest", "", "the run's run.json, as a `FILE` (default: the one beside an INPUT, if any)")
	f.StringSliceVar(&flags.only, "only", nil, "write just these `PARTS`: "+phrase.Or(products.Parts))
	f.BoolVar(&flags.vicar, "vicar", false, "write each picture as VICAR too, with its clock, Q and missing lines")
	f.IntVar(&o.Threads, "threads", 0, "decode `N` frames at once (default: one for each core, up to 32)")
	f.BoolVar(&flags.json, "json", false, "print decode.json instead of a summary")
	completeWith(cmd, "format", sample.Names)
	completeWith(cmd, "layer", decodedLayers)
	completeWith(cmd, "only", products.Parts)
	return cmd
}

func (flags *decodeFlags) decode(cmd *cobra.Command, paths []string) error {
	if err := flags.check(cmd, paths); err != nil {
		return err
	}
	m, err := manifestOfInputs(cmd, flags.manifest, paths)
	if err != nil {
		return err
	}
	o := &flags.options
	if o.Log, o.Profile = logger(cmd), frame.DefaultProfile(); m != nil {
		o.Profile = m.Profile
	}
	if cmd.Flags().Changed("subcarrier") {
		o.Subcarrier = &flags.subcarrier
	}
	guard(cmd).Reads(paths...)
	if flags.output == standardStream {
		return flags.toPipe(cmd, paths)
	}
	return flags.toFolder(cmd, paths, m)
}

func (flags *decodeFlags) check(cmd *cobra.Command, paths []string) error {
	const fastest tdm.Rate = 1_000_000
	switch o, piped := flags.options, flags.output == standardStream; {
	case len(paths) == 0:
		return fmt.Errorf("INPUT is missing; usage: %s", cmd.UseLine())
	case flags.output == "" || piped && flags.layer == "":
		return fmt.Errorf("name a folder with -o DIR, or give -o - and --layer %s", phrase.Or(decodedLayers))
	case !piped && flags.layer != "":
		return errors.New("--layer goes with -o -: a folder gets every layer, or those of --only")
	case piped && flags.vicar:
		return errors.New("--vicar is for a folder: with -o -, standard output carries the --layer")
	case piped && (flags.json || flags.only != nil):
		return errors.New("--json and --only are for a folder: with -o -, standard output carries the --layer")
	case piped && isTerminal(cmd.OutOrStdout()):
		return errBinaryToTerminal
	case slices.Contains(paths[slices.Index(paths, standardStream)+1:], standardStream):
		return errors.New("standard input can be read only once")
	case o.Threads < 0:
		return fmt.Errorf("--threads %d is negative", o.Threads)
	case cmd.Flags().Changed("sample-rate") && !(o.SampleRate > 0 && o.SampleRate <= 1e9):
		return fmt.Errorf("--sample-rate %g is not between 0 and 10^9 Hz", o.SampleRate)
	case cmd.Flags().Changed("rate") && (o.Rate <= 0 || o.Rate > fastest):
		return fmt.Errorf("--rate %d is not a bit rate, such as 160", o.Rate)
	case !(flags.subcarrier >= 0):
		return fmt.Errorf("--subcarrier %g is not a frequency, or 0 for none", flags.subcarrier)
	}
	return nil
}

// manifestOfInputs takes the first that it finds: in a folder of recordings, or beside an input.
func manifestOfInputs(cmd *cobra.Command, named string, paths []string) (m *manifest.Manifest, err error) {
	for _, path := range slices.Sorted(slices.Values(paths)) {
		if info, statErr := os.Stat(path); statErr == nil && info.IsDir() {
			m, err = findManifest(cmd, named, filepath.Join(path, manifest.Name))
			path = filepath.Join(path, "..", manifest.Name)
		}
		if m == nil && err == nil {
			m, err = findManifest(cmd, named, path)
		}
		if m != nil || err != nil {
			break
		}
	}
	return m, err
}

// receive runs the receiver, with a progress bar unless it is live.
func (flags *decodeFlags) receive(cmd *cobra.Command, paths []string, sink receiver.Sink) (receiver.Summary, error) {
	o, inputs := flags.options, make([]receiver.Input, len(paths))
	for i, path := range paths {
		if inputs[i].Name = path; path == standardStream {
			inputs[i] = receiver.Input{Name: "standard input", Reader: cmd.InOrStdin()}
		}
	}
	var set func(int64)
	done := func() {}
	defer func() { done() }()
	o.Progress = func(read, size int64) {
		if set == nil {
			set, done = progress(cmd, "decoding", size)
		}
		set(read)
	}
	if info, err := os.Stat(paths[0]); flags.output == standardStream && (err != nil || !info.Mode().IsRegular()) {
		o.Live, o.Progress = true, nil
	}
	return receiver.DecodeAll(cmd.Context(), inputs, o, sink)
}

func (flags *decodeFlags) toPipe(cmd *cobra.Command, paths []string) error {
	l, err := layer.Parse(flags.layer, decodedLayers...)
	if err != nil {
		return fmt.Errorf("--layer: %w", err)
	}
	log := flags.options.Log
	summary, err := flags.receive(cmd, paths, layerSink(cmd.OutOrStdout(), l, func(err error) { log.Warn(err.Error()) }))
	if err != nil {
		return err
	}
	for _, warning := range summary.Warnings {
		log.Warn(warning)
	}
	_, err = io.WriteString(cmd.ErrOrStderr(), summary.String())
	return err
}

func (flags *decodeFlags) toFolder(cmd *cobra.Command, paths []string, m *manifest.Manifest) error {
	parts, err := choose("only", flags.only, products.Parts)
	if err != nil {
		return err
	}
	if flags.vicar && parts == nil {
		parts = products.Parts
	} else if flags.vicar {
		parts = append(parts, products.VICAR)
	}
	dir, err := guard(cmd).Folder(flags.output, decodeFolder)
	if err != nil {
		return err
	}
	defer dir.Discard()
	out := products.New(dir.Create, m, parts...)
	defer out.Discard()
	var list *frameList
	if parts == nil || slices.Contains(parts, products.Part(layer.Frames)) {
		file, err := dir.Create("frames.csv")
		if err != nil {
			return err
		}
		list = newFrameList(file)
	}

	record, witness := decodeRecord{Generator: manifest.Generator, FormatVersion: 1, Profile: flags.options.Profile}, m.Witness()
	record.Receiver, err = flags.receive(cmd, paths, receiver.Sink{TDM: out.AddTDM, Frame: func(f receiver.Frame) error {
		witness.See(f.Bytes)
		list.add(f)
		return out.AddFrame(f.Bytes)
	}})
	if err := cmp.Or(err, list.close()); err != nil {
		return err
	}
	if record.Products, err = out.Close(cmd.Context()); err != nil {
		return err
	}
	for _, in := range record.Receiver.Inputs {
		paths = append(paths, in.Name)
	}
	record.Products.Warnings = append(record.Products.Warnings, foreignManifest(m, witness, paths...)...)
	if err := record.commit(dir); err != nil {
		return err
	}
	for _, warning := range slices.Concat(record.Receiver.Warnings, record.Products.Warnings) {
		flags.options.Log.Warn(warning)
	}
	if flags.json {
		return printJSON(cmd, record)
	}
	_, err = io.WriteString(cmd.OutOrStdout(), record.text(flags.output))
	return err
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
	var frames string
	if p := r.Products; p.TDMFrames+p.CutTDMFrames > 0 {
		frames = fmt.Sprintf("TDM frames %d whole, %d cut\n", p.TDMFrames, p.CutTDMFrames)
	}
	return fmt.Sprintf("%s%spackets    %d\npictures   %d\nwritten to %s\n", r.Receiver, frames, packets, r.Products.Pictures, folder)
}
