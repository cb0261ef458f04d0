package gllcds

import (
	"time"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// Time is the spacecraft clock, in units of 1/76,800 s from its zero.
type Time int64

// String returns the reading as RIM:MOD91:MOD10:MOD8, such as 05328362:39:0:0.
func (t Time) String() string { return sclk.Time(t).String() }

// Sub returns t-u.
func (t Time) Sub(u Time) time.Duration {
	d := sclk.Time(t).Sub(sclk.Time(u))
	return time.Duration(d/sclk.Second)*time.Second + time.Duration(d%sclk.Second)*time.Second/time.Duration(sclk.Second)
}

// The identifiers and counters of GLL-3-280 §3.10.
type (
	// FrameNumber is a transfer frame's 16-bit sequence number.
	FrameNumber uint16
	// PacketType is a mnemonic of Table 28, such as "SSI1".
	PacketType string
	// APID is a packet's application identifier.
	APID uint8
	// PSN is a packet's seven-bit sequence number.
	PSN uint8
	// VCID is a virtual channel, 0 to 7.
	VCID uint8
)

// Frame is a transfer frame.
type Frame struct {
	Number     FrameNumber
	Start, End Time
	Bytes      []byte    // all 2,048, with sync marker and parity
	VCDUs      [4][]byte // 446 bytes each
}

// Fate is what became of a packet.
type Fate string

// The fates.
const (
	Sent     Fate = "sent"
	Dropped  Fate = "dropped"
	OnTape   Fate = "on_tape"  // dumped, and not brought back by the end of the run
	Buffered Fate = "buffered" // at the end of the run
)

// Packet is a telemetry packet.
type Packet struct {
	Type  PacketType
	APID  APID
	PSN   PSN
	VCID  VCID
	Time  Time // of its data, whether or not its header has it
	Fate  Fate
	Bytes []byte // the whole packet
	Data  []byte // its data area
}

// Rule names a kind of finding, such as "buffer-overflow".
type Rule string

// Finding is a broken rule or a bad outcome.
type Finding struct {
	Rule        Rule
	Line        int // of the command responsible
	Time        Time
	Message     string
	LostPackets int64
	LostBytes   int64
}

func newFinding(f trace.Finding) Finding {
	return Finding{Rule(f.Rule), f.Line, Time(f.At), f.Message, f.Lost.Packets, f.Lost.Bytes}
}

func (o Options) observer() (observer trace.Observer) {
	if o.Symbols != nil {
		observer.Symbols = func(_ sclk.Time, b []byte) { o.Symbols(b) }
	}
	if o.TDMFrame != nil {
		observer.TDMFrame = func(_ sclk.Time, b []byte) { o.TDMFrame(b) }
	}
	if o.Frame != nil {
		observer.Frame = func(f *trace.Frame) {
			frame := Frame{Number: FrameNumber(f.Number), Start: Time(f.Start), End: Time(f.End), Bytes: f.Bytes}
			for i := range frame.VCDUs {
				frame.VCDUs[i] = f.VCDU(i)[:]
			}
			o.Frame(frame)
		}
	}
	if o.Packet != nil {
		observer.Packet = func(p *trace.Packet) {
			parsed, _ := packet.Parse(p.Bytes) // the spacecraft has just made it
			o.Packet(Packet{
				Type: PacketType(p.Type.Name), APID: APID(p.Type.APID), PSN: PSN(p.PSN), VCID: VCID(p.VCID),
				Time: Time(p.Time), Fate: Fate(p.Fate), Bytes: p.Bytes, Data: parsed.Data,
			})
		}
	}
	return observer
}
