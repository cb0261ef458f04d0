package main

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/validate/conform"
	"github.com/gllcds/gllcds/internal/validate/vectors"
)

type conformFlags struct {
	from, to, format string
	cases, skip      []string
	jobs             int
	conform.Program
	verdictFlags
}

func newConform() *cobra.Command {
	var f conformFlags
	cmd := &cobra.Command{
		Use:   "conform --exec 'DECODER {in} {out}' --from LAYER --to LAYER",
		Short: "Run a decoder on the test cases, and say which it fails and why",
		Long: `Conform runs a shell command once for each case of gllcds vectors that tests a stage between
the two layers. {in} stands for the input's path; without it the input is on standard input.
{out} stands for a file to write, or a folder in which to write the layer's file, such as frames.bin;
without it the output is taken from standard output. It exits with status 1 if any case fails.`,
		Example: `  gllcds conform --exec './decoder {in} {out}' --from symbols --to frames --format i8
  gllcds conform --exec 'python3 extract.py' --from vcdus --to packets --junit conform.xml
  gllcds conform --exec './frame-sync' --from tdm --to tdm
  gllcds conform --exec 'gllcds decode {in} -o {out}' --from symbols --to packets`,
		Args: exactArgs(),
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.Command, "exec", "", "the shell `COMMAND` that runs the decoder")
	flags.StringVar(&f.from, "from", string(layer.Symbols), "the `LAYER` that it reads: symbols, frames, vcdus or tdm")
	flags.StringVar(&f.to, "to", string(layer.Packets), "the `LAYER` that it writes: frames, vcdus, packets or tdm")
	flags.StringVar(&f.format, "format", string(symbol.Packed), "the `FORMAT` of its symbols: packed, u8, i8 or f32")
	flags.DurationVar(&f.Timeout, "timeout", time.Minute, "the time limit `D` of each case")
	flags.IntSliceVar(&f.Statuses, "allow-status", nil, "the exit `STATUSES` besides 0 that do not fail a case")
	flags.StringSliceVar(&f.cases, "case", []string{"*"}, "run only the cases with these `NAMES`, which may hold * and ?")
	flags.StringSliceVar(&f.skip, "skip", nil, "skip the cases with these `NAMES`")
	flags.IntVar(&f.jobs, "jobs", 1, "run `N` cases at once")
	f.register(cmd)
	completeWith(cmd, "from", vectors.Inputs)
	completeWith(cmd, "to", vectors.Outputs)
	completeWith(cmd, "format", vectors.Formats)
	completeWith(cmd, "case", vectors.Names())
	completeWith(cmd, "skip", vectors.Names())
	return cmd
}

func (f *conformFlags) suite() (s conform.Suite, err error) {
	switch {
	case strings.TrimSpace(f.Command) == "":
		return s, errors.New("name the decoder with --exec, such as --exec './decoder {in} {out}'")
	case f.Timeout <= 0 || f.jobs < 1:
		return s, errors.New("--timeout and --jobs must be above 0")
	}
	s.Jobs = f.jobs
	if s.From, err = layer.Parse(f.from, vectors.Inputs...); err != nil {
		return s, fmt.Errorf("--from: %w", err)
	}
	if s.To, err = layer.Parse(f.to, vectors.Outputs...); err != nil {
		return s, fmt.Errorf("--to: %w", err)
	}
	if s.Cases, err = vectors.Select(f.cases...); err != nil {
		return s, fmt.Errorf("--case: %w", err)
	}
	if s.Skip, err = vectors.Select(f.skip...); err != nil {
		return s, fmt.Errorf("--skip: %w", err)
	}
	format, err := parseVectorFormat(f.format)
	if s.From == layer.Symbols {
		s.Format = format
	}
	return s, err
}

func (f *conformFlags) run(cmd *cobra.Command) error {
	suite, err := f.suite()
	if err != nil {
		return err
	}
	if f.printsText() {
		suite.Done = conform.Printer(cmd.OutOrStdout())
	}
	report, err := suite.Run(cmd.Context(), f.Decode)
	if err != nil {
		return err
	}
	return printJudgement(cmd, f.verdictFlags, report, report.Failed == 0, func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "\n%s\n", report)
		return err
	})
}
