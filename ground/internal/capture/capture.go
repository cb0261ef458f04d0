// Package capture makes a stream of soft symbols of any recording, and knows when each was received.
package capture

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/ground/internal/convention"
	"github.com/gllcds/gllcds/ground/internal/demod"
	"github.com/gllcds/gllcds/internal/files/recording"
	"github.com/gllcds/gllcds/internal/files/sample"
	"github.com/gllcds/gllcds/internal/files/sigmf"
)

const (
	// usualSampleRate is that of the baseband that gllcds channel writes.
	usualSampleRate = 90_000
	// fastestPackets is the symbols a second at 160 bps.
	fastestPackets = 640
)

// Options is what the user has said. It overrides the recording's own metadata.
type Options struct {
	SampleRate float64
	Subcarrier *float64
	Rate       tdm.Rate
	Profile    frame.Profile
	Live       bool
}

// Capture is a framer.Source.
type Capture struct {
	*convention.Reader
	Name string

	recording *recording.Recording
	stream    *recording.Stream
	demod     *demod.Demodulator // nil for a recording of symbols
	assumed   bool               // whether the sample rate is only the usual one
	projected bool

	raw     []byte
	numbers []float32
}

// Open reads as much as it must to know what a recording holds.
func Open(r *recording.Recording, o Options) (_ *Capture, err error) {
	c := &Capture{Name: r.Name, recording: r}
	if c.stream, err = r.Open(); err != nil {
		return nil, err
	}
	r.SampleRate = cmp.Or(o.SampleRate, r.SampleRate)
	symbolRate := 4 * float64(o.Rate)
	if i := slices.IndexFunc(r.Segments, func(s sigmf.Segment) bool { return s.SymbolRate > 0 }); i >= 0 {
		symbolRate = cmp.Or(symbolRate, r.Segments[i].SymbolRate)
	}
	symbols, told := io.Reader(c.stream), convention.Options{Type: r.Type, Stated: r.Stated, Profile: o.Profile, Live: o.Live}
	// Complex samples that come no faster than symbols are symbols.
	c.projected = r.Type.Complex && o.Subcarrier == nil && r.SampleRate > 0 && r.SampleRate <= cmp.Or(symbolRate, fastestPackets)
	switch {
	case c.projected:
		symbols, told.Type, told.Stated = &projection{read: c.readComplex}, sample.F32, true
	case r.Type.Complex || o.Subcarrier != nil && r.Type.Bits >= 8:
		if err := c.demodulate(o); err != nil {
			return nil, errors.Join(fmt.Errorf("%s: %w", r.Name, err), c.Close())
		}
		symbols, told.Type, told.Stated = c.demod, sample.I8, true
	default:
		told.SampleRate = r.SampleRate
	}
	c.Reader = convention.NewReader(symbols, told)
	if r.SampleRate == 0 && o.Rate > 0 {
		r.SampleRate = symbolRate * (c.SampleOf(1<<40+1) - c.SampleOf(1<<40))
	}
	return c, nil
}

func (c *Capture) demodulate(o Options) (err error) {
	r := c.recording
	r.SampleRate, c.assumed = cmp.Or(r.SampleRate, usualSampleRate), r.SampleRate == 0
	options := demod.Options{SampleRate: r.SampleRate, Subcarrier: cmp.Or(o.Subcarrier, r.Subcarrier), Rate: o.Rate}
	for _, s := range r.Segments {
		options.Breaks = append(options.Breaks, s.Start)
	}
	c.demod, err = demod.New(c.readComplex, options)
	return err
}

// readComplex fills dst, except at the end of the stream. Real samples get no Q.
func (c *Capture) readComplex(dst []complex64) (int, error) {
	t, width := c.recording.Type, 1
	if t.Complex {
		width = 2
	}
	dst = dst[:min(len(dst), 1<<14)]
	size := len(dst) * width * t.Bits / 8
	c.raw = slices.Grow(c.raw[:0], size)[:size]
	n, err := io.ReadFull(c.stream, c.raw)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = io.EOF
	}
	c.numbers = t.Append(c.numbers[:0], c.raw[:n])
	dst = dst[:len(c.numbers)/width]
	for i := range dst {
		if t.Complex {
			dst[i] = complex(c.numbers[2*i], c.numbers[2*i+1])
		} else {
			dst[i] = complex(c.numbers[i], 0)
		}
	}
	return len(dst), err
}

// Close closes the recording.
func (c *Capture) Close() error { return c.stream.Close() }

// TimeOf returns when a symbol was received, or zero if the recording has no date.
func (c *Capture) TimeOf(symbol int64) time.Time {
	at := c.SampleOf(symbol)
	if c.demod != nil {
		seconds, _ := c.demod.Place(int64(at))
		at = seconds * c.recording.SampleRate
	}
	return c.recording.TimeOf(at)
}

// Format names the type of the samples.
func (c *Capture) Format() string {
	if c.demod != nil || c.projected {
		return c.recording.Type.String()
	}
	return c.Type().String()
}

// Found says, in phrases, what has been found out from the data.
func (c *Capture) Found() (phrases []string) {
	const most = 10
	if c.assumed {
		phrases = append(phrases, fmt.Sprintf("no sample rate, so %d Hz is taken", usualSampleRate))
	}
	if c.projected {
		phrases = append(phrases, "complex symbols, which need no demodulator")
	}
	if c.demod != nil {
		for _, s := range c.demod.Signals()[:min(len(c.demod.Signals()), most)] {
			phrases = append(phrases, s.String())
		}
	}
	return append(phrases, c.Reader.Found()...)
}

// Doubt says what else the recording looks like, if anything.
func (c *Capture) Doubt() error {
	switch {
	case c.demod == nil && !c.projected:
		return c.Reader.Doubt()
	case c.assumed:
		return fmt.Errorf("the recording gives no sample rate, and %d Hz may be wrong: give --sample-rate", usualSampleRate)
	}
	return nil
}

// Damage says why the recording ended early, if it did.
func (c *Capture) Damage() error {
	if n := c.Leftover(); n > 0 && c.stream.Damage == nil {
		return fmt.Errorf("the input ends %d of %d bytes into a symbol", n, c.Type().Bits/8)
	}
	return c.stream.Damage
}

// Broken reports whether a compressed recording could not be read to its end.
func (c *Capture) Broken() bool { return c.stream.Damage != nil }

// Silent reports whether the demodulator found no signal.
func (c *Capture) Silent() bool { return c.demod != nil && len(c.demod.Signals()) == 0 }
