package cds

import (
	"fmt"

	"github.com/gllcds/gllcds/internal/cds/trace"
	"github.com/gllcds/gllcds/internal/format/command"
	"github.com/gllcds/gllcds/internal/format/packet"
	"github.com/gllcds/gllcds/internal/format/sclk"
)

// Execute obeys a command now, unless Refusal has something against it.
func (c *CDS) Execute(cmd command.Command) {
	if f, refused := c.Refusal(cmd); refused {
		c.Journal.Report(f)
		return
	}
	c.Journal.Notef(trace.CommandEvent, cmd.Line, "%s", cmd)
	c.commands.Count(cmd)
	line := cmd.Line
	switch op := cmd.Op.(type) {
	case command.ModeChange:
		c.changeMode(op, line)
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
		c.Coverage.Frames = op.Frames
	case command.Navigation:
		c.startNavigation(op, line)
	case command.MemoryReadout:
		c.Commutator.ReadMemory(op)
	case command.Map:
		c.Commutator.UseMap(op)
	case command.Instrument:
		c.Suite.Set(cmd.At, op.Settings)
	case command.Flush:
		c.flush(op)
	case command.Modulation:
		c.downlink.Modulate(op, line)
	case command.Reset:
		c.reset(line)
	}
	c.tellLevel()
}

func (c *CDS) readSum(op command.ReadSum, line int) {
	if !c.RealTime.ReadSum(op.Source) {
		c.Journal.Report(trace.Finding{
			Rule: trace.SourceNotAvailable, Line: line,
			Message: fmt.Sprintf("6UVRT does nothing: %s has no sum under way", op.Source),
			Remedy:  "select it, in a format of Table 30 that has it, at least two RIMs earlier",
		})
	}
}

func (c *CDS) flush(op command.Flush) {
	for id := range packet.FillChannel {
		if op.VCID == nil || op.VCID.Home() == id {
			c.Store.Flush(id)
		}
	}
}

// Now returns the spacecraft's time.
func (c *CDS) Now() sclk.Time { return c.Queue.Now() }
