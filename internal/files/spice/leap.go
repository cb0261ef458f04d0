package spice

import (
	"errors"
	"fmt"
	"math"
	"sort"
	"time"
)

// j2000 is noon of 1 January 2000, as a Unix time. Every time scale here counts seconds from its own such noon.
const j2000 = 946_728_000

func sinceJ2000(t time.Time) float64 {
	return float64(t.Unix()-j2000) + float64(t.Nanosecond())/1e9
}

// calendar undoes sinceJ2000, to the microsecond.
func calendar(seconds float64) time.Time {
	whole := math.Floor(seconds)
	return time.Unix(j2000+int64(whole), 1000*int64(math.Round((seconds-whole)*1e6))).UTC()
}

// leap gives TAI − UTC from a UTC on.
type leap struct{ offset, from float64 }

// leapKernel relates UTC to terrestrial time (TT) and to barycentric time (TDB).
type leapKernel struct {
	leaps            []leap
	ttMinusTAI       float64
	k, eb, m0, mRate float64 // the periodic term of TDB
}

func parseLeapKernel(text string) (*leapKernel, error) {
	p, err := parsePool(text)
	if err != nil {
		return nil, err
	}
	var v [5][]float64
	for i, variable := range []struct {
		name  string
		group int
	}{{"DELTA_AT", 2}, {"DELTA_T_A", 1}, {"K", 1}, {"EB", 1}, {"M", 2}} {
		if v[i], err = p.numbers("DELTET/"+variable.name, variable.group); err != nil {
			return nil, fmt.Errorf("not a usable leap-second kernel: %w", err)
		}
	}
	k := &leapKernel{ttMinusTAI: v[1][0], k: v[2][0], eb: v[3][0], m0: v[4][0], mRate: v[4][1]}
	for i := 0; i < len(v[0]); i += 2 {
		if i > 0 && v[0][i+1] <= v[0][i-1] {
			return nil, errors.New("the dates of DELTET/DELTA_AT are not in order")
		}
		k.leaps = append(k.leaps, leap{offset: v[0][i], from: v[0][i+1]})
	}
	return k, nil
}

// periodic returns TDB − TT, which stays under 2 ms. It is rounded to the microsecond,
// so that the last bit of a sine, which differs between processors, does not show.
func (k *leapKernel) periodic(t float64) float64 {
	m := k.m0 + float64(k.mRate*t)
	return math.Round(k.k*math.Sin(m+float64(k.eb*math.Sin(m)))*1e6) / 1e6
}

func (k *leapKernel) tt(utc float64) float64 {
	next := sort.Search(len(k.leaps), func(i int) bool { return k.leaps[i].from > utc })
	return utc + k.leaps[max(next-1, 0)].offset + k.ttMinusTAI
}

// utc undoes tt. A calendar has no 61st second, so time stands still through a leap second.
func (k *leapKernel) utc(tt float64) float64 {
	tai := tt - k.ttMinusTAI
	next := sort.Search(len(k.leaps), func(i int) bool { return k.leaps[i].from+k.leaps[i].offset > tai })
	utc := tai - k.leaps[max(next-1, 0)].offset
	if next > 0 && next < len(k.leaps) {
		return min(utc, k.leaps[next].from)
	}
	return utc
}
