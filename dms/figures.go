package dms

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
)

// Tracks is the number of the tape's serpentine tracks. Odd ones run forward.
const Tracks = 4

// Figures holds the recorder's figures. GLL-3-280 §3.7 gives only the capacity; the others are stand-ins.
type Figures struct {
	Bits        int64         `json:"tape_bits"`
	TicBits     int64         `json:"tic_bits"`
	RunUpSlow   sclk.Duration `json:"run_up_slow"`   // at 7.68 kbps
	RunUpMiddle sclk.Duration `json:"run_up_middle"` // from 28.8 to 403.2 kbps
	RunUpFast   sclk.Duration `json:"run_up_fast"`   // at 806.4 kbps
	RunDownSlow sclk.Duration `json:"run_down_slow"` // below 403.2 kbps
	RunDownFast sclk.Duration `json:"run_down_fast"`
	SlewRate    tdm.Rate      `json:"slew_bps"`
}

// DefaultFigures returns the figures that a scenario starts from.
func DefaultFigures() Figures {
	const tenth = sclk.Second / 10
	return Figures{
		Bits: 900_000_000, TicBits: 32768,
		RunUpSlow: 14 * tenth, RunUpMiddle: 40 * tenth, RunUpFast: 53 * tenth,
		RunDownSlow: 12 * tenth, RunDownFast: 27 * tenth,
		SlewRate: tdm.IM8.Rate,
	}
}

// TrackBytes returns what one track holds.
func (f Figures) TrackBytes() int64 { return f.Bits / 8 / Tracks }

// LastTic returns the highest tic, at the far end of the tape.
func (f Figures) LastTic() int { return int(f.TrackBytes() * 8 / f.TicBits) }

// RunUp returns how long the tape takes to reach a speed.
func (f Figures) RunUp(r tdm.Rate) sclk.Duration {
	switch {
	case r <= tdm.PlaybackRate:
		return f.RunUpSlow
	case r < tdm.IM8.Rate:
		return f.RunUpMiddle
	}
	return f.RunUpFast
}

// RunDown returns how long the tape takes to stop from a speed.
func (f Figures) RunDown(r tdm.Rate) sclk.Duration {
	if r < tdm.IM4.Rate {
		return f.RunDownSlow
	}
	return f.RunDownFast
}
