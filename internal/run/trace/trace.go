// Package trace is what the spacecraft tells its observers. The spacecraft
// itself knows no file, flag or chart.
package trace

import (
	"image"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// Observer holds the hooks that somebody wants; the others are nil, and their
// work is left undone. Hooks run on the simulation's goroutine, and the bytes
// and pointers that they get are valid only during the call.
type Observer struct {
	// Streams, in pieces of whole bytes. A piece's last bit ends at the time given.
	Symbols func(sclk.Time, []byte) // the high-rate channel, packed
	TDM     func(sclk.Time, []byte) // its TDM bits before coding
	LowRate func(sclk.Time, []byte)
	Tape    func(sclk.Time, []byte) // one frame, as it is recorded
	EHR     func(sclk.Time, []byte) // one frame of the IUS connector

	// TDMFrame gets each whole ENG frame of either channel, and each frame of LPB, once it is sent.
	TDMFrame func(sclk.Time, []byte)

	Stretch func(manifest.Stretch)
	Frame   func(*Frame)
	Packet  func(*Packet)
	Picture func(Picture)
	Level   func(Level)
	Event   func(Event)
	Command func(command.Command) // as it is issued
}

// Frame is a transfer frame that has been sent whole.
type Frame struct {
	Number      frame.Number
	Start, End  sclk.Time
	Rate        tdm.Rate // at its start
	FirstSymbol int64
	Channels    [frame.VCDUs]packet.VCID
	VCDUs       []byte // all four
	Bytes       []byte // with marker and parity; nil in a dry run
}

// VCDU returns VCDU i of the frame, from 0.
func (f *Frame) VCDU(i int) *vcdu.VCDU { return (*vcdu.VCDU)(f.VCDUs[i*vcdu.Size:]) }

// Fate is what became of a packet.
type Fate string

// The fates. Every packet has exactly one.
const (
	Sent     Fate = "sent"
	Dropped  Fate = "dropped"
	OnTape   Fate = "on_tape"
	Buffered Fate = "buffered"
)

// Packet is a packet whose fate is known. Those that are sent come in the order in which they reach the ground.
type Packet struct {
	Type    *packet.Type
	PSN     packet.PSN
	VCID    packet.VCID // 5 to 7 if any of it has been on tape
	Time    sclk.Time   // of its data
	Made    sclk.Time
	Settled sclk.Time // when its last frame ended, it was lost, or the run ended
	Fate    Fate
	Heard   bool   // it was sent, and a station could receive all of it
	Bytes   []byte // in a dry run only the length is right
}

// Picture is a picture that was read out, once the fate of its packets is known.
// Its functions do their work when called, on any goroutine and at any later time.
type Picture struct {
	manifest.Picture           // Type is empty if it was never played back as SSI1 or SSI2
	Bytes            int       // of its packets' data areas
	Pixels           int       // that were coded
	Complete         bool      // all its packets were sent and heard
	Arrived          sclk.Time // when the last of them was
	// Key is the same for pictures of one scenario whose Original and Sent are the same.
	Key string

	Source   func() *image.Gray // what the camera saw, 800×800
	Original func() *image.Gray // what Sent would be without compression or loss; nil if Type is empty
	Sent     func() *image.Gray // what a perfect decoder gets; nil if no packet was sent
}

// Level is the state of the buffers and the tape. It is told whenever it changes.
type Level struct {
	At                 sclk.Time
	Priority, MultiUse int // in VCDUs
	Track, Tic         int
	Mode               mode.Mode
	Rate               tdm.Rate // in effect on the high-rate channel
}

// EventKind sorts events.
type EventKind string

// The kinds of event.
const (
	CommandEvent  EventKind = "command"
	RefusalEvent  EventKind = "refused"
	RoutineEvent  EventKind = "routine" // a command that the CDS gives itself
	UplinkEvent   EventKind = "uplink"
	EchoEvent     EventKind = "echo"
	ModeEvent     EventKind = "mode"
	RateEvent     EventKind = "rate"
	TapeEvent     EventKind = "tape"
	PlaybackEvent EventKind = "playback"
	LossEvent     EventKind = "loss"
	WarningEvent  EventKind = "warning" // a finding that loses nothing, or a command that does nothing
)

// Event is something that happened, for people to read.
type Event struct {
	At      sclk.Time `json:"sclk"`
	Kind    EventKind `json:"kind"`
	Message string    `json:"message"`
	Line    int       `json:"line,omitempty"` // of the command responsible
	Rule    Rule      `json:"rule,omitempty"` // of a refusal or a loss
	Loss
}

// Loss is an amount of data that will not reach the ground.
type Loss struct {
	Pictures int64 `json:"pictures,omitempty"` // wholly or in part
	Packets  int64 `json:"packets,omitempty"`
	VCDUs    int64 `json:"vcdus,omitempty"`
	Frames   int64 `json:"tdm_frames,omitempty"`
	Bytes    int64 `json:"bytes,omitempty"`
}

// Add adds other to l.
func (l *Loss) Add(other Loss) {
	l.Pictures += other.Pictures
	l.Packets += other.Packets
	l.VCDUs += other.VCDUs
	l.Frames += other.Frames
	l.Bytes += other.Bytes
}
