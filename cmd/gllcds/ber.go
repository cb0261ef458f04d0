package main

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/internal/export/outdir"
	"github.com/gllcds/gllcds/internal/files/textfile"
	"github.com/gllcds/gllcds/internal/validate/ber"
)

const maxResultSize = 16 << 20

func newBER() *cobra.Command {
	var out berOutput
	var o ber.Options
	var levels, shard, decoder string
	cmd := &cobra.Command{
		Use:   "ber --ebn0 FROM:TO:STEP",
		Short: "Measure the decoder's error rates against Eb/N0",
		Long: `Measure the decoder's error rates against Eb/N0, with 95% confidence intervals.

Random frames go through Gaussian noise into the whole receiver, or into a Viterbi
decoder alone. The result is CSV on standard output or, with -o, in a file.
The same seed gives the same counts on any machine, however the work is sharded.`,
		Example: `  gllcds ber --ebn0 0.1:0.5:0.1 --frames 2000 -o ber.csv --plot ber.svg
  gllcds ber --decoder viterbi7 --ebn0 2:4:1
  gllcds ber --ebn0 0.3 --frames 100000 --shard 2/8 -o part2.csv`,
		Args: exactArgs(),
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if levels == "" {
				return errors.New("--ebn0 is missing: give FROM:TO:STEP in dB, such as 0.1:0.5:0.1, or one value")
			}
			if o.Levels, err = ber.ParseLevels(levels); err != nil {
				return fmt.Errorf("--ebn0: %w", err)
			}
			if o.Shard, err = ber.ParseShard(shard); err != nil {
				return err
			}
			if o.Decoder, err = ber.ParseDecoder(decoder); err != nil {
				return err
			}
			if err := o.Check(); err != nil {
				return err
			}
			return out.write(cmd, func() ([]ber.Point, error) {
				var done func()
				o.Progress, done = progress(cmd, "measuring", o.Work())
				defer done()
				return ber.Measure(cmd.Context(), o)
			})
		},
	}
	f := cmd.Flags()
	f.StringVar(&levels, "ebn0", "", "the `LEVELS` of Eb/N0 in dB: FROM:TO:STEP, or one value")
	f.Int64Var(&o.Frames, "frames", 200, "send `N` frames at each level, over all shards")
	f.StringVar(&shard, "shard", "1/1", "do only the part `I/N` of the work, for gllcds ber merge")
	f.StringVar(&decoder, "decoder", string(ber.Full), fmt.Sprintf("the `DECODER` to measure: one of %v", ber.Decoders))
	f.Uint64Var(&o.Seed, "seed", 1, "the seed `N` of the data and the noise")
	f.IntVar(&o.Threads, "threads", 0, "decode `N` blocks of frames at once (default: one for each core)")
	completeWith(cmd, "decoder", ber.Decoders)
	out.addFlags(cmd)
	cmd.AddCommand(newBERMerge())
	return cmd
}

func newBERMerge() *cobra.Command {
	var out berOutput
	cmd := &cobra.Command{
		Use:     "merge FILE...",
		Short:   "Merge the results of shards, levels and decoders",
		Example: "  gllcds ber merge part*.csv -o ber.csv --plot ber.svg",
		RunE: func(cmd *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return fmt.Errorf("FILE is missing; usage: %s", cmd.UseLine())
			}
			guard(cmd).Reads(paths...)
			return out.write(cmd, func() (points []ber.Point, err error) {
				for _, path := range paths {
					if points, err = mergeResult(cmd, points, path); err != nil {
						return nil, err
					}
				}
				if i := slices.IndexFunc(points, func(p ber.Point) bool { return !p.Shard.Whole() }); i >= 0 {
					logger(cmd).Warn(fmt.Sprintf("shards are missing: %s dB has only %s", points[i].Level, points[i].Shard))
				}
				return points, nil
			})
		},
	}
	out.addFlags(cmd)
	return cmd
}

func mergeResult(cmd *cobra.Command, points []ber.Point, path string) ([]ber.Point, error) {
	in, err := openInput(cmd, path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	var text string
	var more []ber.Point
	data, err := textfile.ReadAll(in, maxResultSize)
	if err == nil {
		text, err = textfile.Decode(data)
	}
	if err == nil {
		more, err = ber.ParseCSV(text)
	}
	if err == nil {
		points, err = ber.Merge(points, more...)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return points, nil
}

// berOutput is where results go.
type berOutput struct{ csv, plot string }

func (o *berOutput) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&o.csv, "output", "o", standardStream, "write the CSV to `FILE`, and print a table")
	cmd.Flags().StringVar(&o.plot, "plot", "", "also draw the curve, to a .svg, .png or .pdf `FILE`")
}

// write opens its files before it asks for the points, which may take hours.
func (o *berOutput) write(cmd *cobra.Command, measure func() ([]ber.Point, error)) error {
	type writer func(io.Writer, []ber.Point) error
	type output struct {
		path  string
		write writer
		file  *outdir.File
	}
	var outputs []output
	show := ber.WriteCSV
	if o.csv != standardStream {
		outputs, show = append(outputs, output{path: o.csv, write: ber.WriteCSV}), ber.WriteTable
	}
	if o.plot != "" {
		format, err := ber.PlotFormat(o.plot)
		if err != nil {
			return err
		}
		outputs = append(outputs, output{path: o.plot, write: func(w io.Writer, p []ber.Point) error { return ber.WritePlot(w, format, p) }})
	}
	for i := range outputs {
		file, err := guard(cmd).File(outputs[i].path)
		if err != nil {
			return err
		}
		defer file.Discard()
		outputs[i].file = file
	}
	points, err := measure()
	if err != nil {
		return err
	}
	// A full disk must not take the results with it, nor a closed pipe the files.
	for _, out := range outputs {
		failure := out.write(out.file, points)
		if failure == nil {
			failure = out.file.Commit()
		}
		err = errors.Join(err, failure)
	}
	return errors.Join(err, show(cmd.OutOrStdout(), points))
}
