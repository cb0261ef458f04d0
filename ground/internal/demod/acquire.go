package demod

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	// mostDrift, in Hz/s, is twice what the Earth's turning does to a carrier at S band.
	mostDrift = 0.5
	// mostClockError covers a sample clock's error and Doppler together.
	mostClockError = 400e-6
	// sure is how far a line must rise above the highest that noise is expected to make, in units of the noise.
	sure = 6
)

// line is a tone in a sequence that has one value for each symbol.
type line struct {
	frequency float64 // in cycles a symbol
	phase     float64 // in the middle of the sequence
	strength  float64 // over the noise's
}

// finder finds lines, and keeps its buffer for the next.
type finder struct{ padded []complex128 }

// strongest returns the strongest line within a frequency of zero, apart from those at certain others.
func (f *finder) strongest(x []complex128, within float64, except ...float64) line {
	size := 1 << bits.Len(uint(2*len(x)-1))
	f.padded = slices.Grow(f.padded[:0], size)[:size]
	clear(f.padded[copy(f.padded, x):])
	spectrum := fourier.CoefficientsRadix2(f.padded)
	for _, frequency := range except {
		for k := -8; k <= 8; k++ {
			spectrum[(int(math.Round(frequency*float64(size)))+k)&(size-1)] = 0
		}
	}
	peak, most, reach := 0, 0.0, int(math.Ceil(within*float64(size)))
	for k := -reach; k <= reach; k++ {
		if p := norm(spectrum[k&(size-1)]); p > most {
			peak, most = k, p
		}
	}
	l := line{frequency: float64(peak) / float64(size)}
	below, above := cmplx.Abs(spectrum[(peak-1)&(size-1)]), cmplx.Abs(spectrum[(peak+1)&(size-1)])
	if top := math.Sqrt(most); top > max(below, above) {
		l.frequency += (above - below) / (4*top - 2*(above+below)) / float64(size)
	}
	var sum complex128
	noise, turn, step := tiny, cis(l.frequency*float64(len(x)-1)/2), cis(-l.frequency)
	for _, v := range x {
		sum, noise, turn = sum+v*turn, noise+norm(v), turn*step
	}
	l.phase, l.strength = cmplx.Phase(sum)/(2*math.Pi), norm(sum)/noise
	return l
}

func cis(cycles float64) complex128 { return cmplx.Rect(1, 2*math.Pi*cycles) }

// beats reports whether a line is too strong to be the highest of so many cells of noise.
func (l line) beats(cells float64) bool { return l.strength > math.Log(cells+2)+sure }

// trial tests a candidate on the n symbols that start at symbol 0 of its model, and improves the model as it goes.
// The order of its steps keeps each to a search in one dimension, but for the last.
type trial struct {
	finder
	window *window
	model
	rate   float64
	n      int
	enough int // symbols in which the carrier must show, to judge by the clock's line
	chips  []chip
	values []complex128
}

// acquire returns the stretch that a candidate stands for between two times, or nil.
func (s *search) acquire(c candidate, start, end float64) *stretch {
	middle := (start + end) / 2
	t := trial{window: s.window, rate: c.rate, n: int((end-start)*c.rate) - 2, model: model{
		carrier: {time: middle, frequency: c.offset}, subcarrier: {middle, 0.25, c.subcarrier, 0}, clock: {time: start, frequency: c.rate},
	}}
	t.chips, t.values = make([]chip, quarters*(t.n+1)), make([]complex128, t.n)
	if c.subcarrier > 0 && !t.findSubcarrier() || !t.findClock(c.subcarrier == 0) {
		return nil
	}
	if s.stretch != nil {
		// The drift of the stretch before is likely to be the same, and much better known.
		if known := s.stretch.modelAt(s.stretch.last)[carrier].drift; math.Abs(known-t.model[carrier].drift) < mostDrift/2 {
			t.model[carrier].drift = known
		}
	}
	from, ok := t.findCarrier()
	if !ok {
		return nil
	}
	return newStretch(s.Demodulator, &t, from, s.from)
}

func (t *trial) correlate() {
	for i := 0; i < len(t.chips); i += quarters * blockSize {
		t.window.correlate(t.chips[i:min(i+quarters*blockSize, len(t.chips))], &t.model, int64(i/quarters))
	}
}

// symbol returns the sum over a symbol's length from some quarters into symbol i.
func (t *trial) symbol(i, late int) (sin, cos complex128) {
	c := total(t.chips[quarters*i+late:][:quarters])
	return complex128(c.sin), complex128(c.cos)
}

// middle returns the time of the middle of the symbols from first on.
func (t *trial) middle(first int) float64 { return t.model[clock].when(float64(first+t.n) / 2) }

