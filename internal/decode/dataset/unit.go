package dataset

import (
	"fmt"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/cadence"
	"github.com/gllcds/gllcds/internal/format/payload"
)

// unit is data that has one time: a packet's, or a strip's.
type unit struct {
	kind    *packet.Type
	rule    *rule
	psn     packet.PSN
	fid     uint8
	cadence cadence.Cadence
	data    []byte // with Rice coding undone
	sent    int    // the bytes that data took

	gap  bool
	lost int // packets lost in the gap, modulo 128

	timed     bool // time was read, not reckoned
	periodic  bool // the PSN alone called for a time, which therefore shows no restart
	estimated bool
	suspect   bool // any of its bits may be wrong
	time      sclk.Time
	phase     sclk.Duration // the half minor frame that a NIMS header always has
	every     int           // n of the 1-of-n editor
	clock     sclk.Time     // the channel's, before this unit
}

// open checks a packet and expands its data.
func (r *Reader) open(p *packet.Packet) (u unit, err error) {
	if err := p.Check(); err != nil {
		return u, err
	}
	t := p.Type
	u = unit{
		kind: t, rule: &rules[t.APID], psn: p.PSN, fid: p.FID, data: p.Data, sent: len(p.Data),
		timed: p.Timed || t == packet.ENG1, periodic: t.NeedsTime(p.PSN, false), estimated: !r.dated,
		phase: p.Time.Sub(p.Time.Floor(sclk.RIM)),
	}
	if t.VCID == packet.ScienceChannel {
		var known bool
		if u.cadence, known = cadence.Of(t, p.FID); !known {
			return u, fmt.Errorf("no rate has the format identifier %d (GLL-3-280 §%s)", p.FID, t.Section)
		}
	}
	if u.rule.check != nil {
		return u, u.rule.check(p.Data)
	}
	if t.Plain != nil && t.Source != source.NIMS {
		r.expanded, err = payload.Expand(r.expanded[:0], t, p.Data)
		u.data = r.expanded
	}
	return u, err
}

// anchor reads the time of a timed unit, and returns it.
func (u *unit) anchor(p *packet.Packet, near sclk.Time) sclk.Time {
	if u.kind == packet.ENG1 {
		u.time = ownClock(u, 0, near)
	} else {
		u.time = u.rule.place(u, 0, p.FullTime(near))
	}
	return u.time
}

func (u *unit) sets() int {
	if u.rule.setSize == 0 {
		return 1
	}
	return len(u.data) / u.rule.setSize
}

func (u *unit) setData(i int) []byte {
	if u.rule.setSize == 0 {
		return u.data
	}
	return u.data[i*u.rule.setSize:][:u.rule.setSize]
}

// short reports that something closed the packet before it was full.
func (u *unit) short() bool { return u.sets() < u.kind.Counter().MaxSets }

// inStep reports whether clock zero tells which pickups of a period of 67½ minor frames come after 67.
// It does not where the RIM has wrapped unseen.
func (u *unit) inStep() bool {
	return u.cadence.Period%sclk.MinorFrame == 0 || u.cadence.Pickup(u.time) == u.time
}

// walk gives visit each set's time, and returns when the unit after should start.
// sure turns false where the data shows a jump of which it holds only the remainder.
func (u *unit) walk(visit func(i int, t sclk.Time, sure bool)) (next sclk.Time, sure bool) {
	next, sure = u.time, true
	for i := range u.sets() {
		t := next
		if i > 0 {
			t = u.rule.place(u, i, next)
			sure = sure && (t == next || u.rule.jumps)
		}
		visit(i, t, sure)
		next = u.rule.after(u, t)
	}
	return next, sure
}

// start fills in the Reader's set from a unit.
func (r *Reader) start(u *unit) *Set {
	r.set = Set{Type: u.kind, PSN: u.psn, FID: u.fid, Gap: u.gap, Time: u.time, Estimated: u.estimated}
	return &r.set
}

// split yields the sets of a unit whose time is settled, and returns what walk does.
func (r *Reader) split(u *unit) (next sclk.Time, sure bool) {
	s := r.start(u)
	if u.kind.HalfFrame {
		r.splitScans(u, s)
		return u.walk(func(int, sclk.Time, bool) {})
	}
	return u.walk(func(i int, t sclk.Time, sure bool) {
		s.Index, s.Time, s.Estimated, s.Data = i, t, u.estimated || !sure, u.setData(i)
		r.yield(s)
		s.Gap = false
	})
}

func (r *Reader) splitScans(u *unit, s *Set) {
	nims := &r.counters[u.kind.Counter().APID].nims
	if u.gap {
		nims.Gap()
	}
	err := nims.Read(u.data, u.kind.Plain != nil, func(offset sclk.Duration, scan *payload.NIMSScan) {
		s.Time, s.Scan = u.time.Add(offset), scan
		r.yield(s)
		s.Index, s.Gap = s.Index+1, false
	})
	if err != nil {
		r.passOver(u.kind, u.psn, err)
	}
}
