package channel

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
)

// ParseEvent reads an event as its flag takes it, such as AT:LENGTH:DB for a fade. A place or a length is a number of
// symbols, a number of frames' lengths such as 2.5f, or a duration such as 1h30m.
// The duration of a place counts from the start of the run.
func (s Source) ParseEvent(kind Kind, text string) (e Event, err error) {
	l, err := s.timeline()
	if err != nil {
		return e, err
	}
	syntax := kinds[kind].syntax
	required, _, _ := strings.Cut(syntax, "[")
	names := strings.Split(strings.NewReplacer("[", "", "]", "").Replace(syntax), ":")
	parts := strings.Split(strings.ToLower(text), ":")
	if len(parts) <= strings.Count(required, ":") || len(parts) > len(names) {
		return e, fmt.Errorf("write it as %s", syntax)
	}
	if e.Kind = kind; kinds[kind].counted {
		e.Count = 1
	}
	from := l.start
	if kind == Lead {
		from = l.timeOf(0)
	}
	for i, part := range parts {
		switch part = strings.TrimSpace(part); names[i] {
		case "AT":
			e.Symbol, err = l.parseSymbols(part, 0, from)
			from = l.timeOf(e.Symbol)
		case "LENGTH":
			e.Count, err = l.parseSymbols(part, e.Symbol, from)
		case "DB":
			if e.DB, err = strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(part, "db")), 64); err != nil {
				err = fmt.Errorf("%q is not a number of dB", part)
			}
		}
		if err != nil {
			return e, err
		}
	}
	return e, checkEvents([]Event{e})
}

// parseSymbols reads a number of symbols that follow first. A duration counts from the time given.
func (l *timeline) parseSymbols(text string, first int64, from sclk.Time) (int64, error) {
	if d, err := sclk.ParseDuration(text); err == nil {
		return max(l.symbolAt(from.Add(d))-first, 0), nil
	}
	number, frames := strings.CutSuffix(text, "f")
	n, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if frames {
		n = math.Round(n * frame.Symbols)
	}
	switch {
	case n > maxSymbol || errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%q is beyond the limit of %d symbols", text, int64(maxSymbol))
	case err != nil || n < 0 || n != math.Trunc(n):
		return 0, fmt.Errorf("%q is not a number of symbols (4096), of frames (2.5f) or a duration (1h30m)", text)
	}
	return int64(n), nil
}
