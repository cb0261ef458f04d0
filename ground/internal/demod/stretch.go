package demod

import (
	"math"
	"slices"
	"sort"
)

// stretch is a signal of one rate, followed from where it starts until it is lost.
type stretch struct {
	tracker
	rate        float64
	plain       bool    // it has no subcarrier
	first, last float64 // the times between which it is known to be there
	found       level   // where it was acquired
	lost        bool
	history     []state
	path        []model // the history, smoothed

	table    *shapeTable
	shapes   [shapes]struct{ squares, energy float64 }
	mirrored bool
	sign     float64
	symbol   int64   // the next to be made
	sent     float64 // when that starts
}

// newStretch follows a trial's signal from the middle of its symbols after first: back to its
// start, but not long before from, and then forwards. It returns nil if the signal is not there after all.
func newStretch(d *Demodulator, t *trial, first int, from float64) *stretch {
	s := &stretch{rate: t.rate, plain: t.model[subcarrier].frequency == 0, sign: 1}
	s.window, s.next = t.window, int64(first+t.n)/2
	t.correlate()
	for i := first; i < t.n; i++ {
		sin, _ := t.symbol(i, 0)
		s.power, s.noise = s.power+real(sin)*real(sin)/float64(t.n-first), s.noise+imag(sin)*imag(sin)/float64(t.n-first)
	}
	s.found = s.level
	middle, short, long := t.middle(first), float64(t.n-first)/t.rate, float64(t.n)/t.rate
	s.loops = [waves]loop{
		carrier:    newLoop(t.model[carrier], vector{0.03, 0.15 / short, min(0.7/(short*short), 2*mostDrift)}),
		subcarrier: newLoop(t.model[subcarrier], vector{0.03, 0.1 / long, 3e-6}),
		clock:      newLoop(t.model[clock], vector{0.1, min(0.2/long, mostClockError/2*t.rate), 1.5e-10 * t.rate}),
	}
	earliest := d.window.start()
	if d.stretch != nil {
		earliest = max(from-d.stretch.margin(), d.stretch.sent)
	}
	s.goBack(middle, earliest)
	s.trackTo(middle + short/2)
	const sigmas = 6
	proved := func() bool { return s.proof.clock > sigmas*math.Sqrt(s.proof.variance) }
	for !s.lost && !proved() {
		s.trackTo(s.last + 1/s.rate)
	}
	// Symbols fit any multiple of their rate, and if they alternate then twice the rate fits just as well.
	even, odd := s.proof.pairs[0]/s.proof.signal, s.proof.pairs[1]/s.proof.signal
	doubled := even+odd > 0.8 || slices.Contains(d.rates, s.rate/2) && max(even, odd) > 0.6
	// A carrier that is off by half the rate turns a quarter of a cycle between symbols, which passes for a clock of any rate.
	aliased := s.proof.turned > s.proof.inPhase/4
	if !proved() || doubled || aliased || s.last < middle+short/4 {
		return nil
	}
	return s
}

// goBack finds where the stretch starts, and leaves the tracker there.
func (s *stretch) goBack(from, earliest float64) {
	s.trust(from)
	sound := s.tracker
	for evidence := 0.0; evidence < lossEvidence && s.edge(s.next) >= earliest; {
		s.step(-1)
		if evidence, _ = s.doubt(); evidence < lossEvidence/4 {
			sound = s.tracker
		}
	}
	_, s.first = s.doubt()
	s.tracker, s.last = sound, s.first
	s.next, s.proof = s.next+blockSize, proof{}
	s.trust(s.first)
	for w := range s.loops {
		for i := range s.loops[w].filters {
			// The same symbols are about to be measured again.
			for row := range s.loops[w].filters[i].covariance {
				for k := range 3 {
					s.loops[w].filters[i].covariance[row][k] *= 4
				}
			}
		}
	}
}

// trackTo goes on until the stretch is known to last up to a time, or is lost.
func (s *stretch) trackTo(t float64) {
	for s.last < t && !s.lost {
		more := s.window.reach(s.edge(s.next + blockSize + 1))
		if more {
			s.step(1)
			s.history = append(s.history, s.state)
		}
		evidence, since := s.doubt()
		if s.last, s.lost = since, evidence > lossEvidence || !more; s.lost {
			// What was measured after the end is noise, or another signal.
			s.history = s.history[:min(s.indexOf(since+s.margin()/8)+1, len(s.history))]
		}
	}
	s.path = s.path[:0]
}

// indexOf returns the block of the history that is nearest to a time.
func (s *stretch) indexOf(t float64) int {
	return sort.Search(len(s.history)-1, func(i int) bool { return s.history[i].time+blockSize/2/s.rate > t })
}

