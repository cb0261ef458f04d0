// Package mds is the modulation/demodulation subsystem: the uncoded low-rate
// channel, and the high-rate channel with its (7,1/2) code (GLL-3-280 §3.4.3, §3.4.4).
package mds

import (
	"github.com/gllcds/gllcds/codec/conv"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/sclk"
)

// Output takes a channel's packed symbols, with the time at which the last one ends.
type Output func(sclk.Time, []byte)

// Channel is one of the two channels.
type Channel struct {
	// Modulated is whether the channel is on the downlink. Its encoder runs either way.
	Modulated bool

	encoder *conv.Encoder
	out     Output
	symbols int64
	coded   []byte
}

// NewLowRate returns the low-rate channel. out may be nil.
func NewLowRate(out Output) *Channel { return &Channel{Modulated: true, out: out} }

// NewHighRate returns the high-rate channel. With a nil out it only counts symbols.
func NewHighRate(p frame.Profile, out Output) *Channel {
	return &Channel{Modulated: true, encoder: p.NewMDSEncoder(), out: out}
}

// Wanted reports whether anybody takes the symbols. If not, Send looks only at the length of its bits.
func (c *Channel) Wanted() bool { return c.out != nil }

// Symbols returns how many symbols have been sent.
func (c *Channel) Symbols() int64 { return c.symbols }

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
