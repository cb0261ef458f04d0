package score

import (
	"fmt"
	"io"
	"strings"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/internal/files/junit"
)

// Outcome is what became of a unit that was sent, or what a piece of the output is.
type Outcome uint8

// The outcomes. Lost, Marginal and Undecodable are the ways to be missing.
const (
	Right Outcome = iota
	Wrong
	Invented
	Repeated
	OutOfOrder
	Lost
	Marginal
	Undecodable
	Noisy
)

var faults = []Outcome{Wrong, Invented, Repeated, OutOfOrder, Lost, Marginal}

var outcomeNames = [...]string{"right", "wrong", "invented", "repeated", "out of order", "lost", "marginal", "undecodable", "noisy"}

// String returns the outcome's word.
func (o Outcome) String() string { return outcomeNames[o] }

// MarshalText returns the key of the outcome's count in a Report.
func (o Outcome) MarshalText() ([]byte, error) {
	return []byte(strings.ReplaceAll(o.String(), " ", "_")), nil
}

// Report is the verdict on one output.
type Report struct {
	Layer     layer.Layer `json:"layer"`
	Passed    bool        `json:"passed"`
	Sent      int64       `json:"sent"`
	Delivered int64       `json:"delivered"` // the sum of the next six

	Right      int64 `json:"right"`
	Wrong      int64 `json:"wrong"`
	Invented   int64 `json:"invented"`
	Repeated   int64 `json:"repeated"`
	OutOfOrder int64 `json:"out_of_order"`
	Noisy      int64 `json:"noisy,omitempty"` // TDM frames with errors that the channel made, which is no fault

	Missing     int64 `json:"missing"`     // the sum of the next three
	Lost        int64 `json:"lost"`        // though the channel left them clear
	Marginal    int64 `json:"marginal"`    // damaged so that a sound decoder may lose them
	Undecodable int64 `json:"undecodable"` // by anybody

	FillBytes int64     `json:"fill_bytes"` // of FILL in the output, or of TDM's gaps, which is no fault
	Merged    bool      `json:"merged"`     // dumped data is in the order made, which is none either
	Causes    []Cause   `json:"causes"`
	Findings  []Finding `json:"findings"` // the first few of each outcome

	failed map[Outcome]bool
}

// CauseID names a usual cause for scripts.
type CauseID string

// Cause is a likely reason for a failure.
type Cause struct {
	ID     CauseID `json:"id"`
	Count  int64   `json:"count,omitempty"` // of the units, or the wraps, that it accounts for
	Advice string  `json:"advice"`
}

// Finding is a faulty piece of the output, or a run of missing units.
type Finding struct {
	Outcome    Outcome     `json:"outcome"`
	Unit       string      `json:"unit"`
	Count      int64       `json:"count"`
	Index      *int64      `json:"index,omitempty"`  // among the units sent, from 0
	Offset     *int64      `json:"offset,omitempty"` // in the output, in bytes
	Difference *Difference `json:"first_difference,omitempty"`
	Cause      CauseID     `json:"cause,omitempty"`
	Detail     string      `json:"detail,omitempty"`
}

func (r *Report) count(o Outcome) *int64 {
	return [...]*int64{&r.Right, &r.Wrong, &r.Invented, &r.Repeated, &r.OutOfOrder, &r.Lost, &r.Marginal, &r.Undecodable, &r.Noisy}[o]
}

// String returns the finding as a line.
func (f Finding) String() string {
	text := fmt.Sprintf("%s: %s", f.Outcome, f.Unit)
	if f.Count > 1 {
		text += fmt.Sprintf(" and the next %d", f.Count-1)
	}
	var places []string
	if f.Index != nil {
		places = append(places, fmt.Sprintf("index %d", *f.Index))
	}
	if f.Offset != nil {
		places = append(places, fmt.Sprintf("output byte %d", *f.Offset))
	}
	text += " (" + strings.Join(places, ", ") + ")"
	if d := f.Difference; d != nil {
		text += fmt.Sprintf(": %s is %s, not %s", d.Field, d.Got, d.Want)
		if d.Bytes > 1 {
			text += fmt.Sprintf("; %d bytes differ", d.Bytes)
		}
	}
	if note := strings.Trim(string(f.Cause)+", "+f.Detail, ", "); note != "" {
		text += " [" + note + "]"
	}
	return text
}

