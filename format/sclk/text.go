package sclk

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Append appends the reading, such as 05328362:39:0:0.
func (t Time) Append(dst []byte) []byte {
	r := t.Reading()
	text := [...]byte{8: ':', '0' + r.MOD91/10, '0' + r.MOD91%10, ':', '0' + r.MOD10, ':', '0' + r.MOD8}
	for i := 7; i >= 0; i-- {
		text[i] = '0' + byte(r.RIM%10)
		r.RIM /= 10
	}
	return append(dst, text[:]...)
}

// String returns the reading, such as 05328362:39:0:0.
func (t Time) String() string { return string(t.Append(nil)) }

// MarshalText returns the reading.
func (t Time) MarshalText() ([]byte, error) { return t.Append(nil), nil }

// UnmarshalText reads what Parse reads.
func (t *Time) UnmarshalText(text []byte) (err error) {
	*t, err = Parse(string(text))
	return err
}

var counters = [...]struct {
	name   string
	limit  uint64
	period Duration
}{{"RIM", RIMModulus, RIM}, {"MOD91", 91, MinorFrame}, {"MOD10", 10, RTI}, {"MOD8", 8, Tick}}

// Parse reads a clock reading: an optional partition "1/", then one to four
// counters with colons or dots between them.
func Parse(text string) (Time, error) {
	rest := strings.TrimSpace(text)
	if partition, after, ok := strings.Cut(rest, "/"); ok {
		if strings.TrimSpace(partition) != "1" {
			return 0, fmt.Errorf("clock reading %q: only partition 1 is supported", text)
		}
		rest = after
	}
	parts := strings.Split(strings.ReplaceAll(rest, ".", ":"), ":")
	if len(parts) > len(counters) {
		return 0, fmt.Errorf("clock reading %q has more than the four counters RIM:MOD91:MOD10:MOD8", text)
	}
	var t Time
	for i, part := range parts {
		c := counters[i]
		n, err := strconv.ParseUint(strings.TrimSpace(part), 10, 64)
		if err != nil || n >= c.limit {
			return 0, fmt.Errorf("clock reading %q: %s must be a number from 0 to %d", text, c.name, c.limit-1)
		}
		t = t.Add(Duration(n) * c.period)
	}
	return t, nil
}

var (
	units = map[string]Duration{"d": Day, "h": Hour, "m": Minute, "s": Second, "rim": RIM, "mf": MinorFrame}
	term  = regexp.MustCompile(`^\s*(\d+(?:\.\d+)?)\s*([a-z]+)\s*`)
)

// ParseDuration reads numbers with the units d, h, m, s, rim and mf, such as "2h30m".
func ParseDuration(text string) (Duration, error) {
	rest := strings.ToLower(text)
	if strings.TrimSpace(rest) == "" {
		return 0, errors.New(`the duration is empty (write one such as "2h30m")`)
	}
	var total Duration
	for rest != "" {
		m := term.FindStringSubmatch(rest)
		if m == nil || units[m[2]] == 0 {
			return 0, fmt.Errorf(`duration %q is not numbers with the units d, h, m, s, rim or mf, such as "2h30m"`, text)
		}
		n, err := strconv.ParseFloat(m[1], 64)
		if n *= float64(units[m[2]]); err != nil || n > float64(RIMModulus*RIM-total) {
			return 0, fmt.Errorf("duration %q is longer than the clock's 32 years", text)
		}
		total += Duration(math.Round(n))
		rest = rest[len(m[0]):]
	}
	return total, nil
}

// String returns d exactly, in a form that ParseDuration reads when d is not negative.
func (d Duration) String() string {
	switch {
	case d < 0:
		return "-" + (-d).String()
	case d == 0:
		return "0s"
	case d%Second != 0 && d%RIM == 0:
		return fmt.Sprintf("%drim", d/RIM)
	case d%Second != 0 && d%MinorFrame == 0:
		return fmt.Sprintf("%dmf", d/MinorFrame)
	}
	var b strings.Builder
	for _, unit := range []string{"d", "h", "m"} {
		if n := d / units[unit]; n > 0 {
			fmt.Fprintf(&b, "%d%s", n, unit)
			d %= units[unit]
		}
	}
	if d > 0 {
		// Six decimals tell any two instants apart.
		b.WriteString(strconv.FormatFloat(math.Round(d.Seconds()*1e6)/1e6, 'f', -1, 64) + "s")
	}
	return b.String()
}

// Rounded returns d to the nearest second, for messages.
func (d Duration) Rounded() Duration { return Duration(Time(d + Second/2).Floor(Second)) }

// MarshalText returns String.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads what ParseDuration reads.
func (d *Duration) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDuration(string(text))
	return err
}
