package remedy

import (
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// yield is what a run brings to the ground or the tape.
type yield struct {
	trace.Loss
	recorded int64 // pictures
	findings []trace.Finding
}

func (t *trials) measure(s *scenario.Scenario) (y yield, run *sim.Result) {
	o := t.options
	o.Observers = []trace.Observer{{
		Packet: func(p *trace.Packet) {
			if p.Heard && p.VCID != packet.FillChannel {
				y.Add(trace.Loss{Packets: 1, Bytes: int64(len(p.Bytes))})
			}
		},
		TDMFrame: func(sclk.Time, []byte) { y.Frames++ },
	}}
	t.runs, t.time = t.runs-1, t.time-s.Duration
	if run, t.err = sim.Run(t.ctx, s, o); t.err != nil {
		return y, nil
	}
	for _, r := range run.Recordings {
		y.Frames, y.recorded = y.Frames+r.Recorded, y.recorded+int64(len(r.Pictures))
	}
	_, pictures := trace.Count(run.Recordings)
	y.Pictures, y.findings = pictures[trace.OnGround], run.Findings
	return y, run
}

// price says what each lost or rejected message costs, by a run in which the CDS has its commands.
func (t *trials) price(s *scenario.Scenario, findings []trace.Finding) {
	var have yield
	var run *sim.Result
	for i := range findings {
		f := &findings[i]
		if f.Clue.Message == 0 || t.spent() {
			continue
		}
		if run == nil {
			if have, run = t.measure(s); run == nil {
				return
			}
		}
		trial, commands, repeated := delivered(s, run.Commands, f.Clue.Message)
		if repeated < commands {
			f.Remedy = "send its commands again in a later message"
		} else if repeated > 0 {
			f.Message += " until a later message repeats that"
		}
		if could, ok := t.measure(trial); ok != nil {
			have.charge(f, could)
		}
	}
}

// charge enters in f what y lacks against a better run, and the findings that only y has.
func (y yield) charge(f *trace.Finding, could yield) {
	f.Lost = trace.Loss{
		Pictures: max(could.Pictures-y.Pictures, could.recorded-y.recorded, 0), Frames: max(could.Frames-y.Frames, 0),
		Packets: max(could.Packets-y.Packets, 0), Bytes: max(could.Bytes-y.Bytes, 0),
	}
	var follow []string
	for _, other := range y.findings {
		same := func(g trace.Finding) bool { return g.Rule == other.Rule && g.Line == other.Line }
		if other.Clue.Message == 0 && !slices.ContainsFunc(could.findings, same) {
			follow = append(follow, fmt.Sprintf("%s on line %d", other.Rule, other.Line))
		}
	}
	switch {
	case len(follow) > 0:
		f.Message += "; that leads to " + phrase.And(follow)
	case f.Lost == trace.Loss{}:
		f.Message += "; that costs no data"
	}
}

// delivered returns the scenario in which the message at a place is accepted, and the commands that repeat it
// in later messages are left out. It counts the commands of both kinds.
func delivered(s *scenario.Scenario, flown []command.Command, place int) (trial *scenario.Scenario, commands, repeated int) {
	trial = new(*s)
	trial.Commands, trial.Messages = slices.Clone(s.Commands), slices.Clone(s.Messages)
	m := &trial.Messages[place-1]
	m.Type, m.Fault = command.Sequence, command.NoFault // which is never rejected
	later := map[string][]int{}                         // the commands that ran from later messages, by their text
	for i, c := range flown {
		if c.Message > 0 && c.Fate == "" && !c.Omit && s.Messages[c.Message-1].At > m.At {
			text := c.String()
			later[text] = append(later[text], i)
		}
	}
	for i, c := range s.Commands {
		if c.Message != place || c.Omit {
			continue
		}
		commands++
		trial.Commands[i].At = max(c.At, m.At)
		// A repeat keeps the command's time, unless that has passed.
		like := later[c.String()]
		if n := slices.IndexFunc(like, func(j int) bool { return flown[j].At == c.At || s.Messages[flown[j].Message-1].At > c.At }); n >= 0 {
			trial.Commands[like[n]].Omit, later[c.String()] = true, like[n+1:]
			repeated++
		}
	}
	return trial, commands, repeated
}
