package flight

import (
	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/run/command"
)

// Console lets a planner see a run that it takes in steps, and add to its sequence.
type Console struct {
	State func() State
	// Give obeys a command now, as the last of the scenario's own at this time. It reports false,
	// and leaves no trace, if the command would be refused or do nothing.
	Give func(command.Command) bool
}

// State is what a planner needs to know of the spacecraft.
type State struct {
	Mode       mode.Mode // as commanded, on the high-rate channel
	Deselected [source.Count]bool

	Priority, MultiUse int  // in VCDUs
	Hungry             bool // the water marks let playback read

	Busy           bool // something other than playback or a slew has the tape
	Slewing        bool
	Queued, Paused bool         // the playback table
	Read           int          // of its entries
	End            dms.Position // of the last thing recorded
}
