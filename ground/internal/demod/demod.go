// Package demod recovers soft symbols from complex baseband samples of BPSK with the
// carrier suppressed, on a square-wave subcarrier or without one.
//
// It holds a bounded window of samples and goes over them several times. A search of
// their spectrum proposes a rate and a frequency (search.go). Spectral lines of the squared
// signal confirm them, and give subcarrier, symbol clock and carrier (acquire.go). Kalman
// filters follow those three back to where the signal starts, and then on until it ends or
// its rate changes (track.go). The symbols are made last, from the smoothed phases (stretch.go),
// so none is spent on locking. The next stretch is found afresh, and joined on (join.go).
//
// Times are seconds from the first sample, and phases are cycles.
package demod

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sort"

	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/mode"
)

// Options says what is known of a recording.
type Options struct {
	SampleRate float64  // in Hz
	Subcarrier *float64 // in Hz, 0 for none, or nil to find it
	Rate       tdm.Rate // to try besides the spacecraft's own; may be 0
	Breaks     []int64  // samples at which the rate is likely to change, in order
}

// Signal is what was found at the start of a stretch of one rate.
type Signal struct {
	Seconds    float64
	SymbolRate int
	Offset     float64 // of the carrier, in Hz
	Subcarrier float64 // in Hz; 0 for none
	EsN0       float64 // in dB
}

func (s Signal) String() string {
	subcarrier := "no subcarrier"
	if s.Subcarrier > 0 {
		subcarrier = fmt.Sprintf("a subcarrier of %.1f Hz", s.Subcarrier)
	}
	return fmt.Sprintf("from %.0f s, %d symbols a second at an Es/N0 of %.1f dB, with the carrier at %+.1f Hz and %s",
		s.Seconds, s.SymbolRate, s.EsN0, s.Offset, subcarrier)
}

// Demodulator is a reader of soft symbols, one signed byte each. Their polarity is arbitrary, but is
// kept across a change of rate. Noise before the first signal gives no symbols. After it the
// symbol clock runs on through gaps, so that the count is kept. It is for one goroutine.
type Demodulator struct {
	window     *window
	rates      []float64 // symbols a second
	subcarrier *float64
	breaks     []float64

	stretch *stretch // the latest; nil before the first
	search  *search  // nil while the stretch is being followed
	done    bool

	out     []byte
	made    int64 // symbols, out included
	marks   []mark
	signals []Signal
}

// mark ties a symbol to its time. Those that follow are evenly spaced up to the next mark.
type mark struct {
	symbol          int64
	seconds, period float64
	rate            int
}

func (m mark) timeOf(symbol int64) float64 { return m.seconds + float64(symbol-m.symbol)*m.period }

const (
	leastSampleRate = 40 // two samples to the slowest symbol
	mostSampleRate  = 1e9
	mostSignals     = 1000 // that are listed
)

// New returns a demodulator of the samples from read, which has the rules of an io.Reader. Any scale will do.
func New(read func([]complex64) (int, error), o Options) (*Demodulator, error) {
	if !(o.SampleRate >= leastSampleRate && o.SampleRate <= mostSampleRate) {
		return nil, fmt.Errorf("a sample rate of %g Hz is not between %d and %.0f", o.SampleRate, leastSampleRate, mostSampleRate)
	}
	d := &Demodulator{window: newWindow(read, o.SampleRate), subcarrier: o.Subcarrier}
	if s := o.Subcarrier; s != nil && !(*s >= 0 && *s < d.window.rate/2) {
		return nil, fmt.Errorf("a subcarrier of %g Hz is not between 0 and %g, which is what %g samples a second allow", *s, d.window.rate/2, o.SampleRate)
	}
	for _, sample := range o.Breaks {
		d.breaks = append(d.breaks, (float64(sample)-0.5)/o.SampleRate)
	}
	d.rates = []float64{4 * float64(o.Rate), 2 * float64(o.Rate)}
	for _, rate := range mode.Rates {
		d.rates = append(d.rates, 4*float64(rate))
	}
	for _, m := range mode.TDMModes {
		d.rates = append(d.rates, 2*float64(m.Rate()))
	}
	slices.Sort(d.rates)
	d.rates = slices.DeleteFunc(slices.Compact(d.rates), func(r float64) bool { return r <= 0 || 2*r > d.window.rate })
	d.search = newSearch(d, 0)
	return d, nil
}

