package plan

import (
	"math/bits"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/earth"
	"github.com/gllcds/gllcds/internal/run/scenario"
)

const (
	tick      = mode.RateTick
	frameBits = 8 * frame.Size
	// slowestFrame is the ticks that a frame takes at 8 bps.
	slowestFrame = frameBits / (8 * int(tick/sclk.Second))
	// settling is longer than a mode takes to take hold.
	settling = 10 * sclk.Second
	// enough is the share of the link above which the wished formats need borrow no rates from others.
	enough = 0.96
)

// grid is the ticks of a run, on which the rate may change. The run ends in the last.
type grid struct {
	start sclk.Time
	ticks int
}

func newGrid(s *scenario.Scenario) grid { return grid{s.Start, int(s.Duration/tick) + 1} }

func (g grid) time(k int) sclk.Time { return g.start.Add(sclk.Duration(k) * tick) }

// index returns the tick that holds t, or the nearest.
func (g grid) index(t sclk.Time) int { return min(max(int(t.Sub(g.start)/tick), 0), g.ticks-1) }

// passSet has a bit for each pass. Passes that share a bit are many hours apart.
type passSet uint32

const everyPass = ^passSet(0)

// hearing is, for one tick, the passes that support each level throughout it.
type hearing [levels]passSet

// schedule is the rate of each tick.
type schedule struct {
	grid
	wishes wishes
	heard  []hearing // it goes on beyond the run, for the last frame
	levels []level
	// share is the bits sent, of those that the link supports with the modes of the wished formats.
	share float64
}

func newSchedule(s *scenario.Scenario, ws wishes) *schedule {
	sc := &schedule{grid: newGrid(s), wishes: ws}
	sc.heard = make([]hearing, sc.ticks+slowestFrame)
	best := s.Supported()
	if s.Earth == nil && len(s.Passes) == 0 {
		// Any rate would be heard, so those that the user has written stand.
		best = nil
		for _, w := range ws {
			best = append(best, earth.Step{From: w.at, Rate: w.mode.Rate()})
		}
	}
	if s.Earth == nil {
		sc.listen(best, 1, 0, len(sc.heard))
	} else {
		for i, p := range s.Earth.Passes {
			sc.listen(p.Steps, 1<<(i%32), sc.index(p.SentFrom), sc.index(p.SentTo)+slowestFrame+1)
		}
	}
	for k := range sc.ticks {
		for _, w := range ws.during(sc.time(k).Add(-settling), sc.time(k+1)) {
			if !w.sendsPackets() {
				sc.heard[k] = hearing{}
			}
		}
	}
	supported := sc.supportedBits(best, s.End())
	for _, borrow := range []bool{false, true} {
		levels, sent := sc.search(borrow), 0.0
		for k, l := range levels {
			sent += float64(l.rate()) * min(tick, s.End().Sub(sc.time(k))).Seconds()
		}
		if share := sent / max(supported, 1); !borrow || share > sc.share {
			sc.levels, sc.share = levels, share
		}
		if sc.share >= enough {
			break
		}
	}
	return sc
}

func (sc *schedule) listen(steps earth.Steps, pass passSet, from, to int) {
	for k := from; k < to; k++ {
		most := steps.Lowest(sc.time(k), sc.time(k+1))
		for l := level(1); l < levels && l.rate() <= most; l++ {
			sc.heard[k][l] |= pass
		}
	}
}

// supportedBits returns what the link could carry, if the rate could follow it at once and frames did not matter.
func (sc *schedule) supportedBits(best earth.Steps, end sclk.Time) (sum float64) {
	for i, step := range best {
		from, to := max(step.From, sc.start), end
		if i+1 < len(best) {
			to = min(to, best[i+1].From)
		}
		if from >= to {
			continue
		}
		ws := sc.wishes.during(from, to-1)
		for j := len(ws) - 1; j >= 0; j-- {
			sum += float64(ws[j].fastest(step.Rate)) * to.Sub(max(from, ws[j].at)).Seconds()
			to = ws[j].at
		}
	}
	return sum
}

