package main

import (
	"errors"
	"fmt"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/internal/export/outdir"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/validate/vectors"
)

var vectorsFolder = outdir.Kind{Noun: "earlier test vectors", Marker: vectors.IndexName, Patterns: vectors.Patterns}

func newVectors() *cobra.Command {
	var (
		dir               string
		list              bool
		patterns, formats []string
	)
	cmd := &cobra.Command{
		Use:   "vectors -o DIR",
		Short: "Write small named test cases for decoders, with input and expected output at every layer",
		Example: `  gllcds vectors -o suite
  gllcds vectors --list
  gllcds vectors -o suite --case 'pointer-*' --format f32`,
		Args: exactArgs(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			cases, err := vectors.Select(patterns...)
			switch {
			case err != nil:
				return fmt.Errorf("--case: %w", err)
			case list:
				return listCases(cmd, cases)
			case dir == "" || dir == standardStream:
				return errors.New("name a folder for the cases with -o, or see them with --list")
			}
			return writeVectors(cmd, dir, cases, formats)
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&dir, "output", "o", "", "the folder `DIR` to write")
	flags.BoolVar(&list, "list", false, "print each case's name and what it tests")
	flags.StringSliceVar(&patterns, "case", []string{"*"}, "only the cases with these `NAMES`, which may hold * and ?")
	flags.StringSliceVar(&formats, "format", []string{string(symbol.Packed), string(symbol.I8)}, "the symbol `FORMATS` to write: packed, u8, i8, f32")
	cmd.MarkFlagsMutuallyExclusive("output", "list")
	completeWith(cmd, "case", vectors.Names())
	completeWith(cmd, "format", vectors.Formats)
	return cmd
}

func listCases(cmd *cobra.Command, cases []vectors.Case) error {
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, c := range cases {
		fmt.Fprintf(table, "%s\t%s\n", c.Name, c.About)
	}
	return table.Flush()
}

func parseVectorFormat(name string) (symbol.Format, error) {
	f, err := symbol.ParseFormat(name)
	if err == nil && !slices.Contains(vectors.Formats, f) {
		err = fmt.Errorf("the test cases come only as %s", phrase.Or(vectors.Formats))
	}
	if err != nil {
		return "", fmt.Errorf("--format: %w", err)
	}
	return f, nil
}

func writeVectors(cmd *cobra.Command, path string, cases []vectors.Case, formatNames []string) error {
	if len(cases) == 0 || len(formatNames) == 0 {
		return errors.New("--case and --format cannot be empty")
	}
	var formats []symbol.Format
	for _, name := range formatNames {
		f, err := parseVectorFormat(name)
		if err != nil {
			return err
		}
		formats = append(formats, f)
	}
	dir, err := guard(cmd).Folder(path, vectorsFolder)
	if err != nil {
		return err
	}
	defer dir.Discard()
	err = vectors.Write(cmd.Context(), cases, formats, dir.WriteFile)
	if err == nil {
		err = dir.Commit()
	}
	if err == nil {
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s to %s. gllcds conform runs a decoder on all; gllcds score judges its output for one.\n", phrase.Count(len(cases), "case"), path)
	}
	return err
}
