// Package cadence says how each real-time source meets its rates in GLL-3-280 Table 30.
package cadence

import (
	"slices"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/internal/format/mode"
	"github.com/gllcds/gllcds/internal/format/science"
)

// Cadence is how a real-time source meets one of its rates in Table 30.
type Cadence struct {
	Rate mode.Tenths
	FID  uint8
	// Period is the spacing of data sets or the length of a sum.
	// It is 0 where the bytes sent set the pace.
	Period sclk.Duration
}

// Pickup returns the first minor frame, at or after t, in which a data set is taken.
// The sets keep step with clock zero, so a period of 67½ frames alternates 67 and 68.
func (c Cadence) Pickup(t sclk.Time) sclk.Time { return t.Ceil(mf).Ceil(c.Period).Floor(mf) }

// Pace returns how long so many data bytes last at the rate, to the nearest minor frame.
func (c Cadence) Pace(bytes int) sclk.Duration {
	exact := sclk.Duration(bytes) * 80 * sclk.Second / sclk.Duration(c.Rate)
	return max((exact+mf/2)/mf, 1) * mf
}

const (
	mf  = sclk.MinorFrame
	rim = sclk.RIM
)

var paced = []Cadence{{50, 1, 0}, {100, 2, 0}, {150, 3, 0}, {200, 4, 0}, {300, 5, 0}, {400, 6, 0}}

// Table holds the rates of every real-time science source.
var Table = map[source.ID][]Cadence{
	source.AACS: {{4, 0, 5 * rim}},
	source.DDS:  {{11, 1, 21 * mf}, {34, 2, 7 * mf}},
	source.EPD:  paced,
	source.EUV:  {{50, 0, 59 * rim}, {100, 0, 29 * rim}},
	source.HIC:  {{10, 1, 50 * rim}, {20, 2, 25 * rim}, {50, 3, 10 * rim}},
	source.MAG:  {{20, 1, 36 * mf}, {40, 2, 18 * mf}, {60, 3, 12 * mf}, {80, 4, 9 * mf}, {120, 5, 6 * mf}, {180, 6, 4 * mf}},
	source.NIMS: {{100, 0, 0}},
	source.PLS:  {{50, 1, 540 * mf}, {100, 2, 270 * mf}, {150, 3, 180 * mf}, {200, 4, 135 * mf}, {300, 5, 90 * mf}, {400, 6, 135 * mf / 2}},
	source.PWS:  append([]Cadence{{30, 0, 0}}, paced...),
	source.UVS:  {{2, 0, 1423 * rim}, {50, 0, 59 * rim}, {100, 0, 29 * rim}},
}

// Of returns the cadence that the FID of a real-time packet names.
func Of(t *packet.Type, fid uint8) (Cadence, bool) {
	switch t.Source {
	case source.HIC:
		fid &= 0b11 // the top two bits are spare
	case source.PWS:
		fid &^= science.Continuation
	default:
	}
	rows := Table[t.Source]
	if i := slices.IndexFunc(rows, func(c Cadence) bool { return c.FID == fid }); i >= 0 {
		return rows[i], true
	}
	return Cadence{}, false
}
