package plan

import (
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
	owes    bool          // one of them is owed
	science vcdu.Sequence // the last of that channel
	made    bool
	open    bool // the last of them has been recalled, so a packet that runs on from it belongs to a playback
}

type dumped struct {
	at      sclk.Time
	owed    bool // it holds a piece of some playback, and so must come back
	science bool
	clean   bool // it is science, and no packet runs into it from those before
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
	u := dumped{at: end.Add(-tdm.BDT.Period()), owed: h.VCID != packet.CoverageChannel, science: h.VCID == scienceChannel}
	if u.science {
		const longestPacket = 3 // VCDUs that it can touch
		u.clean = !d.made || h.Pointer == 0 || (h.Sequence-d.science)%vcdu.SequenceModulus >= longestPacket
		d.science, u.owed = h.Sequence, !u.clean && d.open
	}
	d.waiting, d.made, d.owes, d.open = append(d.waiting, u), true, d.owes || u.owed, d.open && !u.science
}

// forgetDumped leaves out what a playback of the user's will bring back.
func (f *pilot) forgetDumped(p command.Playback) {
	d := &f.tape.dumps
	d.waiting = slices.DeleteFunc(d.waiting, func(u dumped) bool { return (p.From == nil || u.at >= *p.From) && (p.To == nil || u.at < *p.To) })
	d.open = d.open || p.To == nil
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
		for i := 1; i <= min(len(d.waiting), fits) && to < f.scenario.Spacecraft.MultiUseVCDUs/2; i++ {
			if i == len(d.waiting) || d.waiting[i].clean {
				to, why = i, "the link has room for a dump"
			}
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
		d.waiting, d.owes, d.open = slices.Delete(d.waiting, from, to), false, d.open || to == len(d.waiting)
	}
}

// owed returns the shortest run of waiting VCDUs that holds all that are owed, and cuts no packet of science.
func (d *dumps) owed() (from, to int) {
	isOwed := func(u dumped) bool { return u.owed }
	if from = slices.IndexFunc(d.waiting, isOwed); from < 0 {
		d.owes = false
		return 0, 0
	}
	for to = len(d.waiting); !d.waiting[to-1].owed; {
		to--
	}
	first := slices.IndexFunc(d.waiting[from:to], func(u dumped) bool { return u.science })
	if first < 0 {
		return from, to
	}
	for first += from; first > 0 && !d.waiting[first].clean; {
		first--
	}
	for to < len(d.waiting) && !d.waiting[to].clean {
		to++
	}
	return min(from, first), to
}
