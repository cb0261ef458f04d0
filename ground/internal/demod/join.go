package demod

import (
	"math"
	"slices"
)

// powerSpan is the seconds over which the power on either side of a change is measured.
const powerSpan = 2

// join sends the rest of one stretch, and starts the next where that ends, in the same polarity.
func (d *Demodulator) join(old, next *stretch) {
	from := max(old.last-old.margin(), next.first-next.margin(), old.sent)
	cut := from
	if to := min(old.last+old.margin(), next.first+next.margin()); to > from {
		d.send(from)
		cut = d.change(old, next, to)
	}
	a, b := old.modelAt(cut), next.modelAt(cut)
	next.sign = old.sign
	for _, w := range []int{carrier, subcarrier} {
		next.sign *= math.Copysign(1, math.Cos(2*math.Pi*(a[w].at(cut).phase-b[w].at(cut).phase)))
	}
	d.send(cut)
	next.skipTo(old.sent)
}

// change returns the likeliest time, up to a limit, at which one stretch gives way to the next.
// In a weak signal that is good to some tens of symbols, unless the noise changes too or a break is stated.
func (d *Demodulator) change(old, next *stretch, limit float64) float64 {
	const (
		statedOdds = 40 // logs of likelihood ratios
		offEdge    = 10
	)
	powerIn := func(from, to float64) float64 {
		sum, n := d.window.energy(from, to)
		return max(sum/max(n, 1), 1e-30)
	}
	before, after := powerIn(old.sent-powerSpan, old.sent+powerSpan/8.0), powerIn(limit-powerSpan/8.0, limit+powerSpan)
	next.skipTo(old.sent)
	oldEdges, oldOdds := old.odds(limit, old.history[old.indexOf(old.sent)].level)
	nextEdges, nextOdds := next.odds(limit, next.history[next.indexOf(limit)].level)

	var cut, noise float64
	most, fast := math.Inf(-1), max(old.rate, next.rate)
	for i, t := range oldEdges {
		if i > 0 {
			sum, n := d.window.energy(oldEdges[i-1], t)
			noise += n*math.Log(after/before) + sum*(1/after-1/before)
		}
		k := nearest(nextEdges, t)
		// No symbol is cut short, so the two clocks have an edge in common.
		apart := (nextEdges[k] - t) * fast / 0.1
		odds := noise + oldOdds[i] - nextOdds[k] - min(apart*apart/2, offEdge)
		if len(d.breaks) > 0 && math.Abs(d.breaks[nearest(d.breaks, t)]-t) < 0.5/old.rate {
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

// odds returns the edges of the next symbols and, for each, the log of how much likelier
// the samples before it are with this stretch's signal than without.
func (s *stretch) odds(until float64, l level) (edges, odds []float64) {
	matches, edges := s.matches(until)
	noise, ratio := l.working()
	odds = make([]float64, len(edges))
	for i := range matches {
		x := math.Abs(float64(matches[i].value[sine])) * math.Sqrt(ratio/noise)
		odds[i+1] = odds[i] + x + math.Log((1+math.Exp(-2*x))/2) - ratio/2
	}
	return edges, odds
}
