package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/ground/score"
	"github.com/gllcds/gllcds/internal/validate/vectors"
)

type scoreFlags struct {
	log string
	verdictFlags
	score.Options
}

func newScore() *cobra.Command {
	var f scoreFlags
	cmd := &cobra.Command{
		Use:   "score DIR (--frames FILE | --vcdus FILE | --packets FILE | --tdm FILE)",
		Short: "Compare a decoder's frames, VCDUs, packets or TDM frames with what a run sent",
		Long: `Score counts what is right, missing, wrong but accepted, repeated, out of order and invented,
shows each first difference by field name, and names the likely cause. With the channel's log it
excuses what the channel spoiled. DIR is the folder of a run, or of one case of gllcds vectors.
For --tdm it may also be the low-rate.bin, ehr.bin or tape.bin of a run.
It exits with status 1 if it finds a fault, and 2 if there was nothing to test.`,
		Example: `  gllcds score out --frames mine.bin
  gllcds score out --packets mine.bin --log noisy.soft.log.json --junit score.xml
  gllcds score out/tape.bin --tdm mine.bin`,
		Args: exactArgs("DIR"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	for _, l := range vectors.Outputs {
		flags.String(string(l), "", fmt.Sprintf("the `FILE` of the decoder's %ss, end to end", l.Noun()))
	}
	flags.StringVar(&f.log, "log", "", "the log `FILE` that gllcds channel wrote beside its output")
	flags.Int64Var(&f.MaxLost, "max-lost", 0, "pass with up to `N` units lost")
	flags.BoolVar(&f.Strict, "strict", false, "count marginal units as lost: excuse only what nobody could have decoded")
	flags.IntVar(&f.Show, "show", 5, "list up to `N` findings of each kind")
	f.register(cmd)
	return cmd
}

func (f *scoreFlags) run(cmd *cobra.Command, dir string) error {
	var layers []layer.Layer
	for _, l := range vectors.Outputs {
		if cmd.Flags().Changed(string(l)) {
			layers = append(layers, l)
		}
	}
	if len(layers) != 1 {
		return errors.New("give the decoder's output with exactly one of --frames, --vcdus, --packets and --tdm")
	}
	if f.MaxLost < 0 || f.Show < 0 {
		return errors.New("--max-lost and --show cannot be negative")
	}
	path := cmd.Flag(string(layers[0])).Value.String()
	output, err := openInput(cmd, path)
	if err != nil {
		return err
	}
	defer output.Close()
	guard(cmd).Reads(dir, f.log)
	truth, err := f.openTruth(cmd, dir, layers[0])
	if err != nil {
		return err
	}
	defer truth.Close()
	report, err := truth.Score(cmd.Context(), output, f.Options)
	if errors.Is(err, score.ErrUntested) {
		path = dir
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return printJudgement(cmd, f.verdictFlags, report, report.Passed, report.WriteText)
}

func (f *scoreFlags) openTruth(cmd *cobra.Command, dir string, l layer.Layer) (_ *score.Truth, err error) {
	if _, err := os.Stat(filepath.Join(dir, vectors.CaseName)); err == nil {
		if f.log != "" {
			return nil, fmt.Errorf("%s is a test case, which has been through no channel: leave out --log", dir)
		}
		data, err := vectors.Open(dir)
		if err != nil {
			return nil, err
		}
		return data.Truth(l)
	}
	var log *channel.Log
	if f.log != "" {
		if log, err = channel.ReadLog(f.log); err != nil {
			return nil, err
		}
	}
	return score.Open(cmd.Context(), dir, l, log)
}
