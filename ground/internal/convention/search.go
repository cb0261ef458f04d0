package convention

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/gllcds/gllcds/ground/internal/framer"
	"github.com/gllcds/gllcds/internal/files/sample"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// symbolRates are those of the eight rates of packet telemetry, and of TDM at 10, 40, 1200 and 7680 bps.
var symbolRates = []float64{640, 480, 320, 240, 160, 128, 80, 32, 20, 2400, 15360}

const longestStep = 2000

// stepsOf lists the samples that a symbol may last: any whole number up to 100, and whatever the sample rate makes possible.
func stepsOf(sampleRate float64) []float64 {
	steps := []float64{1}
	for _, rate := range symbolRates {
		if step := sampleRate / rate; step >= 2 && step <= longestStep {
			steps = append(steps, step)
		}
	}
	for step := 2.0; step <= 100; step++ {
		if !slices.Contains(steps, step) {
			steps = append(steps, step)
		}
	}
	return steps
}

// search tries forms on some samples.
type search struct {
	probe         *framer.Probe
	steps         []float64
	samples, sums []float32
	totals        []float64 // of the samples before each, less their mean
	mean, power   float64
	soft, mended  []int8
}

type trial struct {
	form
	score float64
}

// beats wants a clear lead, so that of two forms that fit alike the plainer one, which is tried first, is kept.
func (t trial) beats(score float64) bool { return t.score > 1.05*score }

func (s *search) load(t sample.Type, raw []byte) {
	s.samples = t.Append(s.samples[:0], raw)
	var sum, energy float64
	for i, y := range s.samples {
		if !(math.Abs(float64(y)) < 1e30) {
			s.samples[i], y = 0, 0
		}
		sum, energy = sum+float64(y), energy+float64(float64(y)*float64(y))
	}
	n := float64(max(len(s.samples), 1))
	s.mean = sum / n
	s.power, s.totals = energy/n-float64(s.mean*s.mean), slices.Grow(s.totals[:0], len(s.samples)+1)[:len(s.samples)+1]
	total := 0.0
	for i, y := range s.samples {
		s.totals[i], total = total, total+(float64(y)-s.mean)
	}
	s.totals[len(s.samples)] = total
}

// best returns the form that shows a marker best.
func (s *search) best(t sample.Type, raw []byte, steps ...float64) (best trial) {
	types := []sample.Type{t}
	if t == sample.Packed {
		types = append(types, sample.Type{Kind: t.Kind, Bits: 1, Reversed: true})
	}
	for _, t := range types {
		if s.load(t, raw); !(s.power > 0) {
			continue
		}
		centres := []float32{0}
		if t.Bits > 1 && s.mean*s.mean > s.power/100 {
			centres = append(centres, float32(s.mean))
		}
		for _, step := range steps {
			first, ok := s.edge(step)
			for _, centre := range centres {
				if ok {
					s.tryPairs(&best, form{Type: t, centre: centre, first: first, step: step})
				}
			}
		}
	}
	return best
}

// refine lets the marker say where symbols start if it clearly knows better, as it does when a filter has left them no edges.
func (s *search) refine(raw []byte, found trial) trial {
	best := trial{found.form, 1.15 * found.score}
	s.load(found.Type, raw)
	for first := 0.0; first < found.step && found.step > 1; first += math.Ceil(found.step / 16) {
		s.tryPairs(&best, form{Type: found.Type, centre: found.centre, first: first, step: found.step})
	}
	return best
}

// edge returns where a symbol starts, if the samples can be symbols of a step. Summing over whole ones gives the most power.
func (s *search) edge(step float64) (first float64, ok bool) {
	gain := func(start float64) float64 {
		var energy float64
		n := int((float64(len(s.samples)) - start - 1) / step)
		for i, before := 1, s.totals[min(int(start+0.5), len(s.samples))]; i <= n; i++ {
			total := s.totals[int(start+float64(float64(i)*step)+0.5)]
			energy, before = energy+float64((total-before)*(total-before)), total
		}
		return energy / float64(n) / step / s.power
	}
	chance := min(4*math.Sqrt(step/float64(len(s.samples))), 0.1)
	if step == 1 || !(max(gain(0), gain(math.Floor(step/2))) > 1.02+chance) {
		return 0, step == 1
	}
	most := 0.0
	for start := 0.0; start < step; start += math.Ceil(step / 32) {
		if g := gain(start); g > most {
			first, most = start, g
		}
	}
	return first, true
}

