package spice

import (
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/gllcds/gllcds/format/sclk"
)

const ticksPerRIM = float64(sclk.RIM / sclk.Tick)

// segment says that the clock showed so many ticks at a time, and how many seconds a RIM took from then on.
type segment struct{ ticks, seconds, rate float64 }

// clockKernel is the first partition of a type 1 kernel for Galileo, whose NAIF code is −77.
type clockKernel struct {
	segments    []segment
	terrestrial bool // the times are TT, not TDB
}

func parseClockKernel(text string) (*clockKernel, error) {
	p, err := parsePool(text)
	if err != nil {
		return nil, err
	}
	var v [5][]float64
	for i, variable := range []struct {
		name  string
		group int
	}{{"SCLK01_COEFFICIENTS", 3}, {"SCLK01_MODULI", 4}, {"SCLK01_OFFSETS", 4}, {"SCLK_PARTITION_START", 1}, {"SCLK_PARTITION_END", 1}} {
		if v[i], err = p.numbers(variable.name+"_77", variable.group); err != nil {
			return nil, fmt.Errorf("not a usable clock kernel of the Galileo orbiter: %w", err)
		}
	}
	coefficients, first, last := v[0], v[3][0], v[4][0]
	if !slices.Equal(v[1][1:], []float64{91, 10, 8}) || !slices.Equal(v[2], []float64{0, 0, 0, 0}) {
		return nil, errors.New("its moduli and offsets are not those of RIM:MOD91:MOD10:MOD8")
	}
	system, _ := p.numbers("SCLK01_TIME_SYSTEM_77", 1) // TDB if absent
	k := &clockKernel{terrestrial: slices.Equal(system, []float64{2})}
	for i := 0; i < len(coefficients); i += 3 {
		s := segment{first + coefficients[i], coefficients[i+1], coefficients[i+2]}
		if i > 0 && s.ticks > last {
			break
		}
		if s.rate <= 0 || i > 0 && (coefficients[i] <= coefficients[i-3] || s.seconds < coefficients[i-2]) {
			return nil, fmt.Errorf("line %d: the clock does not run forward", p["SCLK01_COEFFICIENTS_77"][i].line)
		}
		k.segments = append(k.segments, s)
	}
	return k, nil
}

// last returns the last segment that is not after, or else the first.
func (k *clockKernel) last(after func(segment) bool) segment {
	return k.segments[max(sort.Search(len(k.segments), func(i int) bool { return after(k.segments[i]) })-1, 0)]
}

func (k *clockKernel) seconds(ticks float64) float64 {
	s := k.last(func(s segment) bool { return s.ticks > ticks })
	return s.seconds + (ticks-s.ticks)*s.rate/ticksPerRIM
}

func (k *clockKernel) ticks(seconds float64) float64 {
	s := k.last(func(s segment) bool { return s.seconds > seconds })
	return s.ticks + (seconds-s.seconds)*ticksPerRIM/s.rate
}
