package report

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gllcds/gllcds/internal/cds/trace"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/format/sclk"
)

var titles = map[trace.Rule]string{
	trace.InvalidValue:       "A value is not allowed",
	trace.ModeAndRecording:   "The mode rules out recording",
	trace.RecorderBusy:       "The recorder was busy",
	trace.NavigationAndTape:  "Navigation clashed with the tape",
	trace.SourceNotAvailable: "A source gives nothing in this mode",
	trace.BufferOverflow:     "A buffer overflowed",
	trace.TapeFull:           "The tape ran out",
	trace.Overwritten:        "Unplayed data was recorded over",
	trace.PlaybackEmpty:      "Playback found nothing",
	trace.PlaybackUnfinished: "Playback did not finish",
	trace.PlaybackHeld:       "The end of a playback was never sent",
	trace.NoStation:          "No station was listening",
	trace.AboveStationRate:   "The rate was too high for the station",
	trace.Unmodulated:        "Data was sent with modulation off",
	trace.FrameCut:           "A frame was cut short",
	trace.NoBody:             "Navigation found no body",
	trace.TrackChange:        "The tape changed track",
	trace.Discarded:          "Part-filled data was discarded",
}

func title(r trace.Rule) string { return cmp.Or(titles[r], string(r)) }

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

func amount(l trace.Loss) string {
	var parts []string
	for _, a := range []struct {
		n    int64
		unit string
	}{{l.Packets, "packet"}, {l.VCDUs, "VCDU"}, {l.Frames, "TDM frame"}} {
		if a.n > 0 {
			parts = append(parts, plural(a.n, a.unit))
		}
	}
	if l.Bytes > 0 {
		parts = append(parts, size(l.Bytes))
	}
	return strings.Join(parts, ", ")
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
