package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/internal/export/outdir"
)

// verdictFlags chooses the forms in which score and conform report.
type verdictFlags struct {
	json  bool
	junit string
}

func (f *verdictFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.json, "json", false, "print the report as JSON")
	cmd.Flags().StringVar(&f.junit, "junit", "", "also write the report to `FILE` as JUnit XML")
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error { return f.check(cmd) }
}

// check finds out before the work whether the report can be written.
func (f verdictFlags) check(cmd *cobra.Command) error {
	switch {
	case f.junit == standardStream && f.json:
		return errors.New("--json and --junit - cannot share standard output")
	case f.junit == "" || f.junit == standardStream:
		return nil
	}
	if head := outdir.Head(f.junit); len(head) > 0 && !bytes.Contains(head, []byte("<testsuite")) {
		return fmt.Errorf("--junit: %s exists and is not an earlier report: choose another name", f.junit)
	}
	return guard(cmd).Check(f.junit)
}

// printsText reports whether standard output is for people.
func (f verdictFlags) printsText() bool { return !f.json && f.junit != standardStream }

// printJudgement writes a report in the chosen forms, and returns errFaults unless it passed.
func printJudgement[R interface{ WriteJUnit(io.Writer) error }](cmd *cobra.Command, f verdictFlags, report R, passed bool, text func(io.Writer) error) error {
	var err error
	switch {
	case f.json:
		err = printJSON(cmd, report)
	case f.printsText():
		err = text(cmd.OutOrStdout())
	default:
		err = report.WriteJUnit(cmd.OutOrStdout())
	}
	if err == nil && f.junit != "" && f.junit != standardStream {
		err = guard(cmd).Write(f.junit, report.WriteJUnit)
	}
	if err == nil && !passed {
		return errFaults
	}
	return err
}
