package cds

import (
	"github.com/gllcds/gllcds/cds/internal/recorder"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/flight"
)

func (c *spacecraft) consoleState() flight.State {
	activity, _ := c.recorder.Activity()
	s := flight.State{
		Mode: c.modes.high.mode, Deselected: c.modes.deselected, Hungry: c.store.Hungry(),
		Busy:    activity != recorder.Idle && activity != recorder.Playing || c.navigation.timer.Pending(),
		Slewing: c.recorder.Slewing(), Queued: c.recorder.Queued(), Paused: c.recorder.Paused(),
	}
	s.Priority, s.MultiUse = c.store.Levels()
	s.Read, s.End = c.recorder.Progress()
	return s
}

func (c *spacecraft) give(cmd command.Command) bool {
	if _, refused := c.refusal(cmd); refused || c.sequencer.Locked || c.idle(cmd.Op) != "" {
		return false
	}
	c.obey(cmd)
	return true
}