// bestDrift returns the strongest line that measure gives. A slow signal may drift out of its own
// bandwidth within the span, so then it tries several drifts, and leaves the model with the best.
func (t *trial) bestDrift(measure func() line) (best line) {
	step := t.rate * t.rate / float64(t.n) / 2
	drift, reach := 0.0, math.Round(mostDrift/step)
	for i := -reach; i <= reach; i++ {
		t.model[carrier].drift = i * step
		t.correlate()
		if l := measure(); l.strength > best.strength {
			best, drift = l, i*step
		}
	}
	t.model[carrier].drift = drift
	return best
}

// findSubcarrier multiplies one sideband by the conjugate of the other. Data and carrier
// cancel, which leaves a line at twice the subcarrier's error.
func (t *trial) findSubcarrier() bool {
	// Sidebands that are close together share some noise, which makes a line too.
	var shared []float64
	apart := 2 * t.model[subcarrier].frequency / t.rate
	if alias := math.Remainder(-apart, 1); apart < 40 && math.Abs(alias) > 0.2 {
		shared = append(shared, alias)
	}
	l := t.bestDrift(func() (best line) {
		for late := range quarters {
			for i := range t.values {
				sin, cos := t.symbol(i, late)
				t.values[i] = (sin + 1i*cos) * cmplx.Conj(sin-1i*cos)
			}
			if l := t.strongest(t.values, 0.5, shared...); l.strength > best.strength {
				best = l
				best.phase -= l.frequency * float64(late) / quarters
			}
		}
		return best
	})
	t.model[subcarrier].correct(t.middle(0), l.phase/2, l.frequency*t.rate/2, 0)
	return l.beats(2 * float64(t.n))
}

func (w *wave) correct(t, phase, frequency, drift float64) {
	*w = w.at(t)
	w.phase, w.frequency, w.drift = w.phase+phase, w.frequency+frequency, w.drift+drift
}

// findClock uses the power in a symbol's length, which is greatest when that lies on a symbol.
func (t *trial) findClock(findDrift bool) bool {
	measure := func() line {
		for i := range t.values {
			var power [quarters]float64
			for late := range power {
				sin, _ := t.symbol(i, late)
				power[late] = norm(sin)
			}
			t.values[i] = complex(power[0]-power[2], power[3]-power[1])
		}
		return t.strongest(t.values, mostClockError)
	}
	var l line
	if findDrift {
		l = t.bestDrift(measure)
	} else {
		t.correlate()
		l = measure()
	}
	// A short span tells less of the clock's rate than was known before.
	doubt := 0.4 / float64(t.n) / math.Sqrt(l.strength+1) / (mostClockError / 2)
	t.model[clock].correct(t.middle(0), l.phase, l.frequency*t.rate/(1+doubt*doubt), 0)
	t.enough = int(40 * float64(t.n) / (l.strength + 1))
	return l.strength > sure // the tracker, which knows the carrier, can tell better
}

// findCarrier squares the symbols, which leaves a line at twice the carrier's error. The drifts to try
// grow with the square of the time, so it takes as few of the last symbols as will do, and returns the first.
func (t *trial) findCarrier() (first int, ok bool) {
	const patience, mostDrifts = 32, 8192
	t.correlate()
	for n := fewestSymbols / 2; ; n *= 2 {
		first = max(t.n-n, 0)
		squares, values := make([]complex128, t.n-first), t.values[first:]
		for i := range squares {
			sin, _ := t.symbol(first+i, 0)
			squares[i] = sin * sin
		}
		length := float64(len(squares))
		step := t.rate * t.rate / (length * length) // in Hz/s
		drifts := min(2*int(mostDrift/step)+1, mostDrifts)
		var best line
		var drift float64
		// The drifts go outwards from the likeliest, until a line is found and no longer improves.
		for i, found := 0, drifts; i < min(drifts, found+patience); i++ {
			k := float64((i + 1) / 2 * (i%2*2 - 1))
			dechirp(values, squares, 2*k/(length*length))
			if l := t.strongest(values, 0.5); l.strength > best.strength {
				if best, drift = l, k*step; l.beats(100 * length * float64(drifts)) {
					found, ok = i, true
				}
			}
		}
		if ok || first == 0 || n > t.enough {
			t.model[carrier].correct(t.middle(first), best.phase/2, best.frequency*t.rate/2, drift)
			return first, best.beats(length * float64(drifts))
		}
	}
}

// dechirp takes a drift, in cycles a symbol squared, out of a sequence, and leaves its middle as it is.
func dechirp(dst, src []complex128, drift float64) {
	x := -float64(len(src)-1) / 2
	turn, step, change := cis(-drift*x*x/2), cis(-drift*(x+0.5)), cis(-drift)
	for i, v := range src {
		dst[i], turn, step = v*turn, turn*step, step*change
	}
}