// fastest returns the highest rate of the wished format that is at most limit.
func (w wish) fastest(limit tdm.Rate) (rate tdm.Rate) {
	if w.sendsPackets() {
		for _, m := range formats[w.mode[:2]] {
			if m != "" && m.Rate() <= limit {
				rate = m.Rate()
			}
		}
	}
	return rate
}

// progress is how far the frame under way has come at the start of a tick, and which passes have heard all of it.
type progress struct {
	bits   int32
	passes passSet
}

// after returns the progress one tick later. Its passes are none if a frame would be lost.
func (p progress) after(l level, heard *hearing) progress {
	if l == 0 {
		if p.bits > 0 {
			p.passes = 0 // a station that is still there can as well be sent to
		}
		return p
	}
	sent := p.bits + int32(l.bits())
	switch passes := p.passes & heard[l]; {
	case passes == 0 || sent < frameBits:
		return progress{sent, passes}
	case sent%frameBits == 0:
		return progress{0, everyPass}
	}
	return progress{sent % frameBits, heard[l]}
}

// search returns the rates at which one pass hears each frame whole. At each tick it takes the highest from which
// that can go on. So the rate falls ahead of the link where a frame must end on a tick, before a gap or a hard handover.
// Between frames it can always wait at 0 bps, so it never goes back far.
func (sc *schedule) search(borrow bool) []level {
	type state struct {
		k int32
		progress
	}
	dead := map[state]bool{}
	path, tried := make([]progress, sc.ticks+1), make([]int8, sc.ticks+1)
	chosen := make([]level, sc.ticks)
	path[0].passes = everyPass
	orders := map[mode.Mode][]level{}
	for k := 0; k < sc.ticks; {
		wished := sc.wishes.at(sc.time(k)).mode
		if orders[wished] == nil {
			orders[wished] = preference(wished, borrow)
		}
		found := false
		for order := orders[wished]; !found && int(tried[k]) < len(order); tried[k]++ {
			chosen[k] = order[tried[k]]
			next := path[k].after(chosen[k], &sc.heard[k])
			found = next.passes != 0 && !dead[state{int32(k + 1), next}] && (k+1 < sc.ticks || sc.finishes(next, chosen[k]))
			path[k+1], tried[k+1] = next, 0
		}
		if found {
			k++
		} else {
			dead[state{int32(k), path[k]}] = true
			k--
		}
	}
	return chosen
}

// finishes reports whether the frame under way at the end of the last tick is heard to its end.
func (sc *schedule) finishes(p progress, l level) bool {
	for k := sc.ticks; p.bits > 0 && p.bits < frameBits; k++ {
		p.bits, p.passes = p.bits+int32(l.bits()), p.passes&sc.heard[k][l]
	}
	return p.passes != 0
}

// preference lists the levels of a format from the fastest, then any that it may borrow, and last 0.
func preference(m mode.Mode, borrow bool) (order []level) {
	var borrowed []level
	for l := levels - 1; l > 0 && m.Packets(); l-- {
		if formats[m[:2]][l] != "" {
			order = append(order, l)
		} else if borrow {
			borrowed = append(borrowed, l)
		}
	}
	return append(append(order, borrowed...), 0)
}

// listener returns a pass that hears tick k, of which there must be one.
func (sc *schedule) listener(k int, passes []earth.Pass) *earth.Pass {
	set := sc.heard[k][sc.levels[k]]
	for i := bits.TrailingZeros32(uint32(set)); i < len(passes); i += 32 {
		if passes[i].SentTo > sc.time(k) {
			return &passes[i]
		}
	}
	return nil
}

// topped reports whether tick k has the highest rate that the wished format could have there.
func (sc *schedule) topped(k int) bool {
	for _, l := range preference(sc.wishes.at(sc.time(k)).mode, false) {
		if l > sc.levels[k] && sc.heard[k][l] != 0 {
			return false
		}
	}
	return true
}
