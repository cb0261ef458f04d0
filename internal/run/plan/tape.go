package plan

import (
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/run/command"
)

// tapeWork is what the pilot remembers of the tape.
type tapeWork struct {
	windows []window      // still to come, or under way
	place   *command.Slew // where the user has put the head for the next window
	theirs  bool          // the user has paused playback, and will resume it
	full    bool          // playback has reached its ceiling
	drained vcdus         // forecast.sent once all that playback has read is sent
	read    int           // entries of the playback table that have been flushed
	quiet   int           // ticks since the last recording

	dumps
}

// noteCommand hears of a command that the user has just given.
func (f *pilot) noteCommand(op command.Op) {
	t := &f.tape
	switch op := op.(type) {
	case command.Slew:
		t.place = &op
	case command.Record, command.Dump:
		t.place, t.quiet = nil, 0
	case command.Pause:
		t.theirs = f.state.Queued && slices.ContainsFunc(f.ahead, func(c command.Command) bool { return c.Op == command.Op(command.Resume{}) })
	case command.Resume, command.Reset:
		t.theirs = false
	case command.Playback:
		if t.place = nil; slices.Contains(op.Packets, command.Dumped) {
			f.forgetDumped(op)
		}
	}
}

// workTape shares the tape between the user's windows, dumps and playback. It reports whether the buffer needs close watching.
func (f *pilot) workTape(onTick bool) (closely bool) {
	t := &f.tape
	if f.state.Queued && !f.state.Paused {
		t.drained = f.forecast.sent.by(f.now) + f.level() + frame.VCDUs*oneVCDU
	}
	f.flush(onTick)
	for len(t.windows) > 0 && t.windows[0].last <= f.now && (!f.state.Busy || len(t.windows) > 1 && t.windows[1].from <= f.now) {
		t.windows = t.windows[1:]
	}
	// Real-time data may soon be in the way again after a dump.
	eager := f.policy == playbackFirst && f.state.Queued
	if f.state.Busy {
		return eager
	}
	if len(t.windows) > 0 && t.windows[0].from.Add(-f.times.lead) <= f.now {
		f.makeWay(t.windows[0])
		return false
	}
	if onTick && f.dumpIfDue() {
		return eager
	}
	f.recall()
	return f.pace()
}

func (f *pilot) makeWay(w window) {
	f.give(command.Pause{}, because("the %s at %s needs the tape", w.op, w.from.Sub(f.scenario.Start)))
	switch {
	case !w.placed || w.slews || f.now >= w.from || f.state.Slewing:
	case f.tape.place != nil:
		f.give(*f.tape.place, because("back to where the tape was put"))
	case w.bytes > 0:
		f.slewFor(w.write)
	}
}

func (f *pilot) slewFor(w write) {
	to, why := placeFor(w, f.state.End, f.scenario.Spacecraft.Figures)
	f.give(to, because("%s", why))
}

func (f *pilot) level() vcdus { return vcdus(f.state.MultiUse) * oneVCDU }

// hasRoom reports whether playback is needed to keep the link busy, and can read enough to be worth a start.
func (f *pilot) hasRoom() bool {
	return f.state.MultiUse <= f.lowLevel() && f.level()+f.forecast.limit/24 < f.ceiling()
}

func (f *pilot) lowLevel() int {
	low, _ := f.scenario.Spacecraft.WaterMarks()
	if f.policy == playbackFirst {
		return low / 3
	}
	return low
}

// ceiling returns the level to which playback may fill the buffer now.
func (f *pilot) ceiling() vcdus {
	if _, high := f.scenario.Spacecraft.WaterMarks(); f.policy == playbackFirst {
		return min(f.forecast.passing(f.k), vcdus(high)*oneVCDU)
	}
	return f.forecast.ceiling[f.k]
}

// pace lets playback run, but stops it short of a level that a gap in the link would raise to an overflow.
func (f *pilot) pace() (closely bool) {
	t := &f.tape
	if !f.state.Queued || t.theirs {
		return false
	}
	ceiling := f.ceiling()
	// Playback overshoots the high water mark by what one frame of the tape gives.
	low, high := f.scenario.Spacecraft.WaterMarks()
	// A run does not end in a pause of ours, which check would take for the reason why playback is unfinished.
	free := ceiling >= vcdus(high+8)*oneVCDU || f.schedule.time(f.k+1) >= f.scenario.End()
	t.full = !free && (f.level()+2*oneVCDU >= ceiling || t.full && !f.hasRoom())
	switch {
	case t.full && !f.state.Paused:
		f.give(command.Pause{}, because("real-time data will need the buffer"))
	case !t.full && f.state.Paused:
		f.give(command.Resume{}, because("the tape is free, and the buffer has room"))
	}
	return !free && !t.full && (f.state.Hungry || f.state.MultiUse <= low+8)
}

// flush sends on the last bytes of playback and of coverage.
func (f *pilot) flush(onTick bool) {
	t := &f.tape
	channel := func(id packet.VCID, what string) {
		f.give(command.Flush{VCID: &id}, because("the last bytes of %s would wait", what))
	}
	if t.read < f.state.Read && (!f.state.Queued || f.deadlines) {
		t.read = f.state.Read
		channel(playbackChannel, "playback")
		if f.playsNavigation {
			channel(packet.PriorityChannel, "navigation")
		}
		// The last packet of a dump may end in a VCDU that no further science will fill.
		w := f.schedule.wishes.at(f.now)
		if _, science := w.inflow(w.mode); t.latest[scienceChannel].at != 0 && science < 5 {
			channel(scienceChannel, "a dump")
		}
	}
	if f.state.Busy {
		t.quiet = 0
	} else if onTick {
		if t.quiet++; t.quiet == 2 {
			channel(packet.CoverageChannel, "coverage")
		}
	}
}
