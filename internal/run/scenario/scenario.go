// Package scenario is a checked scenario as plain data. Package config makes it from text.
package scenario

import (
	"github.com/gllcds/gllcds/dms"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/files/spice"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/science"
	"github.com/gllcds/gllcds/internal/run/command"
	"github.com/gllcds/gllcds/internal/run/earth"
	"github.com/gllcds/gllcds/internal/seal"
)

// Scenario is a scenario with every default filled in and every time resolved.
type Scenario struct {
	File        string             `json:"-"` // as messages name it
	Inputs      []string           `json:"-"` // every file that it names
	Name        string             `json:"name"`
	Seed        uint64             `json:"seed"`
	Start       sclk.Time          `json:"start"` // on a minor frame
	Duration    sclk.Duration      `json:"duration"`
	Spacecraft  Spacecraft         `json:"spacecraft"`
	Instruments []science.Feed     `json:"instruments,omitempty"`
	Maps        [eng.Maps]*eng.Map `json:"maps"` // nil keeps the built-in map
	MapLines    [eng.Maps]int      `json:"-"`
	Commands    []command.Command  `json:"commands"`           // of messages too, by time; some may be after End
	Messages    []command.Message  `json:"messages,omitempty"` // by place in the file
	Passes      []Pass             `json:"passes,omitempty"`   // none if there is a Link
	Link        *Link              `json:"link,omitempty"`
	Earth       *earth.Earth       `json:"-"` // what Link comes to
	Kernels     Kernels            `json:"clock,omitzero"`
	Clock       spice.Clock        `json:"-"`
}

// PathKeys are the keys whose values are paths. The TOML reader spares their backslashes, and plan keeps them true in another folder.
var PathKeys = []string{"file", "csv", "record", "images", "sclk", "leapseconds", "passes"}

// Of opens the result of config.Source.Resolve.
func Of(checked seal.Holder[Scenario], err error) (*Scenario, error) {
	if err != nil {
		return nil, err
	}
	return seal.Open(checked), nil
}

// End returns the time at which the run stops.
func (s *Scenario) End() sclk.Time { return s.Start.Add(s.Duration) }

// Kernels is the [clock] table: the paths from which Clock was loaded, if any.
type Kernels struct {
	SCLK        string `json:"sclk"`
	LeapSeconds string `json:"leapseconds"`
}

// Spacecraft is the [spacecraft] table: the stand-ins that are plain values, and the counters' presets.
type Spacecraft struct {
	frame.Profile
	dms.Figures
	PriorityVCDUs    int           `json:"priority_vcdus"`
	MultiUseVCDUs    int           `json:"multi_use_vcdus"`
	LowWaterPercent  int           `json:"low_water_percent"`
	HighWaterPercent int           `json:"high_water_percent"`
	FirstFrame       frame.Number  `json:"first_frame"`
	FirstVCDU        vcdu.Sequence `json:"first_vcdu"`
	FirstPacket      packet.PSN    `json:"first_packet"`
}

// DefaultSpacecraft returns the values that [spacecraft] starts from.
func DefaultSpacecraft() Spacecraft {
	return Spacecraft{
		Profile: frame.DefaultProfile(), Figures: dms.DefaultFigures(),
		PriorityVCDUs: 8, MultiUseVCDUs: 160, LowWaterPercent: 25, HighWaterPercent: 75,
	}
}

// WaterMarks returns the levels of the multi-use buffer at which playback starts and stops reading.
func (s Spacecraft) WaterMarks() (low, high int) {
	low = s.MultiUseVCDUs * s.LowWaterPercent / 100
	return low, max(s.MultiUseVCDUs*s.HighWaterPercent/100, low+1)
}
