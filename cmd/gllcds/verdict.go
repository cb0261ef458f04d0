package main

import (
	"errors"
	"fmt"
	"io"
	"os"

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
	cmd.PreRunE = func(*cobra.Command, []string) error { return f.check() }
}

// check finds out before the work whether the report can be written.
func (f verdictFlags) check() error {
	switch {
	case f.junit == standardStream && f.json:
		return errors.New("--json and --junit - cannot share standard output")
	case f.junit == "" || f.junit == standardStream:
		return nil
	}
	if info, err := os.Stat(f.junit); err == nil && info.Mode().IsRegular() && info.Size() > 0 && !startsAsXML(f.junit) {
		return fmt.Errorf("--junit: %s exists and is not an earlier report: choose another name", f.junit)
	} else if err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil // a pipe must be opened only once
	}
	file, err := outdir.CreateFile(f.junit)
	if err == nil {
		file.Discard()
	}
	return err
}

func startsAsXML(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	var first [1]byte
	_, err = file.Read(first[:])
	return err == nil && first[0] == '<'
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
		err = outdir.Write(f.junit, report.WriteJUnit)
	}
	if err == nil && !passed {
		return errFaults
	}
	return err
}
