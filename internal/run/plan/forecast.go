package plan

import (
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/scenario"
)

// headers is what packet headers add to the rates of Table 30.
const headers = 1.04

// vcdus is an amount of data. It is kept in whole thousandths, so that every processor comes to the same plan.
type vcdus int64

const oneVCDU vcdus = 1000

func vcdusOfBytes(n float64) vcdus { return vcdus(n * (float64(oneVCDU) / vcdu.DataSize)) }

// forecast estimates the traffic of the multi-use buffer. Each list has a value for the start of each tick, and for the end.
type forecast struct {
	grid
	// limit is the level that must not be passed. It leaves room for the lumps in which data comes and goes.
	limit vcdus
	top   vcdus // the highest ceiling, which leaves room for an error in the forecast
	// growth is how far real-time data would have raised the level, if that had no bounds.
	growth []vcdus
	// ceiling is the level to which playback may fill the buffer. If it kept to that, none of it would need to be dumped.
	ceiling []vcdus
	// sent is what the link has taken from the buffer, if that was never empty, and spare what real-time data has left of it.
	sent, spare tally
	// nextDump is the first tick from this one on at which a dump would be over before the user needs the tape.
	nextDump []int
	// navigation is the room in the priority buffer that engineering must leave for the user's navigation, in VCDUs.
	navigation []int
}

func newForecast(craft scenario.Spacecraft, sc *schedule, windows []window, commands []command.Command, times tapeTimes) *forecast {
	n, size := sc.ticks, vcdus(craft.MultiUseVCDUs)*oneVCDU
	f := &forecast{
		grid: sc.grid, limit: size - min(12*oneVCDU, size/4),
		growth: make([]vcdus, n+1), ceiling: make([]vcdus, n+1), nextDump: make([]int, n+1),
		sent: tally{sc.grid, make([]vcdus, n+1)}, spare: tally{sc.grid, make([]vcdus, n+1)},
	}
	f.top = f.limit - min(8*oneVCDU, size/8)
	f.addTraffic(sc)
	f.navigation = roomForNavigation(sc, commands)

	busy := make([]bool, n)
	reserve := func(from, to sclk.Time) {
		for k := f.index(from.Add(-times.slew - times.dump)); k < n && f.time(k) <= to; k++ {
			busy[k] = true
		}
	}
	for _, w := range windows {
		reserve(w.from.Add(-times.lead), w.to)
	}
	for _, c := range commands {
		switch c.Op.(type) {
		case command.Playback, command.Resume, command.Stop:
			reserve(c.At, c.At)
		}
	}
	f.ceiling[n], f.nextDump[n] = f.top, n
	for k := n - 1; k >= 0; k-- {
		f.ceiling[k] = min(max(f.ceiling[k+1]-(f.growth[k+1]-f.growth[k]), 0), f.top)
		if f.nextDump[k] = k; busy[k] {
			f.nextDump[k] = f.nextDump[k+1]
		}
	}
	return f
}

func (f *forecast) addTraffic(sc *schedule) {
	const seconds = int(tick / sclk.Second)
	var in, out, backlog vcdus
	var was wish
	for k, l := range sc.levels {
		if w := sc.wishes.at(sc.time(k)); k == 0 || w != was || l != sc.levels[k-1] {
			if was, in, out = w, 0, 0; w.mode.Packets() {
				perTick := func(bps float64) vcdus { return vcdusOfBytes(bps * (headers / 8 * float64(seconds))) }
				engineering, science := w.inflow(w.modeAt(l))
				in, out = perTick(science), max(vcdus(l.bits()*frame.VCDUs)*oneVCDU/frameBits-perTick(engineering), 0)
			}
		}
		if backlog += in - out; backlog > f.limit {
			backlog = 0 // it is dumped
		}
		// Playback that is in the buffer moves up even while the link has nothing to spare.
		f.growth[k+1], f.sent.sums[k+1], f.spare.sums[k+1] = f.growth[k]+in-out, f.sent.sums[k]+max(out, 1), f.spare.sums[k]+max(-backlog, out/20, 1)
		backlog = max(backlog, 0)
	}
}

// roomForNavigation works back from each picture. Every frame that starts before it makes room for it.
func roomForNavigation(sc *schedule, commands []command.Command) []int {
	const picture = 4 // VCDUs, with the default windows
	room, started := make([]int, sc.ticks+1), make([]int, sc.ticks+1)
	for _, c := range commands {
		if _, ok := c.Op.(command.Navigation); ok {
			room[sc.index(c.At)] += picture
		}
	}
	bits := 0
	for k, l := range sc.levels {
		bits += l.bits()
		started[k+1] = (bits + frameBits - 1) / frameBits
	}
	for k := sc.ticks - 1; k >= 0; k-- {
		room[k] += max(room[k+1]-frame.VCDUs*(started[k+1]-started[k]), 0)
	}
	return room
}

// rise returns the most that real-time data adds to the level from tick k until a dump at the next chance has begun.
func (f *forecast) rise(k int, times tapeTimes) (most vcdus) {
	until := min(f.nextDump[k+1]+int((times.slew+times.start)/tick)+1, f.ticks)
	for _, g := range f.growth[k : until+1] {
		most = max(most, g-f.growth[k])
	}
	return most
}

// passing returns the most that the buffer may hold at tick k, if all of that is to be sent before a dump is due.
func (f *forecast) passing(k int) (most vcdus) {
	const lumps = 2 * frame.VCDUs * oneVCDU // frames go whole, and the priority buffer may be ahead
	bound := f.top
	for j := k + 1; j <= f.ticks && most < bound; j++ {
		bound = min(bound, f.top-(f.growth[j]-f.growth[k]))
		most = max(most, min(bound, f.sent.sums[j]-f.sent.sums[k]-lumps))
	}
	return most
}

// means returns the bits a second that the link takes from the buffer, and that real-time science puts in.
func (f *forecast) means() (out, in float64) {
	scale := 8 * vcdu.DataSize / float64(oneVCDU) / f.time(f.ticks).Sub(f.start).Seconds()
	return scale * float64(f.sent.sums[f.ticks]), scale * float64(f.sent.sums[f.ticks]+f.growth[f.ticks])
}

// tally is a sum that grows with every tick, so that it tells the time too.
type tally struct {
	grid
	sums []vcdus
}

func (t tally) by(at sclk.Time) vcdus {
	k := t.index(at)
	return t.sums[k] + (t.sums[k+1]-t.sums[k])*vcdus(min(max(at.Sub(t.time(k)), 0), tick))/vcdus(tick)
}