// Signals lists the stretches that have been found so far.
func (d *Demodulator) Signals() []Signal { return d.signals }

// Place returns when a symbol that has been read starts, and the symbols a second there.
func (d *Demodulator) Place(symbol int64) (seconds float64, symbolRate int) {
	if len(d.marks) == 0 {
		return 0, 0
	}
	m := d.marks[max(sort.Search(len(d.marks), func(i int) bool { return d.marks[i].symbol > symbol })-1, 0)]
	return m.timeOf(symbol), m.rate
}

// Read gives the next symbols. A recording without a signal has none, which is no error.
func (d *Demodulator) Read(p []byte) (int, error) {
	for len(d.out) == 0 && !d.done {
		if d.search != nil {
			d.seek()
		} else {
			d.follow()
		}
	}
	if len(d.out) == 0 {
		return 0, d.window.err
	}
	n := copy(p, d.out)
	d.out = d.out[n:]
	return n, nil
}

// seek takes the search a step further, and starts a stretch if it finds one.
func (d *Demodulator) seek() {
	found, more := d.search.step()
	switch {
	case found != nil:
		d.begin(found)
	case more:
		oldest := d.search.now() - d.window.horizon()
		if d.stretch != nil && oldest > d.stretch.sent+d.stretch.lag()/4 {
			d.send(oldest)
		} else if d.stretch == nil {
			d.window.dropBefore(oldest)
		}
	default:
		if d.done = true; d.stretch != nil && errors.Is(d.window.err, io.EOF) {
			d.send(d.window.end())
		}
	}
}

// begin makes a stretch the current one.
func (d *Demodulator) begin(s *stretch) {
	if s.start(); d.stretch == nil {
		s.skipTo(max(s.first-s.margin(), d.window.start()))
	} else {
		d.join(d.stretch, s)
	}
	d.stretch, d.search = s, nil
	signal := s.signal()
	d.subcarrier = &signal.Subcarrier
	if n := len(d.signals); n == 0 || n < mostSignals && d.signals[n-1].SymbolRate != signal.SymbolRate {
		d.signals = append(d.signals, signal)
	}
}

// follow tracks the stretch a little further, and sends what is far enough behind.
func (d *Demodulator) follow() {
	s := d.stretch
	if s.trackTo(s.sent + 1.25*s.lag()); s.lost {
		d.search = newSearch(d, s.last)
		d.send(s.last - s.margin())
	} else {
		d.send(s.last - s.lag())
	}
}

// send makes the current stretch's symbols that end by a time.
func (d *Demodulator) send(until float64) {
	s := d.stretch
	soft, edges := s.symbols(until)
	if len(soft) == 0 {
		return
	}
	// Marks stay few: one is added only when the last has gone astray by half a symbol.
	m := mark{d.made, edges[0], (edges[len(soft)] - edges[0]) / float64(len(soft)), int(s.rate)}
	if n := len(d.marks); n == 0 || d.marks[n-1].rate != m.rate || math.Abs(d.marks[n-1].timeOf(d.made)-m.seconds) > m.period/2 {
		d.marks = append(d.marks, m)
	}
	d.made += int64(len(soft))

	// Four standard deviations fit a byte.
	squares := tiny
	for _, y := range soft {
		squares += y * y
	}
	scale := 32 / math.Sqrt(squares/float64(len(soft)))
	for _, y := range soft {
		d.out = append(d.out, byte(int8(max(-127, min(127, math.Round(y*scale))))))
	}
	d.window.dropBefore(s.sent - powerSpan)
}
