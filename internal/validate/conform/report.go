package conform

import (
	"fmt"
	"io"
	"strings"

	"github.com/gllcds/gllcds/internal/files/junit"
)

// Report is the outcome of a whole run.
type Report struct {
	Task
	Passed  int      `json:"passed"`
	Failed  int      `json:"failed"`
	Skipped int      `json:"skipped"`
	Cases   []Result `json:"cases"`
}

func (r *Report) add(result Result) {
	r.Cases = append(r.Cases, result)
	*map[Status]*int{Passed: &r.Passed, Failed: &r.Failed, Skipped: &r.Skipped}[result.Status]++
}

// String returns the verdict in a line.
func (r *Report) String() string {
	verdict := "PASS"
	if r.Failed > 0 {
		verdict = "FAIL"
	}
	return fmt.Sprintf("%s: from %s to %s, %d passed, %d failed, %d skipped", verdict, r.From, r.To, r.Passed, r.Failed, r.Skipped)
}

// Printer returns a Suite's Done that writes a line for each case and, under a
// failure, the reasons. A decoder that keeps ending in the same way has them shown once.
func Printer(w io.Writer) func(Result) error {
	var previous Failure
	return func(r Result) error {
		text := "pass  " + r.Name
		switch failure := (Failure{r.Reason, r.Stderr}); {
		case r.Status == Skipped:
			text = fmt.Sprintf("skip  %s (%s)", r.Name, r.Reason)
		case r.Status == Failed && r.Score == nil && failure == previous:
			text = "FAIL  " + r.Name + ": likewise"
		case r.Status == Failed:
			text, previous = strings.Join(append([]string{"FAIL  " + r.Name + ": " + r.Reason}, r.details()...), "\n      "), failure
		}
		_, err := fmt.Fprintln(w, text)
		return err
	}
}

func (r Result) details() []string {
	lines := []string{"the case: " + r.About}
	if r.Score != nil {
		lines = append(lines, r.Score.Faults()...)
	}
	for line := range strings.Lines(r.Stderr) {
		lines = append(lines, "stderr: "+strings.TrimRight(line, "\n"))
	}
	return lines
}

// WriteJUnit writes a test for each case.
func (r *Report) WriteJUnit(w io.Writer) error {
	var cases []junit.Case
	for _, result := range r.Cases {
		c := junit.Case{Name: result.Name, Class: fmt.Sprintf("gllcds.conform.%s-to-%s", r.From, r.To), Seconds: result.Seconds}
		switch result.Status {
		case Failed:
			c.Failure = &junit.Note{Message: result.Reason, Details: strings.Join(result.details(), "\n")}
		case Skipped:
			c.Skipped = &junit.Note{Message: result.Reason}
		default:
		}
		cases = append(cases, c)
	}
	return junit.Write(w, "gllcds conform", cases)
}
