// Package mds is the modulation/demodulation subsystem: the uncoded low-rate
// channel, and the high-rate channel with its (7,1/2) code (GLL-3-280 §3.4.3, §3.4.4).
package mds

import (
	"github.com/gllcds/gllcds/codec/conv"
	"github.com/gllcds/gllcds/internal/format/frame"
	"github.com/gllcds/gllcds/internal/format/manifest"
	"github.com/gllcds/gllcds/internal/format/sclk"
	"github.com/gllcds/gllcds/internal/format/tdm"
)

// Output takes a channel's packed symbols, with the time at which the last one ends.
type Output func(sclk.Time, []byte)

// Channel is one of the two channels.
type Channel struct {
	// Modulated is whether the channel is on the downlink. Its encoder runs either way.
	Modulated bool

	encoder   *conv.Encoder
	out       Output
	symbols   int64
	coded     []byte
	stretches []manifest.Stretch
	announce  func(manifest.Stretch)
}

// NewLowRate returns the low-rate channel. out may be nil.
func NewLowRate(out Output) *Channel { return &Channel{Modulated: true, out: out} }

// NewHighRate returns the high-rate channel. With a nil out it only counts symbols.
// announce, unless nil, hears of each stretch before its symbols.
func NewHighRate(p frame.Profile, out Output, announce func(manifest.Stretch)) *Channel {
	return &Channel{Modulated: true, encoder: p.NewMDSEncoder(), out: out, announce: announce}
}

// Wanted reports whether anybody takes the symbols. If not, Send looks only at the length of its bits.
func (c *Channel) Wanted() bool { return c.out != nil }

// Symbols returns how many symbols have been sent.
func (c *Channel) Symbols() int64 { return c.symbols }

// Stretches returns the codes and rates of the symbols sent.
func (c *Channel) Stretches() []manifest.Stretch { return c.stretches }

// Mark says that, so many bits of the CDS after what has been sent, a code and rate start at the given time.
// That opens a stretch, unless the last one leads up to it without a break.
func (c *Channel) Mark(bits int, code manifest.Code, rate tdm.Rate, at sclk.Time) {
	if !c.Modulated || c.encoder == nil {
		return
	}
	s := manifest.Stretch{FirstSymbol: c.symbols + int64(bits)*code.SymbolsPerBit(), Code: code, Rate: rate, SCLK: at}
	if n := len(c.stretches); n > 0 {
		last := c.stretches[n-1]
		sent := (s.FirstSymbol - last.FirstSymbol) / code.SymbolsPerBit()
		if last.Code == code && last.Rate == rate && last.SCLK.Add(sclk.Duration(sent)*sclk.Second/sclk.Duration(rate)) == at {
			return
		}
	}
	c.stretches = append(c.stretches, s)
	if c.announce != nil {
		c.announce(s)
	}
}

// Send takes bits that end at the given time.
func (c *Channel) Send(end sclk.Time, bits []byte) {
	count := 8 * int64(len(bits))
	if c.encoder != nil {
		count *= 2
		if c.Wanted() {
			c.coded = c.encoder.Append(c.coded[:0], bits)
			bits = c.coded
		}
	}
	if !c.Modulated {
		return
	}
	c.symbols += count
	if c.Wanted() {
		c.out(end, bits)
	}
}
