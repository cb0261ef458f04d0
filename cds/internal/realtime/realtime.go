// Package realtime makes the real-time packets: engineering, science and fill (GLL-3-280 §3.10.6.1).
package realtime

import (
	"slices"

	"github.com/gllcds/gllcds/cds/internal/commutator"
	"github.com/gllcds/gllcds/cds/internal/queue"
	"github.com/gllcds/gllcds/cds/internal/store"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/cadence"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/bus"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// RealTime runs every real-time source.
type RealTime struct {
	queue      *queue.Queue
	journal    *trace.Journal
	store      *store.Store
	suite      bus.Instruments
	commutator *commutator.Commutator
	dry        bool
	sizes      *bus.StripSizes

	engineering engineering
	collectors  []*collector
	rates       mode.Science
	recording   bool
	magnetic    bool // the antenna of the next PWS strip
	strip       science.PWSStrip
	scratch     []byte
}

// New returns the sources, all stopped. In a dry run they skip the data whose size is known beforehand.
func New(q *queue.Queue, j *trace.Journal, s *store.Store, suite bus.Instruments, c *commutator.Commutator, dry bool, sizes *bus.StripSizes) *RealTime {
	r := &RealTime{queue: q, journal: j, store: s, suite: suite, commutator: c, dry: dry, sizes: sizes}
	r.engineering.timer = q.NewTimer(queue.Sample, r.snapshot)
	for _, p := range processes {
		col := &collector{RealTime: r, process: p}
		col.timer = q.NewTimer(queue.Completion, col.complete)
		r.collectors = append(r.collectors, col)
	}
	return r
}

// SetScience sets the rate of every science source, for the command on a line. A rate of 0 stops one.
func (r *RealTime) SetScience(rates mode.Science, line int) {
	r.rates = rates
	for _, c := range r.collectors {
		rate := rates[c.packets.Source]
		if r.recording && c.yields {
			rate = 0
		}
		var wanted cadence.Cadence
		rows := cadence.Table[c.packets.Source]
		if i := slices.IndexFunc(rows, func(c cadence.Cadence) bool { return c.Rate == rate }); i >= 0 {
			wanted = rows[i]
		}
		c.set(wanted, line)
	}
}

// SetRecording says whether LPW is being recorded, to which DDS, EPD and PLS give way (GLL-3-280 §3.10.1).
func (r *RealTime) SetRecording(on bool, line int) {
	r.recording = on
	r.SetScience(r.rates, line)
}

// ReadSum sends the whole RIMs that UVS or EUV has summed, and starts another. It reports false if there is none.
func (r *RealTime) ReadSum(id source.ID) bool {
	c := r.collectors[slices.IndexFunc(r.collectors, func(c *collector) bool { return c.packets.Source == id })]
	if !c.begun() || r.queue.Now().Sub(c.from) < sclk.RIM {
		return false
	}
	c.complete()
	return true
}

// MakeFill makes one PWH1 packet (GLL-3-280 §3.10.5.11.1).
func (r *RealTime) MakeFill() {
	t := r.queue.Now().Floor(sclk.MinorFrame)
	data := r.space(packet.PWH1.MaxSize)
	r.read(source.PWS, source.HighRate, t, data)
	r.store.Make(store.Draft{Type: packet.PWH1, Time: t, Data: data})
}

func (r *RealTime) space(n int) []byte {
	r.scratch = slices.Grow(r.scratch[:0], n)[:n]
	return r.scratch
}

func (r *RealTime) read(id source.ID, p source.Port, t sclk.Time, dst []byte) {
	if !r.dry {
		r.suite.Read(id, p, t, dst)
	}
}
