package plan

import (
	"cmp"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/run/command"
)

const (
	scienceChannel  packet.VCID = 1
	playbackChannel packet.VCID = 2
)

// dumps is the VCDUs that wait on the tape.
type dumps struct {
	waiting []dumped
	owes    bool // one of them is owed
	latest  [packet.FillChannel]struct {
		at       sclk.Time
		sequence vcdu.Sequence
	} // the last that was dumped of each channel
}

type dumped struct {
	at         sclk.Time
	prev, next sclk.Time // of the VCDUs with which it shares a packet, or else its own
	owed       bool      // it holds a piece of some playback, and so must come back
}

// index returns the place of the first waiting VCDU from a time on, and whether it has that time.
func (d *dumps) index(at sclk.Time) (int, bool) {
	return slices.BinarySearchFunc(d.waiting, at, func(u dumped, at sclk.Time) int { return cmp.Compare(u.at, at) })
}

// noteDumped sees each frame that is recorded.
func (f *pilot) noteDumped(end sclk.Time, recorded []byte) {
	if len(recorded) != tdm.BDT.Size() {
		return
	}
	if _, format, _ := tdm.ParseHeader(recorded); format != tdm.BDT {
		return
	}
	d, h := &f.tape.dumps, (*vcdu.VCDU)(tdm.BDT.Part(recorded, tdm.Dump, 0)).Header()
	at := end.Add(-tdm.BDT.Period())
	u := dumped{at: at, prev: at, next: at, owed: h.VCID != scienceChannel && h.VCID != packet.CoverageChannel}
	if !u.owed {
		const longestPacket = 3 // VCDUs that it can touch
		latest := &d.latest[h.VCID]
		if latest.at != 0 && h.Pointer != 0 && (h.Sequence-latest.sequence)%vcdu.SequenceModulus < longestPacket {
			if i, waits := d.index(latest.at); waits {
				u.prev, d.waiting[i].next = latest.at, at
			} else {
				u.owed = true // the start of the packet has been played
			}
		}
		latest.at, latest.sequence = at, h.Sequence
	}
	d.waiting, d.owes = append(d.waiting, u), d.owes || u.owed
}

// forgetDumped leaves out what a playback of the user's will bring back.
func (f *pilot) forgetDumped(p command.Playback) {
	d := &f.tape.dumps
	d.waiting = slices.DeleteFunc(d.waiting, func(u dumped) bool { return (p.From == nil || u.at >= *p.From) && (p.To == nil || u.at < *p.To) })
}

// dumpIfDue dumps the buffer at the last chance before it would overflow, or as the policy asks.
func (f *pilot) dumpIfDue() bool {
	if f.forecast.nextDump[f.k] != f.k || f.level() < f.forecast.limit/16 {
		return false
	}
	why := "the buffer would overflow"
	if rise := f.forecast.rise(f.k, f.times); rise == 0 || f.level()+rise <= f.forecast.limit {
		// Once the playback that it held has gone, all in the buffer is in the way of more.
		drained := f.state.Queued && !f.tape.theirs && f.forecast.sent.by(f.now) >= f.tape.drained
		if why = "to make way for playback"; f.policy != playbackFirst || !drained || f.state.MultiUse <= f.lowLevel() || f.ceiling() < f.forecast.top/8 {
			return false
		}
	}
	f.give(command.Pause{}, because("a dump needs the tape"))
	f.slewFor(f.times.writeOf(tdm.BDT, f.times.dump))
	f.give(command.Flush{VCID: new(scienceChannel)}, because("so that the dump ends with a whole packet"))
	return f.give(command.Dump{}, because("%s", why))
}

// recall queues the playback of dumps: at once if they hold some of a playback, and otherwise when the link would be idle.
func (f *pilot) recall() {
	d := &f.tape.dumps
	if len(d.waiting) == 0 || !d.owes && (f.state.Queued || !f.hasRoom()) {
		return
	}
	by := f.scenario.End()
	for _, c := range f.ahead {
		p, ok := c.Op.(command.Playback)
		if ok && slices.Contains(p.Packets, command.Dumped) {
			return // the user sees to it
		}
		if ok && (f.policy != realTimeFirst || p.By != nil) {
			by = min(by, c.At)
		}
	}
	from, to := d.owed()
	why := "a dump holds some of a playback"
	if to == 0 {
		// The forecast may be a tenth out, and the last frame must be sent whole.
		fits := int(((f.forecast.spare.by(by)-f.forecast.spare.by(f.now))*9/10-f.level())/oneVCDU) - 3*frame.VCDUs
		for why = "the link has room for a dump"; to < min(len(d.waiting), fits, f.scenario.Spacecraft.MultiUseVCDUs/2); {
			_, more := d.whole(to, to+1)
			if more > fits {
				break
			}
			to = more
		}
	}
	p := command.DefaultPlayback()
	if p.Packets = []packet.Name{command.Dumped}; from > 0 {
		p.From = new(d.waiting[from].at)
	}
	if to < len(d.waiting) {
		p.To = new(d.waiting[to].at)
	}
	if to > 0 && f.give(p, because("%s", why)) {
		d.waiting, d.owes = slices.Delete(d.waiting, from, to), false
	}
}

// owed returns the shortest run of waiting VCDUs that holds all that are owed, and cuts no packet.
func (d *dumps) owed() (from, to int) {
	isOwed := func(u dumped) bool { return u.owed }
	if from = slices.IndexFunc(d.waiting, isOwed); from < 0 {
		d.owes = false
		return 0, 0
	}
	for to = len(d.waiting); !d.waiting[to-1].owed; {
		to--
	}
	return d.whole(from, to)
}

// whole widens a run of waiting VCDUs until it cuts no packet.
func (d *dumps) whole(from, to int) (int, int) {
	widen := func(u dumped) {
		prev, _ := d.index(u.prev)
		next, _ := d.index(u.next + 1)
		from, to = min(from, prev), max(to, next)
	}
	for low, high := from, from; low > from || high < to; {
		if high < to {
			widen(d.waiting[high])
			high++
		} else {
			low--
			widen(d.waiting[low])
		}
	}
	return from, to
}
