package channel

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/gllcds/gllcds/format/sclk"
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
	esn0         float64       // before any fade
	recession    [2]float64    // of the spacecraft from the station at the start and the end, over the speed of light
	sample       float64       // of iq with a clock error or Doppler: where the span starts
}

// timeAfter returns how long the output has lasted once n symbols of the span are sent.
func (s *span) timeAfter(n int64) sclk.Duration {
	return s.elapsed + sclk.Duration(n)*period(s.stretch)
}

// ErrNothingLeft is the error for options that leave no symbol, such as a pass in which nothing was sent.
var ErrNothingLeft = errors.New("no symbol is left: all are skipped or dropped")

// plan lays the events and the source's stretches out as spans.
func (c *Channel) plan() error {
	if err := c.checkFit(); err != nil {
		return err
	}
	var cuts []int64
	for _, s := range c.line.stretches {
		cuts = append(cuts, s.FirstSymbol)
		c.fullScale = max(c.fullScale, fullScale(sigmaOf(c.options.esn0(s.Code))))
	}
	if c.pass != nil {
		cuts = append(cuts, c.pass.cuts(c.line)...)
	}
	var sample float64
	var output int64
	var elapsed sclk.Duration
	add := func(s span) {
		s.output, s.elapsed, s.sample = output, elapsed, sample
		if c.spans = append(c.spans, s); !s.absent {
			output, elapsed, sample = output+s.count, s.timeAfter(s.count), c.options.Carrier.sampleAfter(&s, s.count)
		}
	}
	for _, part := range conditions(c.options.Events, cuts...) {
		if slices.ContainsFunc(part.begun, func(e Event) bool { return e.Kind == Stop }) || c.pass != nil && part.first >= c.pass.end {
			break
		}
		s := span{first: part.first, count: part.end - part.first, absent: part.absent}
		s.stretch = &c.line.stretches[c.line.stretchAt(part.first)]
		s.esn0 = c.options.esn0(s.stretch.Code)
		if c.pass != nil && !s.absent {
			if c.pass.receive(&s, c.line) {
				s.esn0, part.silent = -maxDB, true
			} else {
				c.fullScale = max(c.fullScale, fullScale(sigmaOf(s.esn0)))
			}
		}
		s.level = c.levelOf(part, &s)
		for _, e := range part.begun {
			extra := s
			extra.count, extra.absent, extra.inserted, extra.recession[1] = e.Count, false, true, s.recession[0]
			if e.Kind == Lead {
				extra.level = c.levelOf(condition{silent: true}, &s)
			}
			if e.Kind == Lead || e.Kind == Double && !s.absent {
				add(extra)
			}
		}
		add(s)
	}
	if output == 0 {
		return ErrNothingLeft
	}
	if c.options.Format == IQ {
		return c.checkCarrier()
	}
	return nil
}

// checkFit reports an event that does not suit the source.
func (c *Channel) checkFit() error {
	for _, e := range c.options.Events {
		beyond := e.Symbol >= c.line.symbols && e.Kind != Stop || e.Kind == Skip && e.Count >= c.line.symbols
		if c.line.symbols > 0 && beyond {
			return fmt.Errorf("the %v lies beyond the run's %d symbols", e, c.line.symbols)
		}
	}
	return nil
}

func (c *Channel) levelOf(part condition, s *span) level {
	signal, sigma := amplitude(-min(part.fadeDB, maxFadeDB)), sigmaOf(s.esn0)
	if s.esn0 == -maxDB && c.pass != nil {
		sigma = 1 // the Sun's noise is not modelled
	}
	if c.options.Format == IQ {
		// Summing a symbol's samples gains back just this.
		sigma *= math.Sqrt(float64(c.options.Carrier.SampleRate) / float64(symbolRate(s.stretch)))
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
	switch {
	case c.options.Format != IQ:
		return s.output + n
	case c.inStep():
		return c.options.Carrier.samplesIn(s.timeAfter(n))
	}
	return int64(math.Ceil(c.options.Carrier.sampleAfter(s, n)))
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
