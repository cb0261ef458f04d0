// Package tdm describes the time-division multiplexed frames: their header,
// the real-time and record formats, and what rides inside them (GLL-3-280 §3.8, §3.9).
package tdm

import (
	"github.com/gllcds/gllcds/format/sclk"
)

// Content is what a field of a frame carries.
type Content uint8

// The contents of fields. One content may be spread over several fields of a frame.
const (
	Head Content = iota
	Engineering
	UVS
	HICEUV
	SSIStatus
	PLS
	NIMSStatus
	NIMS
	PWSHigh
	PWSLow
	DDS
	EPD
	PPR
	MAG
	AACS
	EmbeddedLPW
	Imaging
	ImagingParity
	BurstSet
	Dump
	Golay
	Reserve
	Filler
	TrackFill

	contentCount
)

var contentNames = [contentCount]string{
	"header", "engineering", "uvs", "hic_euv", "ssi_status", "pls", "nims_status", "nims", "pws_high", "pws_low",
	"dds", "epd", "ppr", "mag", "aacs", "embedded_lpw", "imaging", "imaging_parity", "burst_set", "dump",
	"golay", "reserve", "filler", "track_fill",
}

// String returns the name that listings use.
func (c Content) String() string { return contentNames[c] }

// Field is one row of a format's table.
type Field struct {
	Content Content
	Bits    int
}

// Rate is a speed in bits a second.
type Rate int

// TimeOf returns how long n bytes take at the rate.
func (r Rate) TimeOf(n int64) sclk.Duration {
	return sclk.Duration(n * 8 * int64(sclk.Second) / int64(r))
}

// RecordID is the five-bit code of a record format (GLL-3-280 Table 1A). Zero means none.
type RecordID uint8

// Format is the layout and rate of one kind of frame.
type Format struct {
	Name    string
	Section string
	ID      RecordID
	Rate    Rate
	Fields  []Field

	size  int
	parts [contentCount][]part
}

type part struct{ from, to int }

func define(f Format) *Format {
	for _, field := range f.Fields {
		end := f.size + field.Bits/8
		f.parts[field.Content] = append(f.parts[field.Content], part{f.size, end})
		f.size = end
	}
	return &f
}

// Size returns the frame's length in bytes.
func (f *Format) Size() int { return f.size }

// Period returns the time that one frame takes at the format's rate.
func (f *Format) Period() sclk.Duration { return f.Rate.TimeOf(int64(f.size)) }

// Has reports whether any field carries c.
func (f *Format) Has(c Content) bool { return len(f.parts[c]) > 0 }

// Parts returns how many fields carry c.
func (f *Format) Parts(c Content) int { return len(f.parts[c]) }

// SizeOf returns the bytes of c in one frame, over all its fields.
func (f *Format) SizeOf(c Content) int {
	n := 0
	for _, p := range f.parts[c] {
		n += p.to - p.from
	}
	return n
}

// Part returns field i of those that carry c. It shares frame's bytes.
func (f *Format) Part(frame []byte, c Content, i int) []byte {
	p := f.parts[c][i]
	return frame[p.from:p.to:p.to]
}

// Gather appends the fields of frame that carry c, in order.
func (f *Format) Gather(dst, frame []byte, c Content) []byte {
	for _, p := range f.parts[c] {
		dst = append(dst, frame[p.from:p.to]...)
	}
	return dst
}

// Scatter spreads data over the fields of frame that carry c, in order.
func (f *Format) Scatter(frame []byte, c Content, data []byte) {
	for _, p := range f.parts[c] {
		data = data[copy(frame[p.from:p.to], data):]
	}
}

// String returns the mnemonic.
func (f *Format) String() string { return f.Name }

// MarshalText returns the mnemonic.
func (f *Format) MarshalText() ([]byte, error) { return []byte(f.Name), nil }
