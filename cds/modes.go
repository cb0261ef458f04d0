package cds

import (
	"fmt"

	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// modes is the telemetry that has been commanded. Each part takes hold when the clock allows.
type modes struct {
	high, low channelMode

	deselected  [source.Count]bool
	selection   *queue.Timer
	selectedBy  int
	engineering bool // is in the selection that has taken hold
}

type channelMode struct {
	channel   command.Channel
	mode      mode.Mode
	line      int
	commanded bool
	tapeReady sclk.Time
	latch     *queue.Timer
}

func (m *modes) channels() []*channelMode { return []*channelMode{&m.high, &m.low} }

func (c *spacecraft) initModes() {
	m := &c.modes
	m.high.channel, m.low.channel = command.High, command.Low
	for _, ch := range m.channels() {
		ch.mode, ch.latch = mode.None, c.queue.NewTimer(queue.Latch, func() { c.latchMode(ch) })
	}
	m.selection = c.queue.NewTimer(queue.Latch, c.latchSelection)
	m.deselected[source.EUV], m.engineering = true, true
}

func (c *spacecraft) changeMode(change command.ModeChange, line int) {
	m, now := &c.modes, c.queue.Now()
	ch := &m.high
	if change.Channel == command.Low {
		ch = &m.low
	}
	initial := now == c.start && !ch.commanded
	ch.mode, ch.line, ch.commanded = change.Mode, line, true
	if ch == &m.high {
		c.downlink.Foresee(ch.mode, line)
		if c.recorder.StopDirect(); ch.mode == mode.LPB {
			ch.tapeReady = c.recorder.StartDirect(line)
		}
		// A mode brings its whole set of sources (GLL-3-280 §3.10.6.1.2).
		euv := !m.deselected[source.EUV]
		m.deselected = [source.Count]bool{source.HIC: euv && !m.lacksEUV(), source.EUV: !euv}
		m.engineering = true
		c.reselect(line)
	}
	switch {
	case initial:
		c.latchMode(ch)
	case ch.mode == mode.ELS || ch.mode.Engineering() == 2 || ch.mode.Engineering() == 10:
		ch.latch.Set(now.Ceil(sclk.MinorFrame).Add(2 * sclk.MinorFrame)) // GLL-3-280 §3.9.2.3.5
	default:
		ch.latch.Set(now.Ceil(mode.Step)) // GLL-3-280 §3.9.2.2.1
	}
}

func (c *spacecraft) latchMode(ch *channelMode) {
	ch.latch.Stop()
	c.journal.Notef(trace.ModeEvent, ch.line, "the %s-rate channel is in mode %s", ch.channel, ch.mode)
	c.downlink.SetMode(ch.channel, ch.mode, ch.line, ch.tapeReady)
	if ch.channel == command.High {
		c.store.SetMode(ch.mode, ch.line)
		c.setEngineering(ch.line)
	}
}

func (c *spacecraft) setEngineering(line int) {
	inEffect, _ := c.downlink.Mode()
	if !c.modes.engineering {
		inEffect = mode.None
	}
	c.realTime.SetEngineering(inEffect.Engineering(), line)
}

// rival is the source that each of these shuts out (GLL-3-280 Table 30).
var rival = map[source.ID]source.ID{source.HIC: source.EUV, source.EUV: source.HIC}

// lacksEUV reports whether the commanded format has a rate for HIC alone, which EUV then does not shut out.
func (m *modes) lacksEUV() bool {
	rates := m.high.mode.Science()
	return rates[source.HIC] > 0 && rates[source.EUV] == 0
}

func (c *spacecraft) choose(sources []source.ID, selected bool, line int) {
	m := &c.modes
	for _, id := range sources {
		m.deselected[id] = !selected
		other, shared := rival[id]
		switch {
		case !selected:
		case id == source.EUV && m.lacksEUV():
			c.journal.Report(trace.Finding{
				Rule: trace.SourceNotAvailable, Line: line,
				Message: fmt.Sprintf("to select EUV gives no real-time packets: mode %s gives it no rate, so HIC runs on and only the tape takes EUV", m.high.mode),
				Remedy:  "choose a format of Table 30 that has it",
			})
		case shared:
			// It has an effect in any mode, since it decides whose data is recorded.
			m.deselected[other] = true
		case m.high.mode.Science()[id] == 0 && (id != source.ENG || !m.high.mode.Packets()):
			c.journal.Report(trace.Finding{
				Rule: trace.SourceNotAvailable, Line: line,
				Message: fmt.Sprintf("to select %s does nothing: mode %s gives it no rate", id, m.high.mode),
				Remedy:  "choose a format of Table 30 that has it",
			})
		}
	}
	c.reselect(line)
}

func (c *spacecraft) reselect(line int) {
	at := c.queue.Now()
	if at != c.start {
		at = at.Ceil(mode.Step)
	}
	c.modes.selectedBy = line
	c.modes.selection.Set(at)
}

func (c *spacecraft) latchSelection() {
	m := &c.modes
	m.selection.Stop()
	rates := m.high.mode.Science()
	for id, off := range m.deselected {
		if off {
			rates[id] = 0
		}
	}
	c.realTime.SetScience(rates, m.selectedBy)
	c.commutator.SelectEUV(c.queue.Now(), !m.deselected[source.EUV])
	m.engineering = !m.deselected[source.ENG]
	c.setEngineering(m.selectedBy)
}