// lag is how far the tracker runs ahead of the symbols that are made.
func (s *stretch) lag() float64 { return min(16384/s.rate, s.window.horizon()/4) }

// margin is how far first and last may be from the truth.
func (s *stretch) margin() float64 { return min(2048/s.rate, s.lag()) }

// modelAt returns the best estimate of the waves near a time.
func (s *stretch) modelAt(t float64) model {
	if len(s.path) == 0 {
		s.path = slices.Grow(s.path, len(s.history))[:len(s.history)]
		for w := range waves {
			smooth(s.path, s.history, w)
		}
	}
	m := s.path[s.indexOf(t)]
	if s.plain {
		m[subcarrier] = wave{phase: 0.25}
	} else if w := m[subcarrier]; s.mirrored {
		m[subcarrier] = wave{w.time, w.time*s.window.rate/2 + 0.25 - w.phase, s.window.rate/2 - w.frequency, -w.drift}
	}
	return m
}

// skipTo makes the symbol that starts nearest to a time the next.
func (s *stretch) skipTo(t float64) {
	c := s.modelAt(t)[clock]
	s.symbol = int64(math.Round(c.at(t).phase))
	s.sent = c.when(float64(s.symbol))
}

// start looks ahead, and settles what must be known before the first symbol.
func (s *stretch) start() {
	s.trackTo(s.first + s.lag())
	m := s.modelAt((s.first + s.last) / 2)
	f := m[subcarrier].frequency
	s.table = newShapes(s.window.rate / f)

	// A square wave that is sampled without a filter, at nearly four samples a cycle, moves in steps of a
	// quarter of a cycle. Times unknown data, a step forwards looks like one back. The symbol clock shows which it is.
	if beat := 4*f/s.window.rate - 1; math.Abs(beat) > 2e-6 && math.Abs(beat) < mostClockError && beat*(m[clock].frequency-s.rate) < 0 {
		s.skipTo(s.first)
		matches, _ := s.matches(s.last)
		s.mirrored = s.bestShape(matches) == square
	}
}

// matches correlates the symbols from the next up to the last that ends near a time. It also returns their edges.
func (s *stretch) matches(until float64) (matches []match, edges []float64) {
	edges = []float64{s.sent}
	for {
		done := len(matches)
		m := s.modelAt(edges[done] + blockSize/2/s.rate)
		for len(edges) <= done+blockSize {
			edge := m[clock].when(float64(s.symbol + int64(len(edges))))
			if !(edge <= until+0.5/s.rate && edge > edges[len(edges)-1]) {
				break
			}
			edges, matches = append(edges, edge), append(matches, match{})
		}
		if len(matches) == done {
			return matches, edges
		}
		s.window.integrate(matches[done:], &m, edges[done:], s.table)
	}
}

// bestShape returns the shape that has gathered the most power of late.
func (s *stretch) bestShape(matches []match) (best int) {
	const memory = 1 << 16 // symbols
	kept, most := math.Exp(-float64(len(matches))/memory), 0.0
	for shape := range s.shapes {
		sums := &s.shapes[shape]
		sums.squares, sums.energy = kept*sums.squares, kept*sums.energy
		for i := range matches {
			value := float64(matches[i].value[shape])
			sums.squares, sums.energy = sums.squares+value*value, sums.energy+float64(matches[i].energy[shape])
		}
		if power := sums.squares / sums.energy; power > most {
			best, most = shape, power
		}
	}
	return best
}

// symbols makes the symbols up to a time.
func (s *stretch) symbols(until float64) (soft, edges []float64) {
	matches, edges := s.matches(until)
	shape := s.bestShape(matches)
	soft = make([]float64, len(matches))
	for i := range matches {
		soft[i] = s.sign * float64(matches[i].value[shape])
	}
	s.symbol, s.sent = s.symbol+int64(len(soft)), edges[len(soft)]
	used := s.indexOf(s.sent)
	s.history, s.path = slices.Delete(s.history, 0, used), slices.Delete(s.path, 0, used)
	return soft, edges
}

func (s *stretch) signal() Signal {
	t := max(s.sent, s.first)
	m := s.modelAt(t)
	return Signal{
		Seconds: max(t, 0), SymbolRate: int(s.rate), Offset: m[carrier].at(t).frequency, Subcarrier: m[subcarrier].frequency,
		EsN0: 10 * math.Log10(max(s.found.power/(s.found.noise+s.found.power*1e-6)-1, 1e-3)/2),
	}
}
