package tdm

import "github.com/gllcds/gllcds/internal/format/sclk"

// Tracks is the number of the tape's serpentine tracks. Odd ones run forward.
const Tracks = 4

// Tape holds the recorder's figures. GLL-3-280 §3.7 gives only the capacity; the others are stand-ins.
type Tape struct {
	Bits        int64         `json:"tape_bits"`
	TicBits     int64         `json:"tic_bits"`
	RunUpSlow   sclk.Duration `json:"run_up_slow"`   // at 7.68 kbps
	RunUpMiddle sclk.Duration `json:"run_up_middle"` // from 28.8 to 403.2 kbps
	RunUpFast   sclk.Duration `json:"run_up_fast"`   // at 806.4 kbps
	RunDownSlow sclk.Duration `json:"run_down_slow"` // below 403.2 kbps
	RunDownFast sclk.Duration `json:"run_down_fast"`
	SlewRate    Rate          `json:"slew_bps"`
}

// DefaultTape returns the figures that a scenario starts from.
func DefaultTape() Tape {
	const tenth = sclk.Second / 10
	return Tape{
		Bits: 900_000_000, TicBits: 32768,
		RunUpSlow: 14 * tenth, RunUpMiddle: 40 * tenth, RunUpFast: 53 * tenth,
		RunDownSlow: 12 * tenth, RunDownFast: 27 * tenth,
		SlewRate: IM8.Rate,
	}
}

// TrackBytes returns what one track holds.
func (t Tape) TrackBytes() int64 { return t.Bits / 8 / Tracks }

// LastTic returns the highest tic, at the far end of the tape.
func (t Tape) LastTic() int { return int(t.TrackBytes() * 8 / t.TicBits) }

// RunUp returns how long the tape takes to reach a speed.
func (t Tape) RunUp(r Rate) sclk.Duration {
	switch {
	case r <= PlaybackRate:
		return t.RunUpSlow
	case r < IM8.Rate:
		return t.RunUpMiddle
	}
	return t.RunUpFast
}

// RunDown returns how long the tape takes to stop from a speed.
func (t Tape) RunDown(r Rate) sclk.Duration {
	if r < IM4.Rate {
		return t.RunDownSlow
	}
	return t.RunDownFast
}
