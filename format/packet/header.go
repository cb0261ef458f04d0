package packet

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/sclk"
)

// FixedHeader opens every packet but FILL (GLL-3-280 Figure 28).
var FixedHeader = layout.Layout{
	{Name: "time_flag", Bits: 1, Doc: "the header includes a time"},
	{Name: "apid", Bits: 7, Doc: "application identifier"},
	{Name: "size", Bits: 9, Doc: "bytes in the data area"},
	{Name: "psn", Bits: 7, Doc: "packet sequence number"},
}

// FixedHeaderSize is enough bytes to tell a packet's length.
const FixedHeaderSize = 3

var (
	timeFlagSpan = FixedHeader.Span("time_flag")
	apidSpan     = FixedHeader.Span("apid")
	sizeSpan     = FixedHeader.Span("size")
	psnSpan      = FixedHeader.Span("psn")
)

// OptionalHeader returns the fields between the fixed header and the data area.
func (t *Type) OptionalHeader(timed bool) layout.Layout {
	var l layout.Layout
	if t.FIDBits > 0 {
		l = append(l, layout.Field{Name: "fid", Bits: t.FIDBits, Doc: t.FIDMeans})
	}
	if timed {
		l = append(l, layout.Field{Name: "rim", Bits: t.Time.RIMBits, Doc: "low bits of the RIM"})
	} else if t.FIDBits == 4 {
		l = append(l, layout.Field{Name: "pad", Bits: 4})
	}
	switch {
	case t.HalfFrame || timed && t.Time.Step == sclk.HalfFrame:
		l = append(l, layout.Field{Name: "mod182", Bits: 8, Doc: "half minor frame"})
	case timed && t.Time.Step == sclk.MinorFrame:
		l = append(l, layout.Field{Name: "mod91", Bits: 8, Doc: "minor frame"})
	}
	return l
}

type spans struct {
	fid, rim, count layout.Span
	step            sclk.Duration // of count
	size            int
}

func (t *Type) findSpans(timed bool) spans {
	l := slices.Concat(FixedHeader, t.OptionalHeader(timed))
	s := spans{size: l.Bytes(), step: sclk.MinorFrame}
	s.fid, _ = l.Find("fid")
	s.rim, _ = l.Find("rim")
	s.count, _ = l.Find("mod91")
	if half, ok := l.Find("mod182"); ok {
		s.count, s.step = half, sclk.HalfFrame
	}
	return s
}

// Packet is a telemetry packet other than FILL.
type Packet struct {
	Type  *Type
	PSN   PSN
	FID   uint8
	Timed bool
	// Time is as much of the packet's time as its header holds: the low bits of
	// the RIM if Timed, and the count within the RIM if the header has one.
	Time sclk.Time
	Data []byte

	badCount bool // as parsed, the count was beyond the end of the RIM
}

func (p *Packet) flag() int {
	if p.Timed {
		return 1
	}
	return 0
}

// Len returns the packet's whole length in bytes.
func (p *Packet) Len() int { return p.Type.spans[p.flag()].size + len(p.Data) }

// FullTime returns the time of a Timed packet, taking the bits that its header lacks from near.
func (p *Packet) FullTime(near sclk.Time) sclk.Time {
	return p.Time.Nearest(near, sclk.RIM<<p.Type.Time.RIMBits)
}

// Append appends the packet's bytes.
func (p *Packet) Append(dst []byte) []byte {
	s := &p.Type.spans[p.flag()]
	var head [8]byte
	timeFlagSpan.Put(head[:], int64(p.flag()))
	apidSpan.Put(head[:], int64(p.Type.APID))
	sizeSpan.Put(head[:], int64(len(p.Data)))
	psnSpan.Put(head[:], int64(p.PSN))
	s.fid.Put(head[:], int64(p.FID))
	s.rim.Put(head[:], p.Time.Count(sclk.RIM))
	s.count.Put(head[:], (p.Time - p.Time.Floor(sclk.RIM)).Count(s.step))
	return append(append(dst, head[:s.size]...), p.Data...)
}

// The ways in which bytes fail to be a packet.
var (
	ErrTruncated = errors.New("the packet is cut short")
	ErrCorrupt   = errors.New("not a packet")
)

// Len returns the whole length of the packet that src starts with.
func Len(src []byte) (int, error) {
	if len(src) < FixedHeaderSize {
		return 0, ErrTruncated
	}
	apid := APID(apidSpan.Get(src))
	t := apid.Type()
	if t == nil || t == FILL {
		return 0, fmt.Errorf("%w: no packet with a header has APID %d", ErrCorrupt, apid)
	}
	return t.spans[timeFlagSpan.Get(src)].size + int(sizeSpan.Get(src)), nil
}

// Parse reads the packet that src starts with. Its Data shares src's bytes.
func Parse(src []byte) (Packet, error) {
	n, err := Len(src)
	if err != nil {
		return Packet{}, err
	}
	if n > len(src) {
		return Packet{}, ErrTruncated
	}
	p := Packet{Type: APID(apidSpan.Get(src)).Type(), PSN: PSN(psnSpan.Get(src)), Timed: timeFlagSpan.Get(src) == 1}
	s := &p.Type.spans[p.flag()]
	p.FID = uint8(s.fid.Get(src))
	within := sclk.Duration(s.count.Get(src)) * s.step
	p.Time, p.badCount = sclk.Time(sclk.Duration(s.rim.Get(src))*sclk.RIM+within), within >= sclk.RIM
	p.Data = src[s.size:n:n]
	return p, nil
}

// Check reports a time that the clock cannot show, or a data area whose size the packet's type does not allow.
func (p *Packet) Check() error {
	t, n := p.Type, len(p.Data)
	if p.badCount {
		return fmt.Errorf("%w: %s has a count of minor frames beyond the end of the RIM", ErrCorrupt, t)
	}
	if n < t.MinSize || n > t.MaxSize || t.Set != nil && n%t.SetSize() != 0 {
		return fmt.Errorf("%w: %s cannot have %d data bytes (GLL-3-280 §%s)", ErrCorrupt, t, n, t.Section)
	}
	return nil
}
