package cds

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/cds/internal/recorder"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// refusal returns the rule that a command would break now, if any.
func (c *spacecraft) refusal(cmd command.Command) (f trace.Finding, refused bool) {
	activity, line := c.recorder.Activity()
	u := use{name: cmd.Op.Name(), activity: activity, line: line}
	switch op := cmd.Op.(type) {
	case command.ModeChange:
		f = c.checkMode(op, u)
	case command.Select:
		if slices.Contains(op.Sources, source.HIC) && slices.Contains(op.Sources, source.EUV) {
			f = trace.Finding{Rule: trace.InvalidValue, Message: "HIC and EUV cannot both be selected"}
		}
	case command.Record:
		f = cmp.Or(c.checkRecording(op.Format.Name), c.checkTransfer(u, recorder.Recording))
	case command.Dump:
		f = cmp.Or(c.checkRecording("BDT"), c.checkTransfer(u))
	case command.Slew:
		f = u.check()
	case command.Playback:
		if !c.recorder.Paused() {
			f = c.checkTransfer(u, recorder.Playing)
		}
	case command.Resume:
		if c.recorder.Queued() {
			f = c.checkTransfer(u, recorder.Playing)
		}
	case command.Navigation:
		if f = c.checkTransfer(u); f.Rule != "" {
			f.Rule = trace.NavigationAndTape
		}
	}
	f.Refused, f.Line = true, cmd.Line
	return f, f.Rule != ""
}

// use is a command that needs the tape, and what has the tape now.
type use struct {
	name     string
	activity recorder.Activity
	line     int
}

var waysToFree = map[recorder.Activity]string{
	recorder.Recording: "wait for its end, or stop it",
	recorder.Dumping:   "wait for its end: it takes 2/3 s a VCDU",
	recorder.Playing:   "pause it first",
	recorder.Direct:    "wait for its end, or stop it",
}

// check holds that each activity needs the recorder to itself.
func (u use) check(allowed ...recorder.Activity) trace.Finding {
	if u.activity == recorder.Idle || slices.Contains(allowed, u.activity) {
		return trace.Finding{}
	}
	return trace.Finding{
		Rule: trace.RecorderBusy, Remedy: waysToFree[u.activity],
		Message: fmt.Sprintf("%s is refused: %s%s has the tape", u.name, u.activity, from(u.line)),
	}
}

// from names a command by its line. One that was given live has none.
func from(line int) string {
	if line == 0 {
		return ""
	}
	return fmt.Sprintf(" (line %d)", line)
}

func (c *spacecraft) checkTransfer(u use, allowed ...recorder.Activity) trace.Finding {
	if !c.navigation.timer.Pending() {
		return u.check(allowed...)
	}
	return trace.Finding{
		Rule: trace.NavigationAndTape, Remedy: "wait for its end: it takes up to 20 s",
		Message: fmt.Sprintf("%s is refused: real-time navigation%s is reading out a picture", u.name, from(c.navigation.line)),
	}
}

// checkRecording holds Table 2 for a record format.
func (c *spacecraft) checkRecording(format string) trace.Finding {
	high := c.modes.high
	if high.mode.AllowsRecording() {
		return trace.Finding{}
	}
	return trace.Finding{
		Rule: trace.ModeAndRecording, Remedy: "change the mode first",
		Message: fmt.Sprintf("%s is refused: Table 2 allows no recording in mode %s%s", format, high.mode, from(high.line)),
	}
}

// checkMode holds Table 2 for a mode.
func (c *spacecraft) checkMode(op command.ModeChange, u use) trace.Finding {
	if op.Channel == command.Low || op.Mode.AllowsRecording() {
		return trace.Finding{}
	}
	u.name = "mode " + string(op.Mode)
	switch {
	case u.activity == recorder.Recording || u.activity == recorder.Dumping:
		return trace.Finding{
			Rule: trace.ModeAndRecording, Remedy: waysToFree[u.activity],
			Message: fmt.Sprintf("%s is refused: Table 2 does not allow it during %s%s", u.name, u.activity, from(u.line)),
		}
	case op.Mode == mode.LPB:
		return c.checkTransfer(u, recorder.Direct)
	}
	return trace.Finding{}
}
