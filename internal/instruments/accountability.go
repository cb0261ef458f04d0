package instruments

import (
	"slices"

	"github.com/gllcds/gllcds/internal/format/command"
	"github.com/gllcds/gllcds/internal/format/eng"
)

// Accountability is the CDS's record of its commands (GLL-3-280 §3.5.3.2). The zero value is ready to use.
type Accountability struct {
	stored, realTime, rejected uint8
	sequenceLine               int

	// The uplink's messages, and the last of them.
	messages, messagesRejected uint8
	messageOp                  uint8
	messageAccepted            bool

	latest [eng.CommandBuffer][eng.PacketSize]byte // as eng.CommandPackets lays them out
}

// Count records a command. One with Line 0 came up in real time; the others are the stored sequence.
func (a *Accountability) Count(c command.Command, accepted bool) {
	op := uint8(max(slices.Index(eng.Ops, c.Op.Name()), 0))
	live := c.Line == 0
	if live {
		a.messages++
		a.messagesRejected += uint8(bit(!accepted))
		a.messageOp, a.messageAccepted = op, accepted
	}
	switch {
	case !accepted:
		a.rejected++
		return
	case live:
		a.realTime++
	default:
		a.stored++
		a.sequenceLine = c.Line
	}
	clock := c.At.Reading()
	copy(a.latest[1:], a.latest[:])
	a.latest[0] = [...]byte{op, a.stored + a.realTime, byte(clock.RIM >> 8), byte(clock.RIM), clock.MOD91}
}
