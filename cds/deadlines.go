package cds

import (
	"fmt"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/flight"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// judgeDeadlines reports the playbacks that reach Earth after their by.
func (c *spacecraft) judgeDeadlines(r *flight.Result) {
	for i, p := range r.Playbacks {
		by, last, what := r.PlaybackTables[i].By, p.Arrived, "playback reaches Earth %s after its deadline, %s"
		if p.Read == nil || p.Waiting > 0 {
			last, what = new(c.queue.Now()), "playback is not on Earth when the run ends, %s after its deadline, %s"
		}
		if by == nil || last == nil {
			continue
		}
		if late := c.scenario.Arrival(*last).Sub(*by); late > 0 {
			c.journal.Report(trace.Finding{
				Rule: trace.PlaybackLate, Line: p.Line, Message: fmt.Sprintf(what, max(late.Rounded(), sclk.Second), *by),
				Remedy: "play back less or sooner, or leave it more of the link; gllcds plan chooses q for pictures",
			})
		}
	}
}
