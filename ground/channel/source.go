package channel

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sort"
	"time"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/ground/link"
	"github.com/gllcds/gllcds/internal/run/earth"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// Code is the coding of the symbols.
type Code string

// The codes.
const (
	PacketCode Code = "packet" // Reed-Solomon and (14,1/4)
	TDMCode    Code = "tdm"    // (7,1/2)
	NoCode     Code = "none"   // as on the low-rate channel
)

var codes = map[Code]manifest.Stretch{
	PacketCode: {Code: manifest.PacketCode, Rate: 160}, TDMCode: {Code: manifest.TDMCode, Rate: 40}, NoCode: {Code: manifest.NoCode, Rate: 40},
}

// Source describes the symbols that go in. The zero Source is packet telemetry at 160 bps, of any length.
type Source struct {
	Code    Code     // PacketCode if empty
	Rate    tdm.Rate // before coding; if 0, 160 bps for packets and 40 otherwise
	Symbols int64    // 0 if that is not known
	run     *timeline
}

// OpenRun describes the symbols.bin of a run's folder, with its changes of code and rate, its clock and its passes.
// Of the result's fields only Symbols is set, and a change to them has no effect.
func OpenRun(dir string) (Source, error) {
	path, symbols := filepath.Join(dir, manifest.Name), filepath.Join(dir, layer.Symbols.File())
	m, err := manifest.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Source{}, fmt.Errorf("%s is not a run's folder: it has no %s", dir, manifest.Name)
	}
	if err != nil {
		return Source{}, err
	}
	s, err := sourceOf(m)
	if err != nil {
		return s, fmt.Errorf("%s: %w", path, err)
	}
	info, err := os.Stat(symbols)
	if err != nil {
		return s, fmt.Errorf("%s is missing: if the run had --only, add symbols to it", symbols)
	}
	if want := (s.Symbols + 7) / 8; info.Size() != want {
		return s, fmt.Errorf("%s has %d bytes, but the run wrote %d", symbols, info.Size(), want)
	}
	return s, nil
}

func sourceOf(m *manifest.Manifest) (Source, error) {
	if m.Totals.Symbols <= 0 || len(m.Stretches) == 0 || m.Stretches[0].FirstSymbol != 0 {
		return Source{}, errors.New("the run sent no symbols on the high-rate channel")
	}
	utc, err := time.Parse(time.RFC3339, m.StartUTC)
	if err != nil {
		return Source{}, fmt.Errorf("start_utc: %w", err)
	}
	stretches, last := slices.Clone(m.Stretches), m.Start
	for i := range stretches {
		last = stretches[i].SCLK.Nearest(last, sclk.RIMModulus*sclk.RIM) // the clock may wrap during a run
		stretches[i].SCLK = last
	}
	line := &timeline{m.Totals.Symbols, m.Files[layer.Symbols.File()].SHA256, m.Profile, stretches, m.Start, utc.UTC(), m.Link}
	return Source{Symbols: line.symbols, run: line}, nil
}

// Passes lists the passes of a run whose scenario has a link. Options.Pass counts them from 1.
func (s Source) Passes() (passes []link.Pass) {
	if s.run != nil && s.run.earth != nil {
		for _, p := range s.run.earth.Passes {
			passes = append(passes, p.Pass)
		}
	}
	return passes
}

// timeline says when each symbol of a source is sent, and in which code.
type timeline struct {
	symbols   int64 // 0 if that is not known
	sha256    string
	profile   frame.Profile
	stretches []manifest.Stretch // at least one, and the first starts at symbol 0
	start     sclk.Time
	utc       time.Time    // at start; zero if there is no clock
	earth     *earth.Earth // may be nil
}

func (s Source) timeline() (*timeline, error) {
	if s.run != nil {
		return s.run, s.run.check()
	}
	stretch, ok := codes[cmp.Or(s.Code, PacketCode)]
	if !ok {
		return nil, fmt.Errorf("the code %q is not %s, %s or %s", s.Code, PacketCode, TDMCode, NoCode)
	}
	stretch.Rate = cmp.Or(s.Rate, stretch.Rate)
	line := &timeline{symbols: s.Symbols, profile: frame.DefaultProfile(), stretches: []manifest.Stretch{stretch}}
	return line, line.check()
}

func symbolRate(s *manifest.Stretch) int { return int(s.Rate) * int(s.Code.SymbolsPerBit()) }

// period is whole at every rate of the spacecraft's, as check makes sure.
func period(s *manifest.Stretch) sclk.Duration { return sclk.Second / sclk.Duration(symbolRate(s)) }

func (l *timeline) check() error {
	for i := range l.stretches {
		if s := &l.stretches[i]; s.Rate <= 0 || s.Rate > tdm.PlaybackRate || sclk.Second%sclk.Duration(symbolRate(s)) != 0 {
			return fmt.Errorf("%d bps is not a rate that the spacecraft's clock can make", s.Rate)
		}
	}
	return nil
}

// stretchAt returns the index of the stretch that holds a symbol.
func (l *timeline) stretchAt(symbol int64) int {
	return sort.Search(len(l.stretches), func(i int) bool { return l.stretches[i].FirstSymbol > symbol }) - 1
}

// timeOf returns when a symbol starts.
func (l *timeline) timeOf(symbol int64) sclk.Time {
	s := &l.stretches[l.stretchAt(symbol)]
	return s.SCLK.Add(sclk.Duration(symbol-s.FirstSymbol) * period(s))
}

// symbolAt returns the first symbol that starts at or after t.
func (l *timeline) symbolAt(t sclk.Time) int64 {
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
