// Package downlink feeds the MDS: transfer frames under the (11,1/2) code, or TDM bits (GLL-3-280 §3.4, §3.10.2, §3.10.3).
//
// The streams are made in whole bytes, and only when an event or a caller needs them.
package downlink

import (
	"fmt"

	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/cds/internal/store"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/earth"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/mds"
)

// Config is what the downlink works with.
type Config struct {
	Queue                *queue.Queue
	Journal              *trace.Journal
	Store                *store.Store
	AppendENG, AppendEHR func(dst []byte, id tdm.RealTimeID, t sclk.Time) []byte
	MakeFill             func()
	ReadTape             func() (bytes []byte, frame bool)
	TapeSent             func(at sclk.Time, why trace.Rule) // hears of the end of each frame from ReadTape
	// Listening returns the highest rate that Earth can receive throughout a span, or 0.
	Listening func(from, to sclk.Time) tdm.Rate
	Earth     *earth.Earth // nil for a run without a link

	Profile    frame.Profile
	FirstFrame frame.Number
	Seed       uint64
	Dry        bool // frames are counted but not coded
}

// Downlink is both channels.
type Downlink struct {
	Config

	high, low serial
	packets   transmitter
	connector *queue.Timer
	ehr       []byte
}

// New returns a downlink that sends nothing yet.
func New(c Config) (*Downlink, error) {
	d := &Downlink{Config: c}
	j, symbols := c.Journal, c.Journal.Symbols
	if c.Dry {
		symbols = nil
	}
	d.high.init(&d.Config, mds.NewHighRate(c.Profile, symbols), j.TDM)
	d.high.coded = true
	d.low.init(&d.Config, mds.NewLowRate(j.LowRate), nil)
	if j.EHR != nil {
		d.connector = c.Queue.NewTimer(queue.Connector, d.sendEHR)
		d.connector.Set(c.Queue.Now())
	}
	return d, d.packets.init(&d.Config, &d.high.link)
}

// link is a channel of the MDS, with the commands that answer for it.
type link struct {
	*Config
	channel        *mds.Channel
	coded          bool // it is the high-rate channel, whose stretches are kept
	stretches      []manifest.Stretch
	mode           mode.Mode
	modeLine       int
	modulationLine int
}

func (d *Downlink) serial(ch command.Channel) *serial {
	if ch == command.Low {
		return &d.low
	}
	return &d.high
}

// Mode returns the mode in effect on the high-rate channel, and its rate.
func (d *Downlink) Mode() (mode.Mode, tdm.Rate) {
	if d.high.mode.Packets() {
		return d.high.mode, d.packets.rate
	}
	return d.high.mode, d.high.mode.Rate()
}

// Foresee hears of a mode as it is commanded. The packet rate follows at the
// next 128-second tick, which may come before the rest of the mode takes hold.
func (d *Downlink) Foresee(m mode.Mode, line int) {
	if m.Packets() && d.high.mode.Packets() {
		d.packets.changeRate(m.Rate(), line)
	}
}

// SetMode puts a mode into effect on a channel. LPB waits until the tape is ready.
func (d *Downlink) SetMode(ch command.Channel, m mode.Mode, line int, tapeReady sclk.Time) {
	s := d.serial(ch)
	was := s.mode
	s.mode, s.modeLine = m, line
	if was.Packets() && m.Packets() || m == was && m != mode.LPB {
		return
	}
	if was.Packets() {
		d.packets.stop()
	} else {
		s.stop()
	}
	if m.Packets() {
		d.packets.start(m.Rate(), line)
	} else {
		s.start(tapeReady)
	}
}

// Modulate puts a channel on the downlink or takes it off.
func (d *Downlink) Modulate(c command.Modulation, line int) {
	d.Advance()
	s := d.serial(c.Channel)
	if s.channel.Modulated = c.On; !c.On {
		s.modulationLine = line
	}
}

// Modulated reports whether a channel is on the downlink.
func (d *Downlink) Modulated(ch command.Channel) bool { return d.serial(ch).channel.Modulated }

// Advance sends every byte that has ended by now.
func (d *Downlink) Advance() {
	d.packets.advance()
	d.high.advance()
	d.low.advance()
}

// sendEHR feeds the IUS connector, which is always on (GLL-3-280 §3.8.1).
func (d *Downlink) sendEHR() {
	now := d.Queue.Now()
	d.ehr = d.AppendEHR(d.ehr[:0], max(d.high.mode.RealTimeID(), d.low.mode.RealTimeID()), now)
	d.Journal.EHR(now.Add(sclk.MinorFrame), d.ehr)
	d.connector.Set(now.Add(sclk.MinorFrame))
}

// Finish completes the frames under way, and returns what has been sent.
func (d *Downlink) Finish() (manifest.Totals, []manifest.Stretch) {
	d.packets.finish()
	d.high.finish()
	d.low.finish()
	totals := d.packets.totals
	totals.Symbols, totals.TDMBytes = d.high.channel.Symbols(), d.high.bytes
	return totals, d.high.stretches
}

// verdict returns why Earth misses what is sent over a span, or a Finding without a Rule if it does not.
func (l *link) verdict(from, to sclk.Time, rate tdm.Rate, line int) trace.Finding {
	switch limit := l.Listening(from, to); {
	case limit < rate && to > l.Queue.Now() && (from >= l.Queue.Now() || l.Listening(from, l.Queue.Now()) >= rate):
		return runEnds(line)
	case limit == 0:
		return trace.Finding{
			Rule: trace.NoStation, Line: line, Message: "data is sent while no station listens",
			Remedy: "hold it on board between passes, with a mode of 0 bps (BL0, EL0, BH0)",
		}
	case rate > limit:
		return trace.Finding{
			Rule: trace.AboveStationRate, Line: line,
			Message: fmt.Sprintf("data is sent at %d bps to a station that can take %d", rate, limit),
			Remedy:  fmt.Sprintf("use a mode of at most %d bps in that pass", limit),
		}
	}
	return l.split(line, earth.Span{From: from, To: to, Rate: rate})
}

// split returns a Finding with a Rule for a frame of which each span is heard, but by no one station all.
func (l *link) split(line int, spans ...earth.Span) trace.Finding {
	switch {
	case l.Earth == nil || l.Earth.Hears(spans...):
		return trace.Finding{}
	case spans[len(spans)-1].To > l.Queue.Now():
		return runEnds(line)
	}
	return trace.Finding{
		Rule: trace.FrameSplit, Line: line, Message: "a frame is split between two passes, so that no station hears all of it",
		Remedy: "choose rates at which a frame ends before the first pass does, as gllcds plan will",
	}
}

// runEnds is for a frame that is sent ahead of the clock. Only the end of a run does that, and the sequence does not answer for it.
func runEnds(line int) trace.Finding {
	return trace.Finding{Rule: trace.RunEnds, Line: line, Message: "the run ends before a station has heard all of the last frame"}
}

// report tells of a frame that Earth has missed.
func (l *link) report(f trace.Finding) {
	if f.Rule == trace.RunEnds {
		l.Journal.Lose(f.Rule, f.Line, f.Lost, f.Message)
	} else {
		l.Journal.Report(f)
	}
}

func (l *link) unmodulated() trace.Finding {
	return trace.Finding{Rule: trace.Unmodulated, Line: l.modulationLine, Message: "data is sent with the modulation off"}
}
