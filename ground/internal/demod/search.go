package demod

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	usualSubcarrier = 22_500
	// resolution is the widest bin of a spectrum, in Hz.
	resolution = 8
	// The spans that are searched double from framesInStep spectra, or 2 to 4 s, up to longestSpan seconds.
	framesInStep = 16
	longestSpan  = 200
	// A span is searched for the rates of which it holds a number of symbols between these.
	fewestSymbols = 256
	mostSymbols   = 1 << 16
	// standsOut is how many standard deviations above the floor make a candidate.
	standsOut = 4.5
)

// spectrum is the sum of the power spectra of the frames from first up to end.
type spectrum struct {
	first, end int64
	power      []float64
}

func (s *spectrum) add(other *spectrum) {
	if s.power == nil {
		s.first, s.power = other.first, make([]float64, len(other.power))
	}
	for i, p := range other.power {
		s.power[i] += p
	}
	s.end = other.end
}

// search looks for a signal from a time on. A strong one shows in a short span, and a weak or slow one needs a long one.
type search struct {
	*Demodulator
	from     float64
	size     int // of a frame, in samples
	frames   int64
	levels   []spectrum // each gathers twice as many steps as the one before
	failures []failure
}

// failure is a strong candidate that proved to be something else.
type failure struct {
	candidate
	time float64
}

func newSearch(d *Demodulator, from float64) *search {
	s := &search{Demodulator: d, from: max(from, d.window.start()), size: 1 << bits.Len(uint(max(d.window.rate/resolution, 8)))}
	for frames := int64(framesInStep); s.timeOf(frames)-s.from <= d.window.horizon()/2; frames *= 2 {
		s.levels = append(s.levels, spectrum{})
	}
	return s
}

func (s *search) timeOf(frame int64) float64 {
	return s.from + float64(frame)*float64(s.size)/s.window.rate
}

func (s *search) now() float64 { return s.timeOf(s.frames) }

// step reads some seconds more. It returns the earliest stretch that it finds, and whether there is more to read.
func (s *search) step() (found *stretch, more bool) {
	end := s.timeOf(s.frames + framesInStep)
	if !s.window.reach(end) {
		return s.earliest(nil, s.window.end()), false
	}
	latest := s.measure(s.frames, s.frames+framesInStep)
	s.frames += framesInStep
	for i := range s.levels {
		level := &s.levels[i]
		if level.add(&latest); level.end-level.first < framesInStep<<i {
			break
		}
		if found = s.examine(level, end); found != nil {
			return s.earliest(found, found.first), true
		}
		latest, *level = *level, spectrum{}
	}
	return nil, true
}

// earliest looks at all that lies before a time as one span. That finds a slow stretch
// which no span of the regular ones has held whole. Without one, it returns found.
func (s *search) earliest(found *stretch, end float64) *stretch {
	frame := s.timeOf(1) - s.from
	for {
		first, last := int64(math.Ceil((max(s.from, s.window.start())-s.from)/frame)), int64((end-s.from)/frame)
		if last <= first {
			return found
		}
		all := s.measure(first, last)
		before := s.examine(&all, end)
		if before == nil || before.first >= end {
			return found
		}
		found, end = before, min(before.first, end-frame)
	}
}

func (s *search) measure(first, end int64) spectrum {
	sum, frame := spectrum{first, end, make([]float64, s.size)}, make([]complex128, s.size)
	for i := first; i < end; i++ {
		at, _ := s.window.sampleAt(s.timeOf(i))
		for k, x := range s.window.tuned(at, at+int64(s.size), wave{}) {
			frame[k] = complex128(x)
		}
		for k, x := range fourier.CoefficientsRadix2(frame) {
			sum.power[k] += norm(x)
		}
	}
	return sum
}

func norm(x complex128) float64 { return real(x)*real(x) + imag(x)*imag(x) }

// candidate is a hump in the spectrum, or a pair of them, that may be a signal.
type candidate struct {
	rate, offset, subcarrier float64
	hump
}

// hump is how far a spectrum rises above its floor: in power, and in standard deviations.
type hump struct{ excess, sigmas float64 }

// examine tries the best candidate of each rate in a span that ends at a time.
func (s *search) examine(span *spectrum, end float64) *stretch {
	start := s.timeOf(span.first)
	s.failures = slices.DeleteFunc(s.failures, func(f failure) bool { return math.Abs(f.time-end) > 60 })
	var candidates []candidate
	for _, rate := range s.rates {
		if n := (end - start) * rate; n >= fewestSymbols && n <= mostSymbols {
			if c := s.propose(span, rate); c.excess > 0 {
				candidates = append(candidates, c)
			}
		}
	}
	slices.SortFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.excess, a.excess) })
	for _, c := range candidates {
		if found := s.acquire(c, start, end); found != nil {
			return found
		}
		if c.sigmas > 3*standsOut {
			s.failures = append(s.failures, failure{c, end})
		}
	}
	return nil
}

