package channel

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/ground/link"
	"github.com/gllcds/gllcds/internal/run/earth"
)

const (
	// passStep is how often the link is worked out. The noise is steady in between, and the Doppler shift changes evenly.
	passStep = 30 * sclk.Second
	// levelSteps is how finely Es/N0 follows the link, to the dB. It keeps the log short and exact.
	levelSteps = 20
	lightSpeed = 299_792.458 // km/s
)

// pass is a station's share of a run.
type pass struct {
	*earth.Pass
	earth      *earth.Earth
	first, end int64   // the symbols that arrive in it
	tuning     float64 // the Doppler shift that its receiver allows for, in Hz
}

// newPass returns the pass that the options name, if any, and adds the events that cut the run down to it.
func newPass(line *timeline, o *Options) (*pass, error) {
	switch {
	case o.Pass == 0:
		return nil, nil
	case line.earth == nil || o.Pass < 0 || o.Pass > len(line.earth.Passes):
		return nil, fmt.Errorf("the run has no pass %d", o.Pass)
	case o.EbN0 != nil || o.EsN0 != nil:
		return nil, errors.New("the noise of a pass follows from the link: give no Eb/N0 or Es/N0")
	}
	p := &pass{Pass: &line.earth.Passes[o.Pass-1], earth: line.earth}
	p.first, p.end = line.symbolAt(p.SentFrom), min(line.symbolAt(p.SentTo), line.symbols)
	if p.first >= p.end {
		return nil, ErrNothingLeft
	}
	if slices.ContainsFunc(o.Events, func(e Event) bool { return e.Kind == Lead }) {
		return nil, errors.New("a pass starts with its first symbol, and has no leading noise: use an outage")
	}
	if p.first > 0 {
		o.Events = append(o.Events, Event{Kind: Skip, Count: p.first})
	}
	if p.end < line.symbols {
		o.Events = append(o.Events, Event{Kind: Stop, Symbol: p.end})
	}
	o.Events = sorted(o.Events)
	return p, nil
}

// origin returns the symbol from which the input is read: early enough for the marker of a frame that is under way.
func (p *pass) origin() int64 { return max(p.first-frame.Symbols, 0) &^ 7 }

// cuts returns the symbols at which the link is worked out.
func (p *pass) cuts(line *timeline) (cuts []int64) {
	for t := p.SentFrom; t < p.SentTo; t = t.Add(passStep) {
		cuts = append(cuts, min(line.symbolAt(t), p.end))
	}
	return append(cuts, p.end)
}

func (p *pass) arrival(sent sclk.Time) time.Time {
	arrives, _ := p.earth.At(p.Pass, sent)
	return arrives.UTC().Round(time.Microsecond)
}

// receive gives a span the Es/N0 and the Doppler shift of its time, and reports whether the Sun blocks it.
func (p *pass) receive(s *span, line *timeline) (blocked bool) {
	sent := line.timeOf(s.first)
	_, from := p.earth.At(p.Pass, sent)
	_, to := p.earth.At(p.Pass, sent.Add(sclk.Duration(s.count)*period(s.stretch)))
	s.recession = [2]float64{from.RangeRate / lightSpeed, to.RangeRate / lightSpeed}
	s.esn0 = math.Round(((from.PtN0+to.PtN0)/2-float64(10/math.Ln10*ln(float64(symbolRate(s.stretch)))))*levelSteps) / levelSteps
	return from.Blocked
}

// shift returns the Doppler shift of the carrier, in Hz, at a speed away from the station that is a part of light's.
func shift(recession float64) float64 { return float64(-link.Carrier * recession) }

// tune sets the receiver, for the whole pass, to the middle of the frequencies that arrive.
// It returns how far they stray from there.
func (p *pass) tune(spans []span) (reach float64) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range spans {
		if !s.absent && !s.inserted {
			a, b := shift(s.recession[0]), shift(s.recession[1])
			low, high = min(low, a, b), max(high, a, b)
		}
	}
	p.tuning = 100 * math.Round((low+high)/200)
	return max(high-p.tuning, p.tuning-low)
}
