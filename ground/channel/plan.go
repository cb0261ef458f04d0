package channel

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// span is a run of symbols that are all treated alike.
type span struct {
	level
	first, count int64
	absent       bool // they are read but not written
	inserted     bool // they are written, as copies of symbol first, but not read
	stretch      *manifest.Stretch
	output       int64         // symbols written before the span
	elapsed      sclk.Duration // the time that those took
}

// timeAfter returns how long the output has lasted once n symbols of the span are sent.
func (s *span) timeAfter(n int64) sclk.Duration {
	return s.elapsed + sclk.Duration(n)*period(s.stretch)
}

var errNothingLeft = errors.New("no symbol is left: all are skipped or dropped")

// plan lays the events and the link's stretches out as spans.
func (c *Channel) plan() error {
	if err := c.checkFit(); err != nil {
		return err
	}
	cuts := make([]int64, len(c.link.stretches))
	for i, s := range c.link.stretches {
		cuts[i] = s.FirstSymbol
		c.fullScale = max(c.fullScale, fullScale(c.sigma(&s)))
	}
	var output int64
	var elapsed sclk.Duration
	add := func(s span) {
		s.output, s.elapsed = output, elapsed
		if c.spans = append(c.spans, s); !s.absent {
			output, elapsed = output+s.count, s.timeAfter(s.count)
		}
	}
	for _, part := range conditions(c.options.Events, cuts...) {
		if slices.ContainsFunc(part.begun, func(e Event) bool { return e.Kind == Stop }) {
			break
		}
		s := span{first: part.first, count: part.end - part.first, absent: part.absent}
		s.stretch = &c.link.stretches[c.link.stretchAt(part.first)]
		s.level = c.levelOf(part, s.stretch)
		for _, e := range part.begun {
			extra := span{level: s.level, first: s.first, count: e.Count, inserted: true, stretch: s.stretch}
			if e.Kind == Lead {
				extra.level = c.levelOf(condition{silent: true}, s.stretch)
			}
			if e.Kind == Lead || e.Kind == Double && !s.absent {
				add(extra)
			}
		}
		add(s)
	}
	if output == 0 {
		return errNothingLeft
	}
	return nil
}

// checkFit reports an option that does not suit the link.
func (c *Channel) checkFit() error {
	if err := c.link.check(); err != nil {
		return err
	}
	for _, e := range c.options.Events {
		beyond := e.Symbol >= c.link.Symbols && e.Kind != Stop || e.Kind == Skip && e.Count >= c.link.Symbols
		if c.link.Symbols > 0 && beyond {
			return fmt.Errorf("the %v lies beyond the run's %d symbols", e, c.link.Symbols)
		}
	}
	if c.options.Format == symbol.IQ {
		return c.options.Carrier.check(c.link)
	}
	return nil
}

// sigma returns the noise on a symbol of ±1, which is zero if none is asked for.
func (c *Channel) sigma(s *manifest.Stretch) float64 {
	if esn0 := c.options.esn0(s.Code); !math.IsInf(esn0, 1) {
		return sigmaOf(esn0)
	}
	return 0
}

func (c *Channel) levelOf(part condition, s *manifest.Stretch) level {
	signal, sigma := amplitude(-min(part.fadeDB, maxFadeDB)), c.sigma(s)
	if c.options.Format == symbol.IQ {
		// Summing a symbol's samples gains back just this.
		sigma *= math.Sqrt(float64(c.options.Carrier.SampleRate) / float64(symbolRate(s)))
	}
	if part.inverted {
		signal = -signal
	}
	if part.silent {
		// A receiver without a signal still delivers noise, even where the rest is clean.
		if signal = 0; sigma == 0 {
			sigma = 1
		}
	}
	return level{float32(signal * c.options.gain()), float32(sigma * c.options.gain())}
}

// position returns where in the output, in symbols or for iq in samples, the nth symbol of a span starts.
func (c *Channel) position(s *span, n int64) int64 {
	if s.absent {
		n = 0
	}
	if c.options.Format == symbol.IQ {
		return c.options.Carrier.samplesIn(s.timeAfter(n))
	}
	return s.output + n
}

// spanAt returns the index of the span that reads a symbol of the run, or else of the last.
func (c *Channel) spanAt(symbol int64) int {
	return sort.Search(len(c.spans), func(i int) bool { return c.spans[i].first > symbol }) - 1
}

// outputAt returns where in the output a symbol of the run starts, or would have.
func (c *Channel) outputAt(symbol int64) int64 {
	s := &c.spans[c.spanAt(symbol)]
	return c.position(s, min(symbol-s.first, s.count))
}

// outputOf returns where in the output an event begins.
func (c *Channel) outputOf(e Event) int64 {
	switch i := c.spanAt(e.Symbol); {
	case e.Kind == Lead:
		return 0
	case e.Kind == Double && i > 0 && c.spans[i-1].inserted && !c.spans[i].absent:
		return c.position(&c.spans[i-1], 0) // the copies come just before the symbol itself
	}
	return c.outputAt(e.Symbol)
}
