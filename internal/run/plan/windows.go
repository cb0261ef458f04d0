package plan

import (
	"slices"

	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
)

// window is a time in which the user's commands need the tape to themselves.
type window struct {
	from, to sclk.Time // to is a late estimate
	last     sclk.Time // when its last command is given
	op       string    // the name of its first
	write
	placed bool // the head must be in a certain place
	slews  bool // it starts with a slew, so that the user sees to that
}

// write is the room that some recording needs on the tape.
type write struct {
	bytes    int64
	pictures bool
}

// tapeTimes is how long the tape's moves take at most.
type tapeTimes struct {
	dms.Figures
	start sclk.Duration // from a command to its first frame, with the run-down after its last
	slew  sclk.Duration
	lead  sclk.Duration // by which the plan must see a window coming, since it looks only once a tick
	dump  sclk.Duration // of a full buffer
}

func newTapeTimes(craft scenario.Spacecraft) tapeTimes {
	ramps := max(craft.RunUpSlow, craft.RunUpMiddle, craft.RunUpFast) + max(craft.RunDownSlow, craft.RunDownFast)
	t := tapeTimes{Figures: craft.Figures, start: ramps + 2*mode.Step, slew: craft.SlewRate.TimeOf(craft.TrackBytes()) + 2*ramps}
	t.lead, t.dump = t.slew+tick, 2*t.start+sclk.Duration(craft.MultiUseVCDUs)*sclk.MinorFrame
	return t
}

func (t tapeTimes) writeOf(f *tdm.Format, d sclk.Duration) write {
	bytes := int64(float64(f.Rate) / 8 * (d + sclk.MinorFrame + (t.RunUp(f.Rate)+t.RunDown(f.Rate))/2).Seconds())
	if f == tdm.BPT {
		bytes /= 8 // the tape stands for most of the time
	}
	return write{bytes, f.Has(tdm.Imaging)}
}

// windowsOf joins the commands between which there is no time to move the tape.
func windowsOf(commands []command.Command, t tapeTimes, end sclk.Time) (all []window) {
	for i, c := range commands {
		until := func(ends func(command.Op) bool) sclk.Duration {
			if j := slices.IndexFunc(commands[i+1:], func(c command.Command) bool { return ends(c.Op) }); j >= 0 {
				return commands[i+1+j].At.Sub(c.At)
			}
			return end.Sub(c.At)
		}
		w := window{from: c.At, last: c.At, op: c.Op.Name()}
		var lasts sclk.Duration
		switch op := c.Op.(type) {
		case command.Record:
			if lasts = op.For; lasts == 0 {
				lasts = until(endsRecording)
			}
			w.write, w.placed = t.writeOf(op.Format, lasts), true
		case command.Dump:
			lasts, w.write, w.placed = t.dump, t.writeOf(tdm.BDT, t.dump), true
		case command.Slew:
			lasts, w.slews = t.slew, true
		case command.Navigation:
		case command.ModeChange:
			if op.Mode != mode.LPB {
				continue
			}
			lasts, w.placed = until(endsDirect), true
		default:
			continue
		}
		w.to = c.At.Add(lasts + t.start)
		if n := len(all); n == 0 || w.from > all[n-1].to.Add(t.lead) {
			all = append(all, w)
			continue
		}
		p := &all[len(all)-1]
		p.to, p.last, p.bytes, p.pictures = max(p.to, w.to), w.last, p.bytes+w.bytes, p.pictures || w.pictures
		p.slews, p.placed = p.slews || w.slews && !p.placed, p.placed || w.placed
	}
	return all
}

func endsRecording(op command.Op) bool {
	switch op.(type) {
	case command.Stop, command.Record, command.Reset:
		return true
	}
	return false
}

func endsDirect(op command.Op) bool {
	change, ok := op.(command.ModeChange)
	return ok && change.Channel == command.High || endsRecording(op)
}

// placeFor returns where to write, when the last thing recorded ends at end. Pictures are kept from the gap
// at a change of track, and what the rest of the tape cannot hold goes over its start.
func placeFor(w write, end dms.Position, tape dms.Figures) (to command.Slew, why string) {
	const markers = 4096 // bytes at either end of a track, generously
	length := tape.TrackBytes()
	track, left := int(int64(end)/length), length-int64(end)%length-markers
	switch whole := w.bytes+2*markers < length; {
	case w.bytes < left && track < dms.Tracks:
	case track >= dms.Tracks-1 || w.bytes > dms.Tracks*length-int64(end):
		if end > 0 {
			return command.Slew{Track: 1}, "back to the start, since the rest of the tape is too short"
		}
	case w.pictures && whole:
		to = command.Slew{Track: track + 2}
		if to.Track%2 == 0 {
			to.Tic = tape.LastTic() // even tracks run backward
		}
		return to, "to the next track, so that no picture is cut"
	}
	return command.Slew{End: true}, "to blank tape"
}
