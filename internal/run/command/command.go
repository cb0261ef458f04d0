// Package command holds the commands that the CDS obeys, typed and checked for range.
// Their JSON keys are the keys of a scenario.
package command

import (
	"encoding/json"
	"fmt"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/format/science"
)

// Command is an operation at a time.
type Command struct {
	At   sclk.Time
	Name string
	Line int // in the scenario; 0 for a command given live
	Op   Op

	Message int  // the place, from 1, of the message that carries it; 0 in the scenario's own sequence
	Omit    bool // it keeps its place, but is not issued
	Fate    Fate // set by a run
}

// Op is one of the operations of this package, by value.
type Op interface {
	// Name returns the value of a scenario's op key.
	Name() string
}

// MarshalJSON writes the command as one flat object, as a scenario has it.
func (c Command) MarshalJSON() ([]byte, error) {
	head, err := json.Marshal(struct {
		At      sclk.Time `json:"at"`
		Op      string    `json:"op"`
		Name    string    `json:"name,omitempty"`
		Message int       `json:"message,omitempty"`
		Omit    bool      `json:"omit,omitempty"`
		Fate    Fate      `json:"fate,omitempty"`
	}{c.At, c.Op.Name(), c.Name, c.Message, c.Omit, c.Fate})
	if err != nil {
		return nil, fmt.Errorf("command on line %d: %w", c.Line, err)
	}
	keys, err := json.Marshal(c.Op)
	if err != nil || len(keys) == len("{}") {
		return head, err
	}
	head[len(head)-1] = ','
	return append(head, keys[1:]...), nil
}

// Channel is one of the MDS's two channels.
type Channel string

// The channels (GLL-3-280 §3.4.3, §3.4.4).
const (
	High Channel = "high"
	Low  Channel = "low"
)

type (
	// ModeChange sets what a channel sends.
	ModeChange struct {
		Mode    mode.Mode `json:"mode"`
		Channel Channel   `json:"channel"`
	}
	// Select adds sources to the real-time set.
	Select struct {
		Sources []source.ID `json:"sources"`
	}
	// Deselect takes sources out of the real-time set.
	Deselect Select
	// ReadSum reads out the sum of UVS or EUV now.
	ReadSum struct {
		Source source.ID `json:"source"`
	}
	// Record records a format. With For zero it goes on until Stop.
	Record struct {
		Format *tdm.Format   `json:"format"`
		For    sclk.Duration `json:"for,omitempty"`
	}
	// Stop ends whatever the tape is doing.
	Stop struct{}
	// Slew moves the tape to a tic of a track or, with End, to just after the last thing recorded.
	Slew struct {
		Track int  `json:"track,omitempty"`
		Tic   int  `json:"tic,omitempty"`
		End   bool `json:"end,omitempty"`
	}
	// Pause halts playback and frees the tape.
	Pause struct{}
	// Resume carries on with playback.
	Resume struct{}
	// Dump writes the multi-use buffer to tape.
	Dump struct{}
	// Coverage sets how many minor frames are covered after each recording; 0 for none.
	Coverage struct {
		Frames int `json:"frames"`
	}
	// MemoryReadout puts a memory into the engineering field.
	MemoryReadout struct {
		Source  source.ID     `json:"source"`
		Address uint16        `json:"address"`
		For     sclk.Duration `json:"for"`
	}
	// Map switches to a commutation map, first replacing it if Packets is set.
	Map struct {
		CMI     uint8    `json:"cmi"`
		Packets *eng.Map `json:"packets,omitempty"`
	}
	// Instrument changes an instrument's settings.
	Instrument struct {
		Source   source.ID      `json:"source"`
		Settings science.Values `json:"settings"`
	}
	// Flush pads the part-filled VCDU of one channel, or of all if VCID is nil.
	Flush struct {
		VCID *packet.VCID `json:"vcid,omitempty"`
	}
	// Modulation puts a channel on the downlink or takes it off.
	Modulation struct {
		Channel Channel `json:"channel"`
		On      bool    `json:"on"`
	}
	// Reset is a power-on reset.
	Reset struct {
		Kind ResetKind     `json:"kind"`
		For  sclk.Duration `json:"for"` // until telemetry restarts after a Transitory one
	}
	// Release ends the lockout that follows a MemoryLoss.
	Release struct{}
)

// ResetKind is how the CDS comes back from a reset (GLL-3-280 §3.9.21).
type ResetKind string

// The kinds of reset.
const (
	Plain      ResetKind = "plain"       // KPR lasts until a mode is commanded
	Transitory ResetKind = "transitory"  // telemetry restarts by itself
	MemoryLoss ResetKind = "memory-loss" // KPR is held until Release
)

// ResetKinds lists the kinds by their code in engineering, from 1.
var ResetKinds = []ResetKind{Plain, Transitory, MemoryLoss}

// DefaultReset returns a reset with every optional key at its default.
func DefaultReset() Reset { return Reset{Kind: Plain, For: 2 * sclk.Minute} }

// Name returns "6TMCHG".
func (ModeChange) Name() string { return "6TMCHG" }

// Name returns "select".
func (Select) Name() string { return "select" }

// Name returns "deselect".
func (Deselect) Name() string { return "deselect" }

// Name returns "6UVRT".
func (ReadSum) Name() string { return "6UVRT" }

// Name returns "record".
func (Record) Name() string { return "record" }

// Name returns "stop".
func (Stop) Name() string { return "stop" }

// Name returns "slew".
func (Slew) Name() string { return "slew" }

// Name returns "pause".
func (Pause) Name() string { return "pause" }

// Name returns "resume".
func (Resume) Name() string { return "resume" }

// Name returns "bdt".
func (Dump) Name() string { return "bdt" }

// Name returns "rrcc".
func (Coverage) Name() string { return "rrcc" }

// Name returns "mro".
func (MemoryReadout) Name() string { return "mro" }

// Name returns "map".
func (Map) Name() string { return "map" }

// Name returns "instrument".
func (Instrument) Name() string { return "instrument" }

// Name returns "flush".
func (Flush) Name() string { return "flush" }

// Name returns "modulation".
func (Modulation) Name() string { return "modulation" }

// Name returns "reset".
func (Reset) Name() string { return "reset" }

// Name returns "release".
func (Release) Name() string { return "release" }
