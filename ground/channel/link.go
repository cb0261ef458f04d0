package channel

import (
	"errors"
	"fmt"
	"slices"
	"sort"
	"time"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// SymbolsFile is the file of a run's folder that goes through the channel.
const SymbolsFile = "symbols.bin"

// Link is what is known of the symbols that go in.
type Link struct {
	Symbols   int64 // 0 if that is not known
	SHA256    string
	profile   frame.Profile
	stretches []manifest.Stretch // at least one, and the first starts at symbol 0
	start     sclk.Time
	utc       time.Time // at start; zero if there is no clock
}

// PlainLink describes symbols of one code and rate, with no clock and the default profile.
func PlainLink(code manifest.Code, rate tdm.Rate) Link {
	return Link{profile: frame.DefaultProfile(), stretches: []manifest.Stretch{{Code: code, Rate: rate}}}
}

// RunLink describes the symbols of a run.
func RunLink(m *manifest.Manifest) (Link, error) {
	if m.Totals.Symbols <= 0 || len(m.Stretches) == 0 || m.Stretches[0].FirstSymbol != 0 {
		return Link{}, errors.New("the run sent no symbols on the high-rate channel")
	}
	utc, err := time.Parse(time.RFC3339, m.StartUTC)
	if err != nil {
		return Link{}, fmt.Errorf("start_utc: %w", err)
	}
	stretches, last := slices.Clone(m.Stretches), m.Start
	for i := range stretches {
		last = stretches[i].SCLK.Nearest(last, sclk.RIMModulus*sclk.RIM) // the clock may wrap during a run
		stretches[i].SCLK = last
	}
	return Link{m.Totals.Symbols, m.Files[SymbolsFile].SHA256, m.Profile, stretches, m.Start, utc.UTC()}, nil
}

func symbolRate(s *manifest.Stretch) int { return int(s.Rate) * int(s.Code.SymbolsPerBit()) }

// period is whole at every rate of the spacecraft's, as check makes sure.
func period(s *manifest.Stretch) sclk.Duration { return sclk.Second / sclk.Duration(symbolRate(s)) }

func (l Link) check() error {
	for i := range l.stretches {
		if s := &l.stretches[i]; s.Rate <= 0 || s.Rate > tdm.PlaybackRate || sclk.Second%sclk.Duration(symbolRate(s)) != 0 {
			return fmt.Errorf("%d bps is not a rate that the spacecraft's clock can make", s.Rate)
		}
	}
	return nil
}

// stretchAt returns the index of the stretch that holds a symbol.
func (l Link) stretchAt(symbol int64) int {
	return sort.Search(len(l.stretches), func(i int) bool { return l.stretches[i].FirstSymbol > symbol }) - 1
}

// timeOf returns when a symbol starts.
func (l Link) timeOf(symbol int64) sclk.Time {
	s := &l.stretches[l.stretchAt(symbol)]
	return s.SCLK.Add(sclk.Duration(symbol-s.FirstSymbol) * period(s))
}

// symbolAt returns the first symbol that starts at or after t.
func (l Link) symbolAt(t sclk.Time) int64 {
	i := sort.Search(len(l.stretches), func(i int) bool { return l.stretches[i].SCLK > t })
	if i == 0 {
		return 0
	}
	s := &l.stretches[i-1]
	symbol := s.FirstSymbol + int64((t.Sub(s.SCLK)+period(s)-1)/period(s))
	if i < len(l.stretches) {
		return min(symbol, l.stretches[i].FirstSymbol) // t may be in a time without modulation
	}
	return symbol
}

// durationOf converts without overflow, for spans of up to 290 years.
func durationOf(d sclk.Duration) time.Duration {
	return time.Duration(d/sclk.Second)*time.Second + time.Duration(d%sclk.Second)*time.Second/time.Duration(sclk.Second)
}