// propose returns the best candidate at a rate. Without one, its excess is 0.
func (s *search) propose(span *spectrum, rate float64) candidate {
	humps := span.humps(rate / s.window.rate)
	cell, half := s.window.rate/float64(len(humps)), s.window.rate/2
	at := func(f float64) hump { return humps[(int(math.Round(f/cell))+len(humps))%len(humps)] }
	scan := func(sub, sigmas float64, allowed func(offset float64) bool) (best candidate) {
		for f := -cell * math.Floor((half-sub)/cell); f < half-sub; f += cell {
			h := at(f + sub)
			if sub > 0 {
				h = h.and(at(f - sub))
			}
			if c := (candidate{rate, f, sub, h}); h.sigmas > sigmas && h.excess > best.excess && allowed(f) && !s.refuted(c) {
				best = c
			}
		}
		return best
	}
	anywhere := func(float64) bool { return true }
	if s.subcarrier != nil {
		return scan(*s.subcarrier, standsOut, anywhere)
	}
	// One sideband is BPSK too, with half the power. So a hump counts as alone only if a partner would have shown.
	best, one := scan(usualSubcarrier, standsOut, anywhere), scan(0, standsOut, anywhere)
	other := scan(0, standsOut/2, func(f float64) bool { return math.Abs(f-one.offset) > 2*rate })
	pair := candidate{rate, (one.offset + other.offset) / 2, math.Abs(one.offset-other.offset) / 2, one.and(other.hump)}
	if other.excess > one.excess/3 && !s.refuted(pair) {
		one = pair
	} else if one.sigmas < 2*standsOut && half > 2*rate {
		return best
	}
	if one.excess > 1.1*best.excess {
		return one
	}
	return best
}

// and returns what two humps come to as sidebands. One strong hump does not pass for two.
func (h hump) and(other hump) hump {
	both := func(a, b float64) float64 { return min(a+b, 3*min(a, b)) / math.Sqrt2 }
	return hump{both(h.excess, other.excess), both(h.sigmas, other.sigmas)}
}

// refuted keeps interference from hiding a weaker signal, and from being tried again and again.
// One failure is not enough, since a span may hold just the first few symbols of a signal.
func (s *search) refuted(c candidate) bool {
	times := 0
	for _, f := range s.failures {
		if f.rate == c.rate && math.Abs(f.subcarrier-c.subcarrier) < c.rate && math.Abs(f.offset-c.offset) < c.rate {
			times++
		}
	}
	return times >= 4
}

// humps slides the spectrum of BPSK over all frequencies, in cells of about an eighth of
// the symbol rate, which is given as a part of the sample rate. The floor is that on either side.
func (s *spectrum) humps(rate float64) []hump {
	const (
		perRate = 8
		core    = 6 // cells on either side. The top is broad, so that the two lines of alternating symbols outweigh one
		flank   = 4 * perRate
	)
	size := len(s.power)
	cells := min(size, 1<<int(math.Round(math.Log2(perRate/rate))))
	bins, stretch := size/cells, rate*float64(cells)/perRate
	sums := make([]float64, cells)
	for k, p := range s.power {
		sums[(k+bins/2)%size/bins] += p
	}
	inner, outer := int(core*stretch), int(flank*stretch)
	weights := make([]float64, 2*inner+1)
	var weight, squares float64
	for i := range weights {
		x := float64(i-inner) / ((core + 0.5) * stretch)
		weights[i] = 1 - x*x
		weight, squares = weight+weights[i], squares+weights[i]*weights[i]
	}
	sides := float64(2 * (outer - inner))
	deviation := math.Sqrt((squares + weight*weight/sides) / float64(int64(bins)*(s.end-s.first)))
	// The spectrum is a circle. Narrow lines are cut down before they count as floor.
	ring, ground := make([]float64, cells+2*outer), make([]float64, cells+2*outer)
	at := func(i int) float64 { return sums[(i-outer)&(cells-1)] }
	for i := range ring {
		ring[i], ground[i] = at(i), min(at(i), (1+4*deviation/math.Sqrt(squares))*max(at(i-2), at(i+2)))
	}
	humps := make([]hump, cells)
	for i := range humps {
		var top, floor float64
		for k, w := range weights {
			top += w * ring[i+outer-inner+k]
		}
		for k := range outer - inner {
			floor += ground[i+k] + ground[i+2*outer-k]
		}
		excess := top - weight*floor/sides
		humps[i] = hump{excess, excess / (deviation*floor/sides + tiny)}
	}
	return humps
}
