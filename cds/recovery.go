package cds

import (
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/bus"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// recovery is the way back from a power-on reset (GLL-3-280 §3.9.21).
type recovery struct {
	resets int
	kind   command.ResetKind // of the latest
	line   int
	timer  *queue.Timer // ends a transitory KPR
	// modes holds what each channel is to send once telemetry restarts. A channel that is not here stays as it is.
	modes      map[command.Channel]mode.Mode
	deselected *[source.Count]bool // with the high-rate mode, if memory has kept the selection
}

// reset acts at once. The tape keeps what it holds, and the sequence numbers run on (GLL-3-280 §3.10.5).
func (c *spacecraft) reset(op command.Reset, line int) {
	r := &c.recovery
	r.resets, r.kind, r.line = r.resets+1, op.Kind, line
	r.timer.Stop()
	switch {
	case op.Kind == command.MemoryLoss:
		r.modes, r.deselected = map[command.Channel]mode.Mode{command.High: mode.ESS, command.Low: mode.ESS}, nil
	case c.sequencer.Locked: // only the ground ends that
	case op.Kind == command.Transitory:
		c.rememberModes()
		r.timer.Set(c.queue.Now().Add(op.For))
	default:
		clear(r.modes)
	}
	c.suite.Reset(c.queue.Now(), op.Kind == command.MemoryLoss)
	c.recorder.Reset()
	c.navigation.timer.Stop()
	c.commutator.ReadMemory(command.MemoryReadout{})
	for _, ch := range c.modes.channels() {
		c.changeMode(command.ModeChange{Mode: mode.KPR, Channel: ch.channel}, line)
		if ch.latch.Pending() {
			c.latchMode(ch)
		}
	}
	c.latchSelection()
	if op.Kind == command.MemoryLoss {
		c.loseMemory(line)
	}
	c.sequencer.Routine(command.Map{CMI: 0}, line) // the map for anomalies (GLL-3-280 Table 6)
}

// rememberModes keeps what an earlier reset has remembered, if this one cuts its recovery short.
func (c *spacecraft) rememberModes() {
	r := &c.recovery
	for _, ch := range c.modes.channels() {
		if _, known := r.modes[ch.channel]; known {
			continue
		}
		if r.modes[ch.channel] = ch.mode; ch.mode == mode.LPB {
			r.modes[ch.channel] = mode.None // the reset stops the tape
		}
		if ch.channel == command.High {
			r.deselected = new(c.modes.deselected)
		}
	}
}

func (c *spacecraft) loseMemory(line int) {
	c.sequencer.LoseMemory()
	c.coverage.Cancel()
	if lost := c.store.Clear(trace.MemoryLost); lost != (trace.Loss{}) {
		c.journal.Report(trace.Finding{Rule: trace.MemoryLost, Line: line, Lost: lost, Message: "the buffers are lost with the memory"})
	}
}

// commandMode obeys 6TMCHG. Under the lockout that is a part of the configuration, which waits for the release.
func (c *spacecraft) commandMode(op command.ModeChange, line int) {
	if c.sequencer.Locked {
		c.recovery.modes[op.Channel] = op.Mode
		c.journal.Notef(trace.ModeEvent, line, "mode %s waits for the release of the lockout", op.Mode)
		return
	}
	delete(c.recovery.modes, op.Channel)
	c.changeMode(op, line)
}

func (c *spacecraft) release(line int) {
	c.sequencer.Locked, c.recovery.line = false, line
	c.restart()
}

// restart is the routine that brings telemetry back.
func (c *spacecraft) restart() {
	r := &c.recovery
	for _, ch := range c.modes.channels() {
		m, waits := r.modes[ch.channel]
		if !waits {
			continue
		}
		op := command.ModeChange{Mode: m, Channel: ch.channel}
		if _, refused := c.refusal(command.Command{Op: op}); refused {
			op.Mode = mode.None // LPB, while something else has the tape
		}
		c.sequencer.Routine(op, r.line)
		if ch.channel == command.High && r.deselected != nil {
			c.modes.deselected = *r.deselected
		}
	}
}

func (c *spacecraft) relays() bus.Relays {
	return bus.Relays{
		HighOff: !c.downlink.Modulated(command.High), LowOff: !c.downlink.Modulated(command.Low),
		EUV: !c.modes.deselected[source.EUV], Lockout: c.sequencer.Locked, LastReset: slices.Index(command.ResetKinds, c.recovery.kind) + 1,
	}
}

// checkMap holds that command accountability is in every major frame (GLL-3-280 §3.5.3.2.1).
func (c *spacecraft) checkMap(m command.Map, line int) {
	if m.Packets == nil {
		return
	}
	if lacks := m.Packets.Lacks(len(c.sequencer.Messages) > 0); len(lacks) > 0 {
		c.journal.Report(trace.Finding{
			Rule: trace.NoAccountability, Line: line, Message: fmt.Sprintf("map %d never sends %s", m.CMI, phrase.Or(lacks)),
			Remedy: "add " + phrase.And(lacks) + " to one of its last two slots, which a memory readout leaves alone",
		})
	}
}
