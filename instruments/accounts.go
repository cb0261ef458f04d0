package instruments

import (
	"fmt"

	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/run/bus"
)

// An account gives a channel of command accountability (GLL-3-280 §3.5.3.2).
type account = func(*bus.Accountability) uint8

var accounts = withLists(map[string]account{
	"message_number":   func(a *bus.Accountability) uint8 { return a.Number },
	"message_type":     func(a *bus.Accountability) uint8 { return a.Type },
	"message_frames":   func(a *bus.Accountability) uint8 { return a.Frames },
	"start_word_error": func(a *bus.Accountability) uint8 { return uint8(bit(a.StartWordError)) },
	"message_accepted": func(a *bus.Accountability) uint8 { return uint8(bit(a.Accepted)) },

	"messages_accepted": func(a *bus.Accountability) uint8 {
		return a.AcceptedByType[0] + a.AcceptedByType[1] + a.AcceptedByType[2]
	},
	"real_time_accepted":   func(a *bus.Accountability) uint8 { return a.AcceptedByType[0] },
	"dac_accepted":         func(a *bus.Accountability) uint8 { return a.AcceptedByType[1] },
	"sequences_accepted":   func(a *bus.Accountability) uint8 { return a.AcceptedByType[2] },
	"messages_rejected":    func(a *bus.Accountability) uint8 { return a.Rejected },
	"frames_in_error":      func(a *bus.Accountability) uint8 { return a.InError },
	"frames_corrected":     func(a *bus.Accountability) uint8 { return a.Corrected },
	"frames_uncorrectable": func(a *bus.Accountability) uint8 { return a.Uncorrectable },
	"dac_elapsed":          func(a *bus.Accountability) uint8 { return a.Elapsed },
	"dac_invalid":          func(a *bus.Accountability) uint8 { return a.Invalid },
	"dac_occupied":         func(a *bus.Accountability) uint8 { return a.Occupied },
	"cdu_lock_changes":     func(a *bus.Accountability) uint8 { return a.LockChanges },
	"messages_missing":     func(a *bus.Accountability) uint8 { return uint8(gauge(len(a.Missing), 8)) },

	"stored_commands":      func(a *bus.Accountability) uint8 { return a.Stored },
	"real_time_commands":   func(a *bus.Accountability) uint8 { return a.RealTime },
	"interactive_commands": func(a *bus.Accountability) uint8 { return a.Interactive },
	"power_commands":       func(a *bus.Accountability) uint8 { return a.Power },
	"sequence_message":     func(a *bus.Accountability) uint8 { return a.Sequence },
	"last_command":         func(a *bus.Accountability) uint8 { return a.LastOp },
})

func withLists(all map[string]account) map[string]account {
	for i := range eng.DACSlots {
		all[fmt.Sprint("dac_slot_", i+1)] = func(a *bus.Accountability) uint8 { return a.Slots << i >> 7 }
	}
	for i := range eng.MissingListed {
		all[fmt.Sprint("missing_message_", i+1)] = func(a *bus.Accountability) uint8 {
			if i >= len(a.Missing) {
				return 0
			}
			return a.Missing[i]
		}
	}
	return all
}