// String returns the cause as a line.
func (c Cause) String() string {
	if c.Count > 0 {
		return fmt.Sprintf("likely cause: %s (%d): %s", c.ID, c.Count, c.Advice)
	}
	return fmt.Sprintf("likely cause: %s: %s", c.ID, c.Advice)
}

// Summary returns the counts that are not zero, in a line.
func (r *Report) Summary() string {
	text := fmt.Sprintf("%d of %s right", r.Right, r.Layer.Count(r.Sent))
	for o := Wrong; o <= Noisy; o++ {
		if n := *r.count(o); n > 0 {
			text += fmt.Sprintf(", %d %s", n, o)
		}
	}
	return text
}

// Faults returns a line for each cause, and for each finding of an outcome that fails the output.
func (r *Report) Faults() []string {
	var lines []string
	for _, c := range r.Causes {
		lines = append(lines, c.String())
	}
	for _, f := range r.Findings {
		if r.failed[f.Outcome] {
			lines = append(lines, f.String())
		}
	}
	return lines
}

// WriteText writes the report for people.
func (r *Report) WriteText(w io.Writer) error {
	var b strings.Builder
	verdict := "FAIL"
	if r.Passed {
		verdict = "PASS"
	}
	fmt.Fprintf(&b, "%s: %s\n\n", verdict, r.Summary())
	row := func(name string, n int64) { fmt.Fprintf(&b, "  %-20s %9d\n", name, n) }
	row("right", r.Right)
	if r.Noisy > 0 {
		row("noisy", r.Noisy)
	}
	row("missing", r.Missing)
	if r.Missing > r.Lost {
		row("  lost by decoder", r.Lost)
		row("  marginal", r.Marginal)
		row("  undecodable", r.Undecodable)
	}
	row("wrong but accepted", r.Wrong)
	row("repeated", r.Repeated)
	row("out of order", r.OutOfOrder)
	row("invented", r.Invented)

	var notes, causes, findings []string
	if r.FillBytes > 0 && r.Layer == layer.TDM {
		notes = append(notes, fmt.Sprintf("The output keeps %d bytes that are in no whole frame, which is allowed.", r.FillBytes))
	} else if r.FillBytes > 0 {
		notes = append(notes, fmt.Sprintf("The output keeps %d bytes of FILL, which is allowed.", r.FillBytes))
	}
	if r.Merged {
		notes = append(notes, "Dumped data is in the order in which it was made, which is allowed.")
	}
	for _, c := range r.Causes {
		causes = append(causes, c.String())
	}
	for _, f := range r.Findings {
		findings = append(findings, f.String())
	}
	for _, paragraph := range [][]string{notes, causes, findings} {
		if len(paragraph) > 0 {
			b.WriteString("\n" + strings.Join(paragraph, "\n") + "\n")
		}
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// WriteJUnit writes a test for each kind of fault.
func (r *Report) WriteJUnit(w io.Writer) error {
	var cases []junit.Case
	for _, o := range faults {
		c := junit.Case{Name: o.String(), Class: "gllcds.score." + string(r.Layer)}
		if r.failed[o] {
			only := *r
			only.failed = map[Outcome]bool{o: true}
			c.Failure = &junit.Note{Message: fmt.Sprintf("%s %s", r.Layer.Count(*r.count(o)), o), Details: strings.Join(only.Faults(), "\n")}
		}
		cases = append(cases, c)
	}
	return junit.Write(w, "gllcds score", cases)
}