// tryPairs tries both orders of a pair, wherever it starts, with and without one symbol inverted.
func (s *search) tryPairs(best *trial, f form) {
	s.sums = f.sum(s.sums[:0], s.samples, f.first, len(s.samples))
	s.soft = new(symbol.Scaler).Append(s.soft[:0], s.sums)
	for way := 0; way < 6 && len(s.soft) > 0; way++ {
		t, skip := trial{form: f}, way/4
		t.swapped, t.negated[0] = way >= 2, way%2 == 1
		t.first += float64(skip) * f.step
		s.mended = append(s.mended[:0], s.soft[skip:]...)
		t.mend(s.mended)
		var at int
		if t.score, at = s.probe.Score(s.mended); at%2 == 1 {
			t.negated[0], t.negated[1] = false, t.negated[0] // it is the first of a pair that the code inverts
		}
		if t.beats(best.score) {
			*best = t
		}
	}
}

// otherType is the proof that samples are not of the type that was stated.
type otherType struct{ stated, found sample.Type }

func (e otherType) Error() string {
	return fmt.Sprintf("this looks like %s symbols, not %s: try --format %[1]s", e.found, e.stated)
}

// otherTypes are those that a file with a misleading name, or with none, is tried as.
var otherTypes = func() (types []sample.Type) {
	for _, name := range []string{"packed", "i8", "u8", "f32", "i16", "u16", "f64", "i32", "f32_be", "i16_be", "f64_be", "i32_be"} {
		t, _ := sample.Parse(name) // they are all known
		types = append(types, t)
	}
	return types
}()

// tryOtherTypes reports whether another type shows, in the samples from some place on, a marker that beats a trial.
// Nothing may have been given out yet. If the type was not stated, the better one takes its place.
func (r *Reader) tryOtherTypes(rival trial, from int64) bool {
	const word = 8 // bytes, in which every type is whole
	start := from * int64(r.form.Bits) / 8 / word * word
	raw, best := r.bytes(0, r.seen)[start:], trial{score: max(1.2*rival.score, framer.ProvingScore)}
	for _, t := range otherTypes {
		const most = 1 << 18 // samples
		steps := []float64{1, max(rival.step*float64(rival.Bits)/float64(t.Bits), 2)}
		if rival.score == 0 && t.Bits > 8 && !t.Reversed {
			steps = append(steps, 3, 4, 5, 6, 7, 8)
		}
		if found := r.search.best(t, raw[:min(len(raw), most*t.Bits/8)], steps...); t != r.form.Type && found.beats(best.score) {
			best = found
		}
	}
	switch {
	case best.Bits == 0:
		return false
	case r.options.Stated:
		r.doubt, r.settled = otherType{r.form.Type, best.Type}, true
	default:
		r.settle(best.form, 8*start/int64(best.Bits))
	}
	return true
}

// colour returns an error if samples that have shown no marker hold a signal all the same. Symbols and noise are
// white, except that idle data makes lines at a half and a quarter of their rate.
func (s *search) colour(t sample.Type, raw []byte) error {
	const size, least = 256, 1 << 17
	if s.load(t, raw); len(s.samples) < least || t.Bits == 1 {
		return nil
	}
	fft, power := fourier.NewFFT(size), make([]float64, size/2-8)
	part, spectrum := make([]float64, size), make([]complex128, size/2+1)
	count := len(s.samples) / size
	for n := range count {
		for i := range part {
			part[i] = float64(s.samples[n*size+i]) - s.mean
		}
		for i, c := range fft.Coefficients(spectrum, part)[:len(power)] {
			power[i] += real(c * cmplx.Conj(c))
		}
	}
	power[size/4] = 0
	peak := slices.Max(power)
	if slices.Sort(power); peak <= power[len(power)/2]*(1+8/math.Sqrt(float64(count))) {
		return nil
	}
	return fmt.Errorf("this holds a signal, but no %s symbols of a whole number of samples: give its --sample-rate and --format, "+
		"which for I and Q is such as cf32 or cu8; for real samples of a subcarrier, give --subcarrier too", t)
}
