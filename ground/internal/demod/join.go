package demod

import (
	"math"
	"slices"
)

// powerSpan is the seconds over which the power on either side of a change is measured.
const powerSpan = 2

// join sends the rest of one stretch, and starts the next where that ends, in the same polarity.
func (d *Demodulator) join(old, next *stretch) {
	cut, near := next.first-next.margin(), min(old.margin(), next.margin())
	if cut < old.last+old.margin() { // there is no gap
		d.send(max(min(old.last, next.first)-near, old.last-old.margin()))
		cut = d.change(old, next, max(old.last, next.first, old.sent)+near)
	}
	a, b := old.modelAt(cut), next.modelAt(cut)
	next.sign = old.sign
	for _, w := range []int{carrier, subcarrier} {
		next.sign *= math.Copysign(1, math.Cos(2*math.Pi*(a[w].at(cut).phase-b[w].at(cut).phase)))
	}
	if d.send(cut); next.rate <= old.rate {
		cut = old.sent // the faster clock has the finer edges
	}
	next.skipTo(cut)
}

// change returns the likeliest time, up to a limit, at which one stretch gives way to the next.
// In a weak signal that is good to some tens of symbols, unless the noise changes too or a break is stated.
func (d *Demodulator) change(old, next *stretch, limit float64) float64 {
	const (
		statedOdds = 40 // logs of likelihood ratios
		offEdge    = 10
		edgeError  = 0.07 // of a symbol
	)
	earlier, n := d.window.energy(old.sent-powerSpan, old.sent+powerSpan/8.0)
	later, m := d.window.energy(limit-powerSpan/8.0, limit+powerSpan)
	before, after := earlier/max(n, 1)+tiny, later/max(m, 1)+tiny
	// The transmitter's power stays the same, so both get one estimate of it, whose error then favours neither.
	// A clean signal is given the noise that the faster would work with.
	l, fast, longer := old.history[old.indexOf(old.sent)].level, max(old.rate, next.rate), old.rate/next.rate
	signal := max(l.power-l.noise, leastRatio*l.noise, tiny)
	density := max(l.noise, signal/mostRatio*old.rate/fast)
	if density > l.noise || math.Abs(math.Log(after/before)) < 5*math.Sqrt(1/n+1/m) {
		after = before // the power is not that of noise, or is the same
	}
	next.skipTo(old.sent)
	oldEdges, oldOdds := old.odds(limit, signal, density)
	nextEdges, nextOdds := next.odds(limit, signal*longer*longer, density*longer*after/before)

	edges := oldEdges
	if next.rate > old.rate {
		edges = nextEdges
	}
	var cut, noise float64
	most := math.Inf(-1)
	for i, t := range edges {
		if i > 0 && after != before {
			sum, n := d.window.energy(edges[i-1], t)
			noise += n*math.Log(after/before) + sum*(1/after-1/before)
		}
		// No symbol is cut short, so the two clocks have an edge in common.
		apart := (oldEdges[nearest(oldEdges, t)] - nextEdges[nearest(nextEdges, t)]) * min(old.rate, next.rate) / edgeError
		odds := noise + interpolate(oldEdges, oldOdds, t) - interpolate(nextEdges, nextOdds, t) - min(apart*apart/2, offEdge)
		if len(d.breaks) > 0 && math.Abs(d.breaks[nearest(d.breaks, t)]-t) < 0.5/fast {
			odds += statedOdds
		}
		if odds > most || i == 0 {
			cut, most = t, odds
		}
	}
	return cut
}

// nearest returns the index of the time, of some in order, that is nearest to t.
func nearest(times []float64, t float64) int {
	i, _ := slices.BinarySearch(times, t)
	if i == len(times) || i > 0 && t-times[i-1] < times[i]-t {
		i--
	}
	return i
}

// interpolate returns the value at t on the straight lines between values at some times in order.
func interpolate(times, values []float64, t float64) float64 {
	i, _ := slices.BinarySearch(times, t)
	if i == 0 || i == len(times) {
		return values[max(i-1, 0)]
	}
	return values[i-1] + (values[i]-values[i-1])*(t-times[i-1])/(times[i]-times[i-1])
}

// odds returns the edges of the next symbols and, for each, the log of how much likelier
// the samples before it are with this stretch's signal than without, given the power of each in a symbol.
func (s *stretch) odds(until float64, signal, noise float64) (edges, odds []float64) {
	matches, edges := s.matches(until)
	ratio := signal / noise
	odds = make([]float64, len(edges))
	for i := range matches {
		x := math.Abs(float64(matches[i].value[sine])) * math.Sqrt(ratio/noise)
		odds[i+1] = odds[i] + x + math.Log((1+math.Exp(-2*x))/2) - ratio/2
	}
	return edges, odds
}
