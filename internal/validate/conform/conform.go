// Package conform runs a decoder over the test vectors and judges what it writes.
package conform

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/ground/score"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/validate/vectors"
)

// Task says what a decoder reads and writes.
type Task struct {
	From   layer.Layer   `json:"from"`
	To     layer.Layer   `json:"to"`
	Format symbol.Format `json:"format,omitempty"` // of symbols
}

// Check reports a task that is no decoding. From frames to frames is one, which corrects
// them, and so is from TDM to TDM, which finds the frames in a stream of bits.
func (t Task) Check() error {
	if !vectors.Leads(t.From, t.To) || t.From == t.To && t.To == layer.VCDUs {
		return fmt.Errorf("there is nothing to decode from %s to %s", t.From, t.To)
	}
	return nil
}

// Decoder turns one input into its output. A *Failure fails the case; any other error ends the run.
type Decoder func(ctx context.Context, task Task, input []byte) ([]byte, error)

// Failure is a decoder's failure to finish a case.
type Failure struct {
	Reason string
	Stderr string // the end of it
}

func (f *Failure) Error() string { return f.Reason }

// Status is how a case ended.
type Status string

// The statuses.
const (
	Passed  Status = "pass"
	Failed  Status = "fail"
	Skipped Status = "skip"
)

// Result is the outcome of one case.
type Result struct {
	Name    string        `json:"name"`
	About   string        `json:"about"`
	Status  Status        `json:"status"`
	Seconds float64       `json:"seconds"`
	Reason  string        `json:"reason,omitempty"` // why it failed or was skipped
	Stderr  string        `json:"stderr,omitempty"`
	Score   *score.Report `json:"score,omitempty"`
}

// Suite is the cases to run, and how.
type Suite struct {
	Task
	Cases []vectors.Case // those that cannot test the task are left out
	Skip  []vectors.Case
	Jobs  int // cases at once
	// Done, if not nil, gets each result in the order of the cases. An error ends the run.
	Done func(Result) error
}

// findingsShown keeps a report on many failed cases readable.
const findingsShown = 2

// Run runs the decoder on each case.
func (s Suite) Run(ctx context.Context, decode Decoder) (*Report, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	cases := slices.DeleteFunc(slices.Clone(s.Cases), func(c vectors.Case) bool { return !c.Tests(s.From, s.To) })
	if !slices.ContainsFunc(cases, func(c vectors.Case) bool { return s.excuse(c) == "" }) {
		return nil, fmt.Errorf("none of the chosen cases can test this decoder from %s to %s", s.From, s.To)
	}
	report := &Report{Task: s.Task}
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(max(s.Jobs, 1))
	turn := make(chan struct{})
	close(turn)
	for _, c := range cases {
		mine, next := turn, make(chan struct{})
		turn = next
		group.Go(func() error {
			result, err := s.run(running, c, decode)
			if err != nil {
				return err
			}
			select {
			case <-running.Done():
				return running.Err()
			case <-mine:
				defer close(next)
			}
			report.add(result)
			if s.Done == nil {
				return nil
			}
			return s.Done(result)
		})
	}
	err := group.Wait()
	if err == nil && report.Failed == 0 && !slices.ContainsFunc(report.Cases, func(r Result) bool { return r.Score != nil && r.Score.Right > 0 }) {
		err = fmt.Errorf("%w: a program that does nothing passes the chosen cases too, so add one that has output", score.ErrUntested)
	}
	return report, err
}

// excuse returns why a case is skipped, or "".
func (s Suite) excuse(c vectors.Case) string {
	switch {
	case slices.ContainsFunc(s.Skip, func(other vectors.Case) bool { return other.Name == c.Name }):
		return "as asked"
	case c.SoftOnly && s.Format == symbol.Packed:
		return "it needs soft symbols"
	}
	return ""
}

func (s Suite) run(ctx context.Context, c vectors.Case, decode Decoder) (Result, error) {
	r := Result{Name: c.Name, About: c.About, Status: Skipped, Reason: s.excuse(c)}
	if r.Reason != "" || ctx.Err() != nil {
		return r, ctx.Err()
	}
	data := c.Build()
	start := time.Now()
	output, err := decode(ctx, s.Task, data.Input(s.From, s.Format))
	r.Status, r.Seconds = Failed, float64(time.Since(start).Milliseconds())/1000
	if failure, ok := errors.AsType[*Failure](err); ok {
		r.Reason, r.Stderr = failure.Reason, failure.Stderr
		return r, nil
	} else if err != nil {
		return r, err
	}
	truth, err := data.Truth(s.To)
	if err != nil {
		return r, err
	}
	if r.Score, err = truth.Score(ctx, bytes.NewReader(output), score.Options{Show: findingsShown}); err != nil {
		return r, err
	}
	if r.Score.Passed {
		r.Status = Passed
	} else {
		r.Reason = r.Score.Summary()
	}
	return r, nil
}
