package remedy

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/command"
)

// modeOf returns the mode that a command gives the high-rate channel.
func modeOf(c command.Command) (mode.Mode, bool) {
	if _, reset := c.Op.(command.Reset); reset {
		return mode.KPR, true
	}
	op, ok := c.Op.(command.ModeChange)
	return op.Mode, ok && op.Channel == command.High && c.Fate == ""
}

// modeAt returns the last mode commanded by time t.
func (p *patient) modeAt(t sclk.Time) mode.Mode {
	for _, c := range slices.Backward(p.s.Commands) {
		if m, ok := modeOf(c); ok && c.At <= t {
			return m
		}
	}
	return mode.None
}

func change(m mode.Mode) (command.Op, string) {
	return command.ModeChange{Mode: m, Channel: command.High}, fmt.Sprintf("mode = %q", m)
}

func (p *patient) addMode(at sclk.Time, m mode.Mode) edit {
	op, keys := change(m)
	return p.add(at, op, keys)
}

// collected returns what a mode puts into packets, in tenths of a bit a second.
func collected(m mode.Mode) int {
	sum := 10 * int(m.Engineering())
	for _, rate := range m.Science() {
		sum += int(rate)
	}
	return sum
}

func (p *patient) overflow() iter.Seq[edit] {
	return func(yield func(edit) bool) {
		m, _ := modeOf(p.command())
		if !m.Packets() {
			p.otherwise = "only a mode of Table 29 sends what the buffers hold"
			return
		}
		p.otherwise = "no one change of mode and no one dump avoids it: take less data, or dump the buffer each time that it fills"
		var leaner []mode.Mode
		for _, other := range mode.PacketModes {
			if other.Rate() == m.Rate() && collected(other) < collected(m) {
				leaner = append(leaner, other)
			}
			if other[:2] == m[:2] && other.Rate() > m.Rate() &&
				!yield(p.set(change(other)).worded("%s (%d bps) is the slowest mode of this format that would not overflow", other, other.Rate())) {
				return
			}
		}
		if at := p.round(p.At.Add(-2 * sclk.Minute)); at > p.command().At && !yield(p.add(at, command.Dump{}, "")) {
			return
		}
		slices.SortStableFunc(leaner, func(a, b mode.Mode) int { return collected(b) - collected(a) })
		for _, other := range leaner {
			if e := p.set(change(other)); !yield(e.worded("%s, which collects less at the same rate", e.words)) {
				return
			}
		}
	}
}

// gap is ticks of the rate's clock in which Earth cannot take a mode, and takes one lower rate.
type gap struct {
	from, to sclk.Time
	limit    tdm.Rate
}

func (p *patient) gaps(rate tdm.Rate, from, to sclk.Time) (gaps []gap) {
	listening := p.s.Listening()
	for t := p.s.Start.Add(p.since(from) / mode.RateTick * mode.RateTick); t < to; t = t.Add(mode.RateTick) {
		end := t.Add(mode.RateTick)
		switch limit, n := listening(t, end), len(gaps)-1; {
		case limit >= rate:
		case n >= 0 && gaps[n].to == t && gaps[n].limit == limit:
			gaps[n].to = end
		default:
			gaps = append(gaps, gap{t, end, limit})
		}
	}
	return gaps
}

// slower returns the mode most like m that keeps within a rate.
func slower(m mode.Mode, limit tdm.Rate) mode.Mode {
	if !m.Packets() {
		return mode.None
	}
	unlike := func(other mode.Mode) int { return max(collected(other)-collected(m), collected(m)-collected(other)) }
	within := slices.DeleteFunc(slices.Clone(mode.PacketModes), func(other mode.Mode) bool { return other.Rate() > limit || other.Rate() == 0 && limit > 0 })
	if len(within) == 0 {
		return slower(m, 0)
	}
	return slices.MinFunc(within, func(a, b mode.Mode) int { return cmp.Or(unlike(a)-unlike(b), int(b.Rate()-a.Rate())) })
}

// maxGaps is how many gaps a remedy steps down for, one by one.
const maxGaps = 4

func (p *patient) unheard() iter.Seq[edit] {
	return func(yield func(edit) bool) {
		this, until := p.command(), p.s.End()
		m, high := modeOf(this)
		if op, ok := this.Op.(command.ModeChange); ok && !high {
			m = op.Mode
		}
		var next *command.Command
		for _, c := range p.s.Commands[p.index+1:] {
			if _, ok := modeOf(c); ok && high && c.At < until {
				next, until = &c, c.At
			}
		}
		gaps := p.gaps(m.Rate(), this.At, until)
		if p.otherwise = "change the rate with each pass, and hold data on board at 0 bps between them"; p.s.Earth != nil {
			p.otherwise = "let gllcds plan fit the rate to the passes"
		}
		if len(gaps) == 0 || !high {
			return
		}
		first, last := gaps[0], gaps[len(gaps)-1]
		lowest := slices.MinFunc(gaps, func(a, b gap) int { return int(a.limit - b.limit) }).limit
		var edits []edit
		// To move a command helps only if the mode that then fills the gap is heard. One in a message goes by that.
		if next != nil && next.Message == 0 && last.to >= until && first.from > this.At && len(gaps) <= 2 && p.modeAt(next.At).Rate() <= lowest {
			edits = append(edits, p.move(*next, first.from))
		}
		if this.Message == 0 && first.from <= this.At && last.to < until && len(gaps) <= 2 && p.modeAt(this.At-1).Rate() <= lowest {
			edits = append(edits, p.move(this, last.to))
		}
		if lowest > 0 && len(gaps) > maxGaps && p.s.Earth == nil {
			edits = append(edits, p.set(change(slower(m, lowest))))
		}
		if len(gaps) <= maxGaps {
			edits = append(edits, p.stepDown(m, gaps, until))
		}
		slices.Values(edits)(yield)
	}
}

// stepDown leaves a mode for each gap, and comes back to it.
func (p *patient) stepDown(m mode.Mode, gaps []gap, until sclk.Time) edit {
	var edits []edit
	for i, g := range gaps {
		if !m.Packets() {
			g.from = g.from.Add(-mode.RateTick) // a TDM mode does not change on the tick
		}
		if slow := slower(m, g.limit); g.from <= p.command().At {
			edits = append(edits, p.set(change(slow)))
		} else {
			edits = append(edits, p.addMode(g.from, slow))
		}
		if g.to < until && (i+1 == len(gaps) || gaps[i+1].from > g.to) {
			edits = append(edits, p.addMode(g.to, m))
		}
	}
	return all(edits...)
}

// frameCut waits for a frame that holds only fill, or stops the science early enough to make one.
func (p *patient) frameCut() iter.Seq[edit] {
	return func(yield func(edit) bool) {
		this := p.command()
		p.otherwise = "the frame under way is lost whenever packet telemetry ends, unless it holds only fill"
		quiet := mode.Mode("ZL2")
		for _, m := range []mode.Mode{"ZL4", "ZL6"} {
			if m.Rate() <= p.modeAt(this.At-1).Rate() {
				quiet = m
			}
		}
		for _, by := range []sclk.Duration{5 * sclk.Minute, 15 * sclk.Minute} {
			if this.Message == 0 && !yield(p.move(this, p.round(this.At.Add(by)))) {
				return
			}
		}
		for by := 20 * sclk.Minute; by < sclk.Day && p.since(this.At) > by; by *= 3 {
			if !yield(p.addMode(p.round(this.At.Add(-by)), quiet)) {
				return
			}
		}
	}
}

func (p *patient) unmodulated() iter.Seq[edit] { return slices.Values([]edit{p.remove(p.command())}) }
