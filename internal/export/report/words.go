package report

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/trace"
)

var tdmMeanings = map[mode.Mode]string{
	mode.ELS:  "engineering frames, without packets",
	mode.ESS:  "engineering frames, without packets",
	mode.LPB:  "the tape, bit for bit",
	mode.KPR:  "alternating bits, as after a reset",
	mode.LMF:  "the pattern of a memory failure",
	mode.None: "nothing is sent",
}

func meaning(m mode.Mode) string {
	switch {
	case !m.Packets():
		return tdmMeanings[m]
	case m.Science() == mode.Science{}:
		return fmt.Sprintf("%d bps engineering, no real-time science", m.Engineering())
	}
	return fmt.Sprintf("%d bps engineering, science format %c", m.Engineering(), m[0])
}

// count writes n with commas between thousands.
func count(n int64) string {
	text := strconv.FormatInt(n, 10)
	for i := len(text) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

func plural(n int64, unit string) string {
	if n != 1 {
		unit += "s"
	}
	return count(n) + " " + unit
}

func size(bytes int64) string {
	switch {
	case bytes < 1000:
		return fmt.Sprintf("%d B", bytes)
	case bytes < 999_950:
		return fmt.Sprintf("%.1f kB", float64(bytes)/1e3)
	}
	return fmt.Sprintf("%.1f MB", float64(bytes)/1e6)
}

// amount gives the VCDUs and bytes of a loss as other measures of the same data, not as more of it.
func amount(l trace.Loss) string {
	var things, measures []string
	if l.Pictures > 0 {
		things = append(things, plural(l.Pictures, "picture"))
	}
	if l.Packets > 0 {
		things = append(things, plural(l.Packets, "packet"))
	}
	if l.Frames > 0 {
		things = append(things, plural(l.Frames, "TDM frame"))
	}
	if l.VCDUs > 0 {
		measures = append(measures, plural(l.VCDUs, "VCDU"))
	}
	if l.Bytes > 0 {
		measures = append(measures, size(l.Bytes))
	}
	if len(things) == 0 || len(measures) == 0 {
		return phrase.And(things) + strings.Join(measures, ", ")
	}
	return phrase.And(things) + " (" + strings.Join(measures, ", ") + ")"
}

// sentence gives a message a capital and a full stop.
func sentence(message string) string {
	if message = shorten(message, 400); message == "" {
		return ""
	}
	first, size := utf8.DecodeRuneInString(message)
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(message[size:], ".") + "."
}

// roughly writes d in its two largest units.
func roughly(d sclk.Duration) string {
	units := []struct {
		length sclk.Duration
		name   string
	}{{sclk.Day, "d"}, {sclk.Hour, "h"}, {sclk.Minute, "min"}, {sclk.Second, "s"}}
	d = d.Rounded()
	for i, u := range units[:3] {
		if next := units[i+1]; d >= u.length && d%u.length >= next.length {
			return fmt.Sprintf("%d %s %d %s", d/u.length, u.name, d%u.length/next.length, next.name)
		} else if d >= u.length {
			return fmt.Sprintf("%d %s", d/u.length, u.name)
		}
	}
	return fmt.Sprintf("%d s", d/sclk.Second)
}

func shorten(text string, most int) string {
	if utf8.RuneCountInString(text) <= most {
		return text
	}
	return fmt.Sprintf("%.*s…", most-1, text)
}
