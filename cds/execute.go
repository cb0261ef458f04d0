package cds

import (
	"fmt"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// obey carries out a command that the sequencer has issued.
func (c *spacecraft) obey(cmd command.Command) {
	line := cmd.Line
	if why := c.idle(cmd.Op); why != "" {
		c.journal.Idle(line, cmd.Op.Name()+" does nothing: "+why)
		return
	}
	switch op := cmd.Op.(type) {
	case command.ModeChange:
		c.commandMode(op, line)
	case command.Select:
		c.choose(op.Sources, true, line)
	case command.Deselect:
		c.choose(op.Sources, false, line)
	case command.ReadSum:
		c.readSum(op, line)
	case command.Record:
		c.recorder.Record(op, line)
	case command.Stop:
		c.recorder.Stop()
	case command.Slew:
		c.recorder.Slew(op, line)
	case command.Playback:
		c.recorder.Play(cmd, op)
	case command.Pause:
		c.recorder.Pause()
	case command.Resume:
		c.recorder.Resume()
	case command.Dump:
		c.recorder.Dump(line)
	case command.Coverage:
		c.coverage.Frames = op.Frames
	case command.Navigation:
		c.startNavigation(op, line)
	case command.MemoryReadout:
		c.commutator.ReadMemory(op)
	case command.Map:
		c.checkMap(op, line)
		c.commutator.UseMap(op)
	case command.Instrument:
		c.suite.Set(cmd.At, op.Settings)
	case command.Flush:
		c.flush(op)
	case command.Modulation:
		c.downlink.Modulate(op, line)
	case command.Reset:
		c.reset(op, line)
	case command.Release:
		c.release(line)
	}
	c.tellLevel()
}

func (c *spacecraft) readSum(op command.ReadSum, line int) {
	if !c.realTime.ReadSum(op.Source) {
		c.journal.Report(trace.Finding{
			Rule: trace.SourceNotAvailable, Line: line,
			Message: fmt.Sprintf("6UVRT does nothing: %s has no sum under way", op.Source),
			Remedy:  "select it, in a format of Table 30 that has it, at least two RIMs earlier",
		})
	}
}

func (c *spacecraft) flush(op command.Flush) {
	for id := range packet.FillChannel {
		if op.VCID == nil || op.VCID.Home() == id {
			c.store.Flush(id)
		}
	}
}
