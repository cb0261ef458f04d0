package sweep

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/sclk"
)

// MaxRuns is the most combinations in one sweep.
const MaxRuns = 100_000

var errTooMany = fmt.Errorf("a sweep may have at most %d combinations", MaxRuns)

// Axis is a key and the values that it takes in turn.
type Axis struct {
	Name, Key string // as in config.Edit
	Values    []string
}

// String returns NAME.KEY.
func (a Axis) String() string { return strings.TrimPrefix(a.Name+"."+a.Key, ".") }

// ParseAxis reads NAME.KEY=VALUES. The values are "all", or a list with commas of single values and ranges.
func ParseAxis(source *config.Source, text string) (Axis, error) {
	target, values, ok := strings.Cut(text, "=")
	if !ok || strings.TrimSpace(target) == "" || strings.TrimSpace(values) == "" {
		return Axis{}, errors.New("write NAME.KEY=VALUES, such as downlink.mode=all or picture.q=8,17,32")
	}
	var a Axis
	if a.Name, a.Key, ok = strings.Cut(strings.TrimSpace(target), "."); !ok {
		a.Name, a.Key = "", a.Name
	}
	for _, item := range split(values) {
		more, err := a.expand(source, strings.TrimSpace(item))
		if err != nil {
			return Axis{}, err
		}
		if a.Values = append(a.Values, more...); len(a.Values) > MaxRuns {
			return Axis{}, errTooMany
		}
	}
	return a, nil
}

// split cuts at the commas that are outside brackets and braces.
func split(text string) (items []string) {
	depth, from := 0, 0
	for i, r := range text {
		switch {
		case r == '[' || r == '{':
			depth++
		case r == ']' || r == '}':
			depth--
		case r == ',' && depth == 0:
			items, from = append(items, text[from:i]), i+1
		}
	}
	return append(items, text[from:])
}

// timeKeys may hold a clock reading, which looks like a range of numbers.
var timeKeys = []string{"at", "from", "to", "start"}

func (a Axis) expand(source *config.Source, item string) ([]string, error) {
	switch {
	case item == "":
		return nil, errors.New("a value is empty")
	case strings.EqualFold(item, "all"):
		return source.All(a.Name, a.Key)
	}
	parts := strings.Split(strings.Replace(item, "..", ":", 1), ":")
	if len(parts) < 2 || len(parts) > 3 {
		return []string{item}, nil
	}
	if r, ok := parseRange(parts, duration); ok {
		if len(parts) == 2 {
			return nil, fmt.Errorf("the range %s needs a step, as in 1h:3h:30m", item)
		}
		sign := map[bool]string{true: "+"}[strings.HasPrefix(item, "+")]
		return r.values(item, func(v float64) string { return sign + sclk.Duration(math.Round(v)).String() })
	}
	number := func(text string) (float64, error) { return strconv.ParseFloat(text, 64) }
	if r, ok := parseRange(parts, number); ok && !slices.Contains(timeKeys, strings.ToLower(a.Key)) {
		// Rounding takes off what tenths lose in binary.
		return r.values(item, func(v float64) string { return strconv.FormatFloat(math.Round(v*1e9)/1e9, 'f', -1, 64) })
	}
	return []string{item}, nil
}

func duration(text string) (float64, error) {
	d, err := sclk.ParseDuration(strings.TrimPrefix(text, "+"))
	return float64(d), err
}

// span is FROM, TO and STEP. It includes TO.
type span [3]float64

func parseRange(parts []string, parse func(string) (float64, error)) (span, bool) {
	r := span{2: 1}
	for i, part := range parts {
		var err error
		if r[i], err = parse(strings.TrimSpace(part)); err != nil {
			return r, false
		}
	}
	return r, true
}

func (r span) values(item string, format func(float64) string) ([]string, error) {
	from, to, step := r[0], r[1], r[2]
	steps := math.Floor((to-from)/step + 1e-9)
	if !(step > 0 && steps >= 0) || math.IsInf(step, 0) {
		return nil, fmt.Errorf("the range %s must go up, by a step above 0", item)
	}
	if steps >= MaxRuns {
		return nil, errTooMany
	}
	var values []string
	for i := range int(steps) + 1 {
		values = append(values, format(from+float64(float64(i)*step)))
	}
	return values, nil
}
