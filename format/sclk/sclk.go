// Package sclk is the spacecraft clock, RIM:MOD91:MOD10:MOD8 (GLL-3-280 §3.9.2.3).
//
// Time is counted in units of 1/76,800 s, in which every clock tick and every
// symbol edge is whole.
package sclk

// Time is an instant, counted from clock zero. It runs on where the 24-bit RIM wraps.
type Time int64

// Duration is the span between two instants.
type Duration int64

// The clock's own periods, and the civil ones.
const (
	Tick       Duration = 640 // one MOD8 count
	RTI                 = 8 * Tick
	HalfFrame           = 5 * RTI
	MinorFrame          = 10 * RTI
	RIM                 = 91 * MinorFrame

	Second = 120 * Tick
	Minute = 60 * Second
	Hour   = 60 * Minute
	Day    = 24 * Hour
)

// RIMModulus is the count at which the RIM wraps to zero.
const RIMModulus = 1 << 24

// Add returns t+d.
func (t Time) Add(d Duration) Time { return t + Time(d) }

// Sub returns t-u.
func (t Time) Sub(u Time) Duration { return Duration(t - u) }

// Count returns how many whole periods lie between clock zero and t, rounding down.
func (t Time) Count(period Duration) int64 {
	n := int64(t) / int64(period)
	if int64(t)%int64(period) < 0 {
		n--
	}
	return n
}

// Floor returns the last multiple of period that is not after t.
func (t Time) Floor(period Duration) Time { return Time(t.Count(period) * int64(period)) }

// Ceil returns the first multiple of period that is not before t.
func (t Time) Ceil(period Duration) Time { return t.Add(period - 1).Floor(period) }

// Wrapped returns t as the clock shows it, with the RIM taken modulo 2^24.
func (t Time) Wrapped() Time { return t - t.Floor(RIMModulus*RIM) }

// Nearest returns the instant closest to near that differs from t by a multiple of period.
// It restores the high bits that a short clock field leaves out.
func (t Time) Nearest(near Time, period Duration) Time {
	return t + (near - t).Add(period/2).Floor(period)
}

// Seconds returns d in seconds.
func (d Duration) Seconds() float64 { return float64(d) / float64(Second) }

// Reading is what the clock's four counters show.
type Reading struct {
	RIM                uint32
	MOD91, MOD10, MOD8 uint8
}

// Reading returns the counters at t.
func (t Time) Reading() Reading {
	d := Duration(t.Wrapped())
	return Reading{
		RIM:   uint32(d / RIM),
		MOD91: uint8(d % RIM / MinorFrame),
		MOD10: uint8(d % MinorFrame / RTI),
		MOD8:  uint8(d % RTI / Tick),
	}
}

// Valid reports whether every counter is within its range.
func (r Reading) Valid() bool {
	return r.RIM < RIMModulus && r.MOD91 < 91 && r.MOD10 < 10 && r.MOD8 < 8
}

// Time returns the instant at which the clock first shows r.
func (r Reading) Time() Time {
	return Time(Duration(r.RIM)*RIM + Duration(r.MOD91)*MinorFrame + Duration(r.MOD10)*RTI + Duration(r.MOD8)*Tick)
}
