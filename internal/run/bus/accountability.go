package bus

import "github.com/gllcds/gllcds/internal/format/eng"

// Accountability is the CDS's record of its commands (GLL-3-280 §3.5.3.2). Its counters wrap.
type Accountability struct {
	// The last message that was received. Type counts from 1, in the order of command.MessageTypes.
	Number, Type, Frames     uint8
	StartWordError, Accepted bool

	AcceptedByType                    [3]uint8
	Rejected                          uint8
	InError, Corrected, Uncorrectable uint8 // frames
	Elapsed, Invalid, Occupied        uint8 // DAC messages that were rejected
	LockChanges                       uint8
	Slots                             uint8   // a bit for each active DAC slot, the first at the top
	Missing                           []uint8 // numbers of messages, the oldest first

	Stored, RealTime, Interactive, Power uint8 // commands issued
	// The latest stored command is that Element, from 1, of the sequence that came in the message of that number.
	Sequence uint8
	Element  uint16
	LastOp   uint8
	Latest   [eng.CommandBuffer][eng.PacketSize]byte // as eng.CommandPackets lays them out
}

// Relays is the commanded state of the critical relays and registers (GLL-3-280 §3.5.3.2.1e).
type Relays struct {
	HighOff, LowOff bool // the modulation
	EUV, Lockout    bool
	LastReset       int // from 1, in the order of command.ResetKinds
}
