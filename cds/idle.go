package cds

import (
	"slices"

	"github.com/gllcds/gllcds/cds/internal/recorder"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/run/command"
)

// idle returns why a legal command would change nothing now, or "" if it has work to do.
func (c *spacecraft) idle(op command.Op) string {
	activity, _ := c.recorder.Activity()
	when := func(idle bool, why string) string {
		if idle {
			return why
		}
		return ""
	}
	switch op := op.(type) {
	case command.Stop:
		return when(activity == recorder.Idle && !c.recorder.Slewing(), "the tape is at rest")
	case command.Pause:
		if c.recorder.Paused() {
			return "playback is paused already"
		}
		return when(!c.recorder.Queued(), "no playback is under way")
	case command.Resume:
		return when(!c.recorder.Paused(), "no playback is paused")
	case command.Release:
		return when(!c.sequencer.Locked, "no lockout holds")
	case command.Slew:
		return when(c.recorder.IsAt(op), "the tape is there already")
	case command.Dump:
		_, vcdus := c.store.Levels()
		return when(vcdus == 0, "the multi-use buffer is empty")
	case command.Flush:
		return when(!c.holds(op.VCID), "no part-filled VCDU waits")
	case command.Coverage:
		return when(op.Frames == c.coverage.Frames, "coverage has that length already")
	case command.Modulation:
		return when(op.On == c.downlink.Modulated(op.Channel), "the channel is in that state already")
	case command.Select:
		return when(!slices.ContainsFunc(op.Sources, func(id source.ID) bool { return !c.running(id) }), "it names only sources that are running")
	case command.Deselect:
		// HIC and EUV are chosen for the tape too, so that to deselect one matters in any mode.
		matters := func(id source.ID) bool {
			_, shared := rival[id]
			return c.running(id) || shared && !c.modes.deselected[id]
		}
		return when(!slices.ContainsFunc(op.Sources, matters), "it names no source that is running")
	}
	return ""
}

// running reports whether a source is selected in a mode that gives it a rate.
func (c *spacecraft) running(id source.ID) bool {
	m := c.modes.high.mode
	return !c.modes.deselected[id] && (m.Science()[id] > 0 || id == source.ENG && m.Packets())
}

// holds reports whether a channel has a part-filled VCDU, or any has if id is nil.
func (c *spacecraft) holds(id *packet.VCID) bool {
	for channel := range packet.FillChannel {
		if (id == nil || id.Home() == channel) && c.store.Holds(channel) {
			return true
		}
	}
	return false
}
