package command

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/messages/phrase"
)

// MessageType says what the CDS does with the commands of a message.
type MessageType string

// The types of message.
const (
	RealTime MessageType = "real-time" // its commands run as it arrives
	DAC      MessageType = "dac"       // delayed action commands wait in a slot for their own times
	Sequence MessageType = "sequence"  // its commands join the stored sequence
)

// MessageTypes lists the types by their code in engineering, from 1.
var MessageTypes = []MessageType{RealTime, DAC, Sequence}

// Fault is what befalls a message on its way.
type Fault string

// The faults.
const (
	NoFault       Fault = "none"
	Corrected     Fault = "corrected" // a frame has an error that its code corrects
	Uncorrectable Fault = "uncorrectable"
	StartWord     Fault = "start-word"
	Lost          Fault = "lost" // the CDS never sees it
)

// Faults lists them all.
var Faults = []Fault{NoFault, Corrected, Uncorrectable, StartWord, Lost}

// Message is an uplink message without its commands, which name it by Command.Message (GLL-3-280 §3.5.3.2.1).
type Message struct {
	At     sclk.Time   `json:"at"` // when it arrives
	Name   string      `json:"name,omitempty"`
	Line   int         `json:"-"`
	Type   MessageType `json:"type"`
	Number *uint8      `json:"number,omitempty"` // nil for the next
	Fault  Fault       `json:"fault"`
}

// Uplink is a message together with its commands. It is an Op only when it is given live.
type Uplink struct {
	Message  Message
	Commands []Command
}

// NewUplink returns a message with every optional key at its default.
func NewUplink(at sclk.Time, commands ...Command) Uplink {
	return Uplink{Message{At: at, Type: RealTime, Fault: NoFault}, commands}
}

// Name returns "message".
func (Uplink) Name() string { return "message" }

// String sums the message up, for people to read.
func (u Uplink) String() string {
	text := string(u.Message.Type) + " message of " + phrase.Count(len(u.Commands), "command")
	if u.Message.Fault != NoFault {
		text += " fault=" + string(u.Message.Fault)
	}
	return text
}

// Fate is why a command that was due did not run. It is empty for one that ran, or is not yet due.
type Fate string

// The fates.
const (
	Refused Fate = "refused" // it broke a rule
	Missed  Fate = "missed"  // the CDS did not have it in time, or at all
)
