package bus

import (
	"slices"

	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/run/command"
)

// Accountability is the CDS's record of its commands (GLL-3-280 §3.5.3.2.2). The zero value is ready to use.
type Accountability struct {
	Issued int64
	Latest [eng.CommandBuffer][eng.PacketSize]byte // as eng.CommandPackets lays them out
}

// Count records a command that has been issued. One given live counts as part of the stored sequence,
// so that the scenario saved from a live run gives the same bytes.
func (a *Accountability) Count(c command.Command) {
	a.Issued++
	op, clock := max(slices.Index(eng.Ops, c.Op.Name()), 0), c.At.Reading()
	copy(a.Latest[1:], a.Latest[:])
	a.Latest[0] = [...]byte{byte(op), byte(a.Issued), byte(clock.RIM >> 8), byte(clock.RIM), clock.MOD91}
}
