package config

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/gllcds/gllcds/config/internal/shape"
	"github.com/gllcds/gllcds/config/internal/tree"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/files/spice"
)

// duration is a span from least to most.
func duration(p *sclk.Duration, least, most sclk.Duration) value {
	return scalar(shape.Shape{Kind: shape.Duration, Min: least.Seconds(), Max: most.Seconds()}, func(r *resolver, n *tree.Node, text string) {
		d, ok := r.duration(n, text)
		switch {
		case !ok:
		case d > most:
			r.fail(n, "%s is %s, but the limit is %s", n.Key, show(n), most)
		case d < least:
			r.fail(n, "%s must be longer than %s", n.Key, show(n))
		default:
			*p = d
		}
	}, func(*writer) *tree.Node {
		if *p < least {
			return nil
		}
		return quoted(p.String())
	})
}

func (r *resolver) duration(n *tree.Node, text string) (sclk.Duration, bool) {
	text, ok := withPoints(r, n, text)
	if !ok {
		return 0, false
	}
	if plainNumber.MatchString(text) {
		r.fail(n, `%s %s needs a unit: d, h, m, s, rim or mf, as in "%.20ss"`, n.Key, show(n), text)
		return 0, false
	}
	d, err := sclk.ParseDuration(text)
	if err != nil {
		r.fail(n, "%s: %s", n.Key, strings.TrimPrefix(err.Error(), n.Key+" "))
	}
	return d, err == nil
}

var (
	plainNumber = regexp.MustCompile(`^\d+(\.\d+)?$`)
	clockLike   = regexp.MustCompile(`^(\d\s*/)?[\d\s.:]+$`)
	// A reading must show that it is one: "2:30" and "3600" are more likely something else.
	surelyClock = regexp.MustCompile(`/|^\d{5,}\s*[.:]|^\d{7,}$|([.:].*){3}`)
	utcLike     = regexp.MustCompile(`^\d{4}-`)
	dateLike    = regexp.MustCompile(`^\d+[-/]\d+[-/]\d+|^\d\d?\.\d\d?\.\d{4}`)
)

// start is a clock reading or UTC. Runs start on a minor frame.
func start(p *sclk.Time) value {
	return scalar(shape.Shape{Kind: shape.Start}, func(r *resolver, n *tree.Node, text string) {
		if t, ok := r.absolute(n, text, "a clock reading such as \"05328362:39:0:0\", or UTC such as 1997-06-26T20:36:00"); ok {
			*p = t.Floor(sclk.MinorFrame)
			r.previous, r.writtenStart = *p, t
		}
	}, func(*writer) *tree.Node { return quoted(p.String()) }).timeBase()
}

// timeBase marks a value by which times are judged. If it is faulty, they are not blamed.
func (v value) timeBase() value { return v.otherwise(func(r *resolver) { r.startUnknown = true }) }

// absolute reads a clock reading or UTC. expected describes what else n might have been.
func (r *resolver) absolute(n *tree.Node, text, expected string) (t sclk.Time, ok bool) {
	var err error
	switch {
	case utcLike.MatchString(text):
		t, err = parseUTC(r.scenario.Clock, text)
	case dateLike.MatchString(text):
		err = fmt.Errorf("the date %s must start with its year, as in 1997-06-26", show(n))
	case n.Kind == tree.Bare && strings.Contains(text, "."):
		err = errors.New("a clock reading goes in quotes, or TOML takes it for a fraction")
	case clockLike.MatchString(text):
		t, err = sclk.Parse(text)
	default:
		err = fmt.Errorf("%s is not %s", show(n), expected)
	}
	if err != nil {
		r.fail(n, "%s: %v", n.Key, err)
	}
	return t, err == nil
}

const timeForms = `a time: write "2h30m" after the start, "+10m" after the previous command, ` +
	`a clock reading such as "05328362:39:0:0", or UTC such as 1997-06-26T20:36:00`

// instant is a time in any of its forms.
func instant(p *sclk.Time) value {
	return scalar(shape.Shape{Kind: shape.Time}, func(r *resolver, n *tree.Node, text string) {
		t, ok := r.instant(n, text)
		switch off := t.Sub(r.scenario.Start); {
		case !ok || r.startUnknown:
		case off > maxDuration || off < -maxDuration:
			r.fail(n, "%s %s is more than %s from the start, %s", n.Key, show(n), maxDuration, r.describeStart())
		default:
			*p = t
		}
	}, func(w *writer) *tree.Node {
		if *p < w.start {
			return quoted(p.String())
		}
		return quoted(p.Sub(w.start).String())
	})
}

func (r *resolver) instant(n *tree.Node, text string) (sclk.Time, bool) {
	start := r.scenario.Start
	isClock := clockLike.MatchString(text)
	switch rest, relative := strings.CutPrefix(text, "+"); {
	case relative:
		d, ok := r.duration(n, rest)
		return r.previous.Add(d), ok
	case text == "0":
		return start, true
	case isClock && !surelyClock.MatchString(text) && !plainNumber.MatchString(text):
		r.fail(n, "%s: %s is not %s", n.Key, show(n), timeForms)
		return 0, false
	case isClock && surelyClock.MatchString(text), dateLike.MatchString(text), utcLike.MatchString(text), text == "" || text[0] < '0' || text[0] > '9':
		t, ok := r.absolute(n, text, timeForms)
		// A run may cross the wrap of the RIM.
		if t = t.Nearest(start, sclk.RIMModulus*sclk.RIM); t >= start && t <= r.writtenStart {
			t = start // so that the start's own words name the start
		}
		return t, ok
	}
	d, ok := r.duration(n, text)
	return start.Add(d), ok
}

func (r *resolver) describeStart() string {
	s := r.scenario
	return fmt.Sprintf("%s or %s", s.Start, s.Clock.UTC(s.Start).Format("2006-01-02T15:04:05"))
}

var utcForm = regexp.MustCompile(`^(\d{4}-(?:\d{3}|\d\d-\d\d))(?:[T\s/]+(\d\d?:\d\d)(?::(\d\d)([.,]\d+)?)?)?\s*(?:Z|UTC|([+-]\d\d:\d\d))?$`)

// parseUTC reads a date, by month or by day of the year, with or without a time and a zone.
func parseUTC(clock spice.Clock, text string) (sclk.Time, error) {
	m := utcForm.FindStringSubmatch(strings.ToUpper(text))
	if m == nil {
		return 0, fmt.Errorf(`%.60q is not UTC such as 1997-06-26T20:36:00 or "1997-177T20:36:00"`, text)
	}
	date, minute, second, fraction, zone := m[1], m[2], m[3], m[4], m[5]
	layout := time.DateOnly
	if len(date) == len("2006-002") {
		layout = "2006-002"
	}
	convert := clock.SCLK
	if second == "60" {
		second, convert = "59", clock.LeapSCLK
	}
	full := fmt.Sprintf("%s %s:%s%s %s", date, cmp.Or(minute, "00:00"), cmp.Or(second, "00"), fraction, cmp.Or(zone, "Z"))
	utc, err := time.Parse(layout+" 15:04:05 Z07:00", full)
	if err != nil {
		return 0, fmt.Errorf("the calendar has no %.60q", text)
	}
	return convert(utc)
}
