package cds

import (
	"github.com/gllcds/gllcds/buffers"
	"github.com/gllcds/gllcds/cds/internal/account"
	"github.com/gllcds/gllcds/cds/internal/commutator"
	"github.com/gllcds/gllcds/cds/internal/downlink"
	"github.com/gllcds/gllcds/cds/internal/editor"
	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/cds/internal/realtime"
	"github.com/gllcds/gllcds/cds/internal/recorder"
	"github.com/gllcds/gllcds/cds/internal/sequencer"
	"github.com/gllcds/gllcds/cds/internal/store"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/bus"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/flight"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// spacecraft joins the parts of the flight software.
type spacecraft struct {
	queue      *queue.Queue
	journal    *trace.Journal
	suite      bus.Instruments
	store      *store.Store
	commutator *commutator.Commutator
	realTime   *realtime.RealTime
	editors    *editor.Editors
	coverage   *editor.Coverage
	recorder   *recorder.Recorder
	downlink   *downlink.Downlink
	sequencer  *sequencer.Sequencer

	scenario   *scenario.Scenario
	start      sclk.Time
	modes      modes
	navigation opnav
	recovery   recovery
	level      trace.Level
}

// newSpacecraft returns a spacecraft that has had no command.
func newSpacecraft(s *scenario.Scenario, suite bus.Instruments, o flight.Options) (c *spacecraft, err error) {
	craft := s.Spacecraft
	sizes := buffers.Sizes{Priority: craft.PriorityVCDUs, MultiUse: craft.MultiUseVCDUs}
	sizes.LowWater, sizes.HighWater = craft.WaterMarks()

	c = &spacecraft{queue: queue.New(s.Start), suite: suite, scenario: s, start: s.Start}
	c.journal = trace.NewJournal(c.queue.Now, o.Observers)
	c.store = store.New(c.queue, c.journal, store.Config{Sizes: sizes, FirstVCDU: craft.FirstVCDU, FirstPacket: craft.FirstPacket, Dry: o.Dry})
	c.sequencer = sequencer.New(sequencer.Config{Now: c.queue.Now, Journal: c.journal, Refusal: c.refusal, Obey: c.obey}, s.Commands, s.Messages)
	c.commutator = commutator.New(c.queue, suite, s.Maps, c.status, c.sequencer.ReadOut)
	c.realTime = realtime.New(c.queue, c.journal, c.store, suite, c.commutator, o.Dry, o.Strips)
	book := account.New(c.queue.Now)
	c.editors = editor.New(c.journal, c.store, c.commutator, book)
	c.coverage = c.editors.NewCoverage(c.queue)
	c.recorder = recorder.New(recorder.Config{
		Queue: c.queue, Journal: c.journal, Store: c.store, Commutator: c.commutator, Editors: c.editors, Book: book,
		SetImaging: suite.SetImaging, SetRecording: c.realTime.SetRecording, Cover: c.coverage.Start,
	}, craft.Figures)
	c.initModes()
	c.recovery = recovery{timer: c.queue.NewTimer(queue.Completion, c.restart), modes: map[command.Channel]mode.Mode{}}
	for cmi, m := range s.Maps {
		c.checkMap(command.Map{CMI: uint8(cmi), Packets: m}, s.MapLines[cmi])
	}
	c.navigation.timer = c.queue.NewTimer(queue.Completion, c.navigate)
	c.downlink, err = downlink.New(downlink.Config{
		Queue: c.queue, Journal: c.journal, Store: c.store, AppendENG: c.commutator.AppendENG, AppendEHR: c.commutator.AppendEHR,
		MakeFill: c.realTime.MakeFill, ReadTape: c.recorder.ReadDirect, TapeSent: c.recorder.SentDirect, Listening: s.Listening(), Earth: s.Earth,
		Profile: craft.Profile, FirstFrame: craft.FirstFrame, Seed: s.Seed, Dry: o.Dry,
	})
	if o.Console != nil {
		*o.Console = flight.Console{State: c.consoleState, Give: c.give}
	}
	return c, err
}

// runUntil runs up to the point at which commands of time t are obeyed, and brings the streams up to there.
func (c *spacecraft) runUntil(t sclk.Time) {
	for c.queue.Step(t, queue.Command) {
		c.tellLevel()
	}
	c.downlink.Advance()
}

func (c *spacecraft) state() (l trace.Level) {
	l.Priority, l.MultiUse = c.store.Levels()
	l.Track, l.Tic = c.recorder.Place()
	l.Mode, l.Rate = c.downlink.Mode()
	return l
}

func (c *spacecraft) tellLevel() {
	if c.journal.Level == nil {
		return
	}
	if l := c.state(); l != c.level {
		c.level, l.At = l, c.queue.Now()
		c.journal.Level(l)
	}
}

// status gives the engineering channels the real state of the spacecraft.
func (c *spacecraft) status(s *bus.Status) {
	l := c.state()
	activity, _ := c.recorder.Activity()
	*s = bus.Status{
		Priority: l.Priority, MultiUse: l.MultiUse, Mode: l.Mode, Rate: l.Rate,
		Recording: c.commutator.RecordID(c.queue.Now()), Playing: activity == recorder.Playing || activity == recorder.Direct,
		Dropped: c.store.Overflows(), Resets: c.recovery.resets, Commands: c.sequencer.Accounts, Relays: c.relays(),
	}
	s.Track, s.Tic, s.Moving = c.recorder.Motion()
}

// finish ends the run now, completing the frames under way.
func (c *spacecraft) finish() *flight.Result {
	r := &flight.Result{Commands: c.sequencer.Commands, Messages: c.sequencer.Messages}
	r.Totals, r.Stretches = c.downlink.Finish()
	c.recorder.Finish()
	r.Totals.Packets = c.store.Finish()
	r.Totals.Pictures = c.editors.Finish()
	c.recorder.Conclude(r)
	c.judgeDeadlines(r)
	r.Findings, r.Notes = c.journal.Findings(), c.journal.Notes
	return r
}
