// Package cds is the flight software of the Command and Data Subsystem. It obeys commands,
// and joins the parts in its subfolders into one spacecraft.
package cds

import (
	"github.com/gllcds/gllcds/internal/cds/commutator"
	"github.com/gllcds/gllcds/internal/cds/downlink"
	"github.com/gllcds/gllcds/internal/cds/editor"
	"github.com/gllcds/gllcds/internal/cds/realtime"
	"github.com/gllcds/gllcds/internal/cds/recorder"
	"github.com/gllcds/gllcds/internal/cds/store"
	"github.com/gllcds/gllcds/internal/cds/trace"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/frame"
	"github.com/gllcds/gllcds/internal/format/manifest"
	"github.com/gllcds/gllcds/internal/format/sclk"
	"github.com/gllcds/gllcds/internal/format/tdm"
	"github.com/gllcds/gllcds/internal/instruments"
	"github.com/gllcds/gllcds/internal/queue"
)

// Config describes a spacecraft.
type Config struct {
	store.Config
	Start      sclk.Time
	Seed       uint64
	Suite      *instruments.Suite
	StripSizes *realtime.StripSizes // may be nil
	Profile    frame.Profile
	FirstFrame frame.Number
	Tape       tdm.Tape
	Maps       [eng.Maps]*eng.Map
	// Listening returns the highest rate that Earth can receive throughout a span, or 0.
	Listening func(from, to sclk.Time) tdm.Rate
	Observers []trace.Observer
}

// CDS is a running spacecraft.
type CDS struct {
	recorder.Parts
	recorder *recorder.Recorder
	downlink *downlink.Downlink

	start      sclk.Time
	modes      modes
	navigation opnav
	commands   instruments.Accountability
	resets     int
	level      trace.Level
}

// New returns a spacecraft that has had no command.
func New(config Config) (*CDS, error) {
	c := &CDS{start: config.Start}
	c.Queue, c.Suite = queue.New(config.Start), config.Suite
	c.Journal = trace.NewJournal(c.Queue.Now, config.Observers)
	c.Store = store.New(c.Queue, c.Journal, config.Config)
	c.Commutator = commutator.New(c.Queue, c.Suite, config.Maps, c.status)
	c.RealTime = realtime.New(c.Queue, c.Journal, c.Store, c.Suite, c.Commutator, config.Dry, config.StripSizes)
	c.Editors = editor.New(c.Journal, c.Store, c.Commutator)
	c.Coverage = c.Editors.NewCoverage(c.Queue)
	c.recorder = recorder.New(c.Parts, config.Tape)
	c.initModes()
	c.navigation.timer = c.Queue.NewTimer(queue.Completion, c.navigate)
	var err error
	c.downlink, err = downlink.New(downlink.Config{
		Queue: c.Queue, Journal: c.Journal, Store: c.Store, Commutator: c.Commutator,
		MakeFill: c.RealTime.MakeFill, ReadTape: c.recorder.ReadDirect, Listening: config.Listening,
		Profile: config.Profile, FirstFrame: config.FirstFrame, Seed: config.Seed, Dry: config.Dry,
	})
	return c, err
}

// RunUntil runs up to the point at which commands of time t are obeyed, and brings the streams up to there.
func (c *CDS) RunUntil(t sclk.Time) {
	for c.Queue.Step(t, queue.Command) {
		c.tellLevel()
	}
	c.downlink.Advance()
}

func (c *CDS) state() (l trace.Level) {
	l.Priority, l.MultiUse = c.Store.Levels()
	l.Track, l.Tic = c.recorder.Place()
	l.Mode, l.Rate = c.downlink.Mode()
	return l
}

func (c *CDS) tellLevel() {
	if c.Journal.Level == nil {
		return
	}
	if l := c.state(); l != c.level {
		c.level, l.At = l, c.Queue.Now()
		c.Journal.Level(l)
	}
}

// status gives the engineering channels the real state of the spacecraft.
func (c *CDS) status(s *instruments.Status) {
	l := c.state()
	activity, _ := c.recorder.Activity()
	*s = instruments.Status{
		Priority: l.Priority, MultiUse: l.MultiUse, Track: l.Track, Tic: l.Tic, Mode: l.Mode, Rate: l.Rate,
		Recording: c.Commutator.RecordID(c.Queue.Now()), Playing: activity == recorder.Playing || activity == recorder.Direct,
		Dropped: c.Store.Overflows(), Resets: c.resets, Commands: c.commands,
	}
}

// Result is what a run comes to.
type Result struct {
	Findings       []trace.Finding
	Totals         manifest.Totals
	Stretches      []manifest.Stretch
	PlaybackTables []manifest.Playback
	PlaybackEnd    *sclk.Time // when the last of all playback arrived; nil if there was none, or some did not
	RecordedBytes  int64
}

// Finish ends the run now, completing the frames under way.
func (c *CDS) Finish() *Result {
	r := &Result{RecordedBytes: c.recorder.Recorded()}
	r.Totals, r.Stretches = c.downlink.Finish()
	c.recorder.Finish()
	r.Totals.Packets = c.Store.Finish()
	r.Totals.Pictures = c.Editors.Finish()
	r.PlaybackTables, r.PlaybackEnd = c.recorder.Conclude()
	r.Findings = c.Journal.Findings()
	return r
}
