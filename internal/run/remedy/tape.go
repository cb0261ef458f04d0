package remedy

import (
	"fmt"
	"iter"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/trace"
)

func slew(track, tic int) (command.Op, string) {
	return command.Slew{Track: track, Tic: tic}, fmt.Sprintf("track = %d, tic = %d", track, tic)
}

func (p *patient) overwritten() iter.Seq[edit] {
	return slices.Values([]edit{p.precede(command.Slew{End: true}, "end = true"), p.precede(slew(p.Clue.Track, p.Clue.Tic))})
}

// recordFor ends the patient's recording at time t.
func (p *patient) recordFor(t sclk.Time) (e edit, ok bool) {
	op, ok := p.command().Op.(command.Record)
	op.For = t.Sub(p.Clue.Since) / sclk.MinorFrame * sclk.MinorFrame
	return p.set(op, fmt.Sprintf("for = \"%dmf\"", op.For/sclk.MinorFrame)), ok && op.For > 0
}

// onlyShorter reports whether a shorter recording is sure to help, and nothing else can. That remedy is given
// without trials, each of which would draw and compress a tape of pictures again.
func (p *patient) onlyShorter() bool {
	repeats := 0
	twins(p.s, p.command(), func(*command.Command) { repeats++ })
	return p.Clue.Vast && repeats <= 1
}

func (p *patient) tapeFull() iter.Seq[edit] {
	edits := []edit{p.precede(slew(1, 0))}
	if shorter, ok := p.recordFor(p.At.Add(-2 * sclk.MinorFrame)); ok && p.onlyShorter() {
		edits, p.otherwise = nil, shorter.words
	} else if ok {
		edits = append(edits, shorter)
	}
	return slices.Values(edits)
}

// pictureCut starts the recording on the next track, or ends it with the last whole picture and takes the rest there.
func (p *patient) pictureCut() iter.Seq[edit] {
	toNext, keys := slew(p.Clue.Track, p.Clue.Tic)
	edits := []edit{p.precede(toNext, keys)}
	if shorter, ok := p.recordFor(p.Clue.At); ok && p.onlyShorter() {
		edits, p.otherwise = nil, shorter.words
	} else if ok {
		end := p.Clue.Since.Add(p.Clue.At.Sub(p.Clue.Since) / sclk.MinorFrame * sclk.MinorFrame)
		rest := p.command().Op.(command.Record)
		restKeys := fmt.Sprintf("format = %q", rest.Format)
		if rest.For > 0 {
			rest.For = (rest.For - end.Sub(p.Clue.Since) + sclk.MinorFrame - 1) / sclk.MinorFrame * sclk.MinorFrame
			restKeys += fmt.Sprintf(", for = \"%dmf\"", rest.For/sclk.MinorFrame)
		}
		at := p.s.Start.Add((p.since(end) + sclk.Second).Rounded())
		edits = append(edits, all(shorter, p.add(at, toNext, keys), p.add(at, rest, restKeys)), shorter)
	}
	return slices.Values(edits)
}

// horizon is how much longer a run is tried, to see when a playback ends.
const horizon = 60 * sclk.Day

// unfinished sets a playback going again if need be, then flushes after it and leaves time for the buffer to drain.
func (p *patient) unfinished() iter.Seq[edit] {
	return func(yield func(edit) bool) {
		read, restart := p.Clue.At, p.restart()
		if read == 0 {
			if m := p.modeAt(p.s.End()); !m.Packets() || m.Rate() == 0 {
				p.otherwise = fmt.Sprintf("the run ends in mode %s, which sends no packets: give the playback more time in one that does", m)
			}
			if p.spent() {
				return
			}
			longer := all(restart, edit{apply: func(s *scenario.Scenario) { s.Duration += horizon }})
			var r *trace.Event
			p.run(p.with(longer), func(e trace.Event) bool {
				if e.Kind == trace.PlaybackEvent && e.Line == p.Line && e.At >= p.command().At {
					r = &e
				}
				// A buffer that overflows beyond the run's end will never take more from the tape.
				return r != nil || e.At > p.s.End() && e.Rule == trace.BufferOverflow
			})
			if r == nil {
				return
			}
			read = r.At
		}
		flush := p.round(read.Add(sclk.Second))
		rate := p.modeAt(max(flush, p.s.End())).Rate()
		if p.Rule == trace.PlaybackHeld && !yield(p.add(flush, command.Flush{}, "")) || rate == 0 {
			return
		}
		drain := rate.TimeOf(frame.Size) * sclk.Duration(p.s.Spacecraft.MultiUseVCDUs/frame.VCDUs+3)
		for _, end := range slices.Compact([]sclk.Time{p.s.End(), max(flush.Add(drain), p.s.End()), max(flush, p.s.End()).Add(2 * drain)}) {
			if end <= flush || end == p.s.End() && restart.apply == nil {
				continue
			}
			// The scenario may have a flush in the right place.
			if p.flushes(flush, end) && !yield(all(restart, p.runUntil(end))) || !yield(all(restart, p.add(flush, command.Flush{}, ""), p.runUntil(end))) {
				return
			}
		}
	}
}

func (p *patient) flushes(from, to sclk.Time) bool {
	return slices.ContainsFunc(p.s.Commands, func(c command.Command) bool {
		_, flush := c.Op.(command.Flush)
		return flush && c.At >= from && c.At < to
	})
}

// restart undoes the stop or the pause that a playback has not come back from, if there is one.
func (p *patient) restart() (e edit) {
	for _, c := range p.s.Commands {
		switch c.Op.(type) {
		case command.Stop:
			if c.At == p.At && p.Clue.At == 0 {
				return p.remove(c)
			}
		case command.Resume:
			if c.At <= p.s.End() {
				e = edit{}
			}
		case command.Pause:
			if c.At <= p.s.End() && p.Clue.At == 0 {
				e = p.add(p.afterTape(), command.Resume{}, "")
			}
		}
	}
	return e
}

// afterTape returns a time at which the run's last command has done with the tape.
func (p *patient) afterTape() (t sclk.Time) {
	for _, c := range p.s.Commands {
		switch op := c.Op.(type) {
		case command.Record:
			t = max(t, c.At.Add(op.For))
		case command.Pause, command.Stop, command.Dump, command.Slew:
			t = max(t, c.At)
		}
	}
	return p.round(min(t, p.s.End()).Add(10 * sclk.Minute))
}
