// Package packet describes the 56 telemetry packet types and their headers (GLL-3-280 §3.10.5).
package packet

import (
	"slices"
	"strings"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
)

// APID is the seven-bit application identifier.
type APID uint8

// PSN is the seven-bit packet sequence number.
type PSN uint8

// Next returns the number after n.
func (n PSN) Next() PSN { return (n + 1) % 128 }

// VCID is a virtual channel (GLL-3-280 §3.10.4).
type VCID uint8

// The channels on which packets are first placed. Dumped VCDUs of 1 to 3 come back as 5 to 7.
const (
	PriorityChannel VCID = iota
	ScienceChannel
	PlaybackChannel
	CoverageChannel
	FillChannel
)

// Home returns the channel whose sequence numbers v carries.
func (v VCID) Home() VCID {
	if v > FillChannel {
		return v - FillChannel
	}
	return v
}

// Dumped returns the channel of a VCDU of v that has been on tape.
func (v VCID) Dumped() VCID { return v.Home() + FillChannel }

// Class is the process that makes a packet (GLL-3-280 §3.10.1).
type Class string

// The classes.
const (
	RealTime Class = "real-time"
	Playback Class = "playback"
	Coverage Class = "rate change coverage"
	Filler   Class = "fill"
)

// MaxData is the longest data area.
const MaxData = 511

// Name is a type's mnemonic, in upper case.
type Name string

// Type is one row of GLL-3-280 Table 28, with its section's details.
type Type struct {
	Name    Name
	APID    APID
	Title   string
	Section string
	Source  source.ID
	Class   Class
	VCID    VCID

	// The optional header.
	FIDBits   int
	FIDMeans  string
	Time      TimeFormat
	HalfFrame bool // an mf/2 byte always follows
	TimeEvery PSN  // time is included where the PSN is a multiple of this; 0 means only at PSN 0
	TimeFirst bool // and in the first packet after a start, a gap or a change of rate

	// The data area is Set repeated up to MaxSets times or, where Set is nil,
	// has a structure of its own, of MinSize to MaxSize bytes. Where GLL-3-280 gives
	// only the size of a set, its fields are stand-ins, and may be corrected.
	Set              layout.Layout
	MaxSets          int
	MinSize, MaxSize int

	// Compression. A Rice type shares the sequence numbers of its Plain twin,
	// whose sets it takes in multiples of Block.
	Coder string
	Plain *Type
	Block int

	// Playback takes Field from the formats From, where LPW stands for embedded LPW too.
	Field tdm.Content
	From  []*tdm.Format

	spans [2]spans // without and with time
}

// SetSize returns the length of one data set in bytes.
func (t *Type) SetSize() int { return t.Set.Bytes() }

// Counter returns the type whose sequence numbers t uses.
func (t *Type) Counter() *Type {
	if t.Plain != nil {
		return t.Plain
	}
	return t
}

// NeedsTime applies the type's rule for including time.
func (t *Type) NeedsTime(n PSN, first bool) bool {
	return n == 0 || t.TimeEvery > 0 && n%t.TimeEvery == 0 || first && t.TimeFirst
}

// PlaysFrom reports whether Table 28 allows the type to be made from a recording in f.
func (t *Type) PlaysFrom(f *tdm.Format) bool {
	return slices.Contains(t.From, f) || f.Has(tdm.EmbeddedLPW) && slices.Contains(t.From, tdm.LPW)
}

// String returns the mnemonic.
func (t *Type) String() string { return string(t.Name) }

// Type returns the type with this APID, or nil.
func (a APID) Type() *Type { return byAPID[a%128] }

// Type returns the type of this name, ignoring case, or nil.
func (n Name) Type() *Type {
	for _, t := range Types {
		if strings.EqualFold(string(t.Name), string(n)) {
			return t
		}
	}
	return nil
}

// TimeFormat is one of the five forms of a packet's time.
type TimeFormat struct {
	Name    string
	RIMBits int
	Step    sclk.Duration // of the count that follows the RIM, or the RIM itself if none does
}

// The time formats of GLL-3-280 §3.10.5.
var (
	shortRIM   = TimeFormat{"1/2R-R-R", 20, sclk.RIM}
	fullRIM    = TimeFormat{"R-R-R", 24, sclk.RIM}
	shortFrame = TimeFormat{"1/2R-R-R-mf", 20, sclk.MinorFrame}
	fullFrame  = TimeFormat{"R-R-R-mf", 24, sclk.MinorFrame}
	fullHalf   = TimeFormat{"R-R-R-mf/2", 24, sclk.HalfFrame}
)
