package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/plan"
)

func newPlan() *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:   "plan SCENARIO -o FILE",
		Short: "Add the rate changes, pauses, dumps and flushes that make a scenario fly",
		Long: `Turn a scenario of formats, recordings and playbacks into a sequence that fits its link to Earth.

The result is your text, with the added commands marked. Planning that again replaces them.
If something does not fit, the best plan is still written, and the exit status is 1.`,
		Example: `  gllcds plan orbit -o planned.toml
  gllcds plan mine.toml -o - | gllcds run - -o out`,
		Args:              exactArgs("SCENARIO"),
		ValidArgsFunction: completeScenario,
		RunE:              func(cmd *cobra.Command, args []string) error { return writePlan(cmd, args[0], output) },
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "write the planned scenario to `FILE`; - for standard output")
	return cmd
}

func writePlan(cmd *cobra.Command, arg, output string) error {
	if output == "" {
		return errors.New("name the file to write with -o FILE, or - for standard output")
	}
	saved, err := readScenario(cmd, arg)
	if err != nil {
		return err
	}
	request, err := plan.Read(saved.name, saved.dir, saved.data)
	if err != nil {
		return err
	}
	noteScenario(cmd, request.Scenario)
	if err := checkScenarioOutput(cmd, output); err != nil {
		return err
	}
	library, err := loadLibrary(cmd, request.Scenario)
	if err != nil {
		return err
	}
	name, summary := output, cmd.OutOrStdout()
	if output == standardStream {
		name, summary = "standard output", cmd.ErrOrStderr()
	}
	p, err := request.Plan(cmd.Context(), library, name, filepath.Dir(output))
	if err != nil {
		return err
	}
	if err := guard(cmd).Write(output, func(w io.Writer) error { _, err := w.Write(p.Text); return err }); err != nil {
		return err
	}
	if printPlan(summary, p); len(p.Findings) > 0 {
		return errFaults
	}
	return nil
}

func printPlan(w io.Writer, p *plan.Plan) {
	s, counts := p.Scenario, map[string]int{}
	for _, c := range p.Added {
		counts[c.Op.Name()]++
	}
	fmt.Fprintf(w, "%s: %s added", s.File, phrase.Count(len(p.Added), "command"))
	separator := ":"
	for _, op := range slices.Sorted(maps.Keys(counts)) {
		fmt.Fprintf(w, "%s %d %s", separator, counts[op], op)
		separator = ","
	}
	if p.Share == 0 {
		fmt.Fprintln(w, "\nno frame is sent: that needs a packet mode, such as AL4, at a time when a station can hear it")
	} else {
		fmt.Fprintf(w, "\nthe downlink carries %.1f%% of the bits that the link supports with these formats\n", 100*p.Share)
		fmt.Fprintf(w, "on average it has %.1f bps for science, of which real-time science would take %.1f\n", p.Carried, p.Collected)
	}
	if p.Displaced {
		fmt.Fprintln(w, "that leaves too little for playback, so real-time science is dumped to tape to make way")
	}
	for _, line := range slices.Sorted(maps.Keys(p.Q)) {
		fmt.Fprintf(w, "the playback of line %d has q = %d\n", line, p.Q[line])
	}
	if len(p.Findings) > 0 {
		fmt.Fprintln(w, "This does not fit:")
	}
	printFindings(w, p.Findings)
	printNotes(w, s, p.Notes)
	fmt.Fprintf(w, "%s in %s; packets: %s\n", phrase.Count(len(p.Findings), "finding"), s.Duration, fates(p.Totals))
	if len(p.Recordings) > 0 {
		fmt.Fprintln(w, recorded(p.Recordings))
	}
}
