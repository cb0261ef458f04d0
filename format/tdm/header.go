package tdm

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/sclk"
)

// Sync opens every frame (GLL-3-280 §3.9.2.1).
const Sync = 0x03915ED3

// HeaderSize is the header's length in bytes.
const HeaderSize = 12

// HeaderLayout is GLL-3-280 Tables 4 and 5.
var HeaderLayout = layout.Layout{
	{Name: "sync", Bits: 32, Doc: "frame synchronization code"},
	{Name: "real_time_id", Bits: 5, Doc: "real-time format; 0 on tape"},
	{Name: "mro", Bits: 1, Doc: "memory readout is present"},
	{Name: "cmi", Bits: 2, Doc: "commutation map identifier"},
	{Name: "msn", Bits: 3, Doc: "map sequence number"},
	{Name: "record_id", Bits: 5, Doc: "record format; 0 for none"},
	{Name: "rim", Bits: 24, Doc: "real-time image count"},
	{Name: "mod91", Bits: 8, Doc: "minor frame"},
	{Name: "mod10", Bits: 8, Doc: "real-time interrupt"},
	{Name: "mod8", Bits: 8, Doc: "eighth of a real-time interrupt"},
}

var (
	syncSpan     = HeaderLayout.Span("sync")
	realTimeSpan = HeaderLayout.Span("real_time_id")
	mroSpan      = HeaderLayout.Span("mro")
	cmiSpan      = HeaderLayout.Span("cmi")
	msnSpan      = HeaderLayout.Span("msn")
	recordSpan   = HeaderLayout.Span("record_id")
	rimSpan      = HeaderLayout.Span("rim")
	mod91Span    = HeaderLayout.Span("mod91")
	mod10Span    = HeaderLayout.Span("mod10")
	mod8Span     = HeaderLayout.Span("mod8")
)

// RealTimeID is the five-bit code of a real-time format (GLL-3-280 Table 1).
// It is zero on tape, and when no TDM format is being sent.
type RealTimeID uint8

// The real-time formats that have a code.
const (
	EHR RealTimeID = 0b00001
	ESS RealTimeID = 0b11101
	ELS RealTimeID = 0b11110
)

// Rate returns the rate of the format's engineering frames. That of EHR stands for any other code.
func (id RealTimeID) Rate() Rate {
	switch id {
	case ELS:
		return 10
	case ESS:
		return 40
	default:
		return ENG.Rate
	}
}

// Commutation tells how to read an engineering field (GLL-3-280 §3.9.2.2.2 to §3.9.2.2.4).
type Commutation struct {
	MRO      bool
	CMI, MSN uint8
}

// Header is the first 96 bits of a frame.
type Header struct {
	RealTime RealTimeID
	Commutation
	Record RecordID
	Clock  sclk.Reading
}

// The ways in which bytes fail to be a frame.
var (
	ErrTruncated = errors.New("the TDM frame is cut short")
	ErrCorrupt   = errors.New("not a TDM frame")
)

// Put writes the header at the start of frame.
func (h Header) Put(frame []byte) {
	var mro int64
	if h.MRO {
		mro = 1
	}
	syncSpan.Put(frame, Sync)
	realTimeSpan.Put(frame, int64(h.RealTime))
	mroSpan.Put(frame, mro)
	cmiSpan.Put(frame, int64(h.CMI))
	msnSpan.Put(frame, int64(h.MSN))
	recordSpan.Put(frame, int64(h.Record))
	rimSpan.Put(frame, int64(h.Clock.RIM))
	mod91Span.Put(frame, int64(h.Clock.MOD91))
	mod10Span.Put(frame, int64(h.Clock.MOD10))
	mod8Span.Put(frame, int64(h.Clock.MOD8))
}

// ParseHeader reads the header at the start of src and names the frame's format.
//
// The IUS connector's frames are the exception: they are ENG whatever their
// header says (GLL-3-280 §3.9.3.1). Reader tells them by their spacing.
func ParseHeader(src []byte) (Header, *Format, error) {
	if len(src) < HeaderSize {
		return Header{}, nil, ErrTruncated
	}
	if got := syncSpan.Get(src); got != Sync {
		return Header{}, nil, fmt.Errorf("%w: it starts with %08X, not %08X", ErrCorrupt, got, Sync)
	}
	h := Header{
		RealTime:    RealTimeID(realTimeSpan.Get(src)),
		Commutation: Commutation{MRO: mroSpan.Get(src) == 1, CMI: uint8(cmiSpan.Get(src)), MSN: uint8(msnSpan.Get(src))},
		Record:      RecordID(recordSpan.Get(src)),
		Clock:       clockOf(src),
	}
	f := byRecordID[h.Record]
	switch {
	case f == nil:
		return h, nil, fmt.Errorf("%w: record identifier %05b is not in Table 1A", ErrCorrupt, h.Record)
	case !slices.Contains([]RealTimeID{0, EHR, ESS, ELS}, h.RealTime):
		return h, nil, fmt.Errorf("%w: real-time identifier %05b is not in Table 1", ErrCorrupt, h.RealTime)
	case !h.Clock.Valid() && (h.RealTime != 0 || !f.Has(TrackFill)):
		return h, nil, fmt.Errorf("%w: a counter of its clock is out of range", ErrCorrupt)
	case h.RealTime != 0:
		f = ENG
	}
	return h, f, nil
}

func clockOf(head []byte) sclk.Reading {
	return sclk.Reading{
		RIM:   uint32(rimSpan.Get(head)),
		MOD91: uint8(mod91Span.Get(head)), MOD10: uint8(mod10Span.Get(head)), MOD8: uint8(mod8Span.Get(head)),
	}
}
