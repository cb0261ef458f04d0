package convention

import (
	"fmt"
	"math"

	"github.com/gllcds/gllcds/internal/files/sample"
)

// form is a way to make symbols of samples.
type form struct {
	sample.Type
	centre      float32 // the sample that says nothing
	first, step float64 // where the first symbol starts, and how long each is, in samples
	swapped     bool    // the two symbols of each pair
	negated     [2]bool // the first and the second of each pair
}

// plain reports whether the symbols are just the samples of type t.
func (f *form) plain(t sample.Type) bool {
	return f.Type == t && f.centre == 0 && f.step == 1 && !f.swapped && f.negated == [2]bool{}
}

// sum appends up to n symbols, of which the first starts at the given sample.
func (f *form) sum(dst, samples []float32, start float64, n int) []float32 {
	from := int(start + 0.5)
	if f.step == 1 && f.centre == 0 {
		return append(dst, samples[min(from, len(samples)):min(from+n, len(samples))]...)
	}
	for i := 1; i <= n; i++ {
		to := int(start + float64(float64(i)*f.step) + 0.5)
		if to > len(samples) && float64(len(samples)-from) <= f.step/2 {
			break
		}
		var sum float32
		for _, y := range samples[from:min(to, len(samples))] {
			sum += y - f.centre
		}
		dst, from = append(dst, sum), to
	}
	return dst
}

// mend puts pairs of symbols into the order and signs of the code.
func (f *form) mend(soft []int8) {
	for i := 0; f.swapped && i+1 < len(soft); i += 2 {
		soft[i], soft[i+1] = soft[i+1], soft[i]
	}
	for first, negated := range f.negated {
		for i := first; negated && i < len(soft); i += 2 {
			soft[i] = -soft[i]
		}
	}
}

// Found says, in phrases, what the samples have shown of themselves that their type does not.
func (r *Reader) Found() (phrases []string) {
	f, told := r.form, r.options.Type
	note := func(when bool, format string, args ...any) {
		if when {
			phrases = append(phrases, fmt.Sprintf(format, args...))
		}
	}
	centre := float64(f.centre)
	if f.Kind == sample.Unsigned {
		centre += math.Exp2(float64(f.Bits - 1))
	}
	oneBit := f.Bits == 8 && f.centre != 0 && 0 < centre && centre < 1
	note(f.Bits == 1 && f.Reversed, "the low bit of each byte comes first")
	note(oneBit, "one bit a byte")
	note(f.Bits > 1 && !oneBit && f.Type != told && told != sample.Type{}, "the samples are %s, and not %s as the name says", f.Type, told)
	note(f.centre != 0 && !oneBit, "the levels lie around %.4g", centre)
	note(f.step != 1, "%.6g samples a symbol", f.step)
	note(f.swapped, "the two symbols of each pair are swapped")
	note(f.negated != [2]bool{}, "one symbol of each pair is uninverted, or inverted, against the coding profile")
	return phrases
}
