// Package link is the radio link from Galileo to Earth: where Jupiter stands over each antenna,
// how strong the signal is there, and which downlink rate that supports.
//
// Jupiter's place stands in for the spacecraft's, so only the years from Galileo's arrival to 2050 are known.
// Every time is UTC on Earth. docs/link.md gives the model and its accuracy.
package link

import (
	"fmt"
	"math"
	"time"

	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/mode"
)

// Carrier is the frequency of the downlink, in hertz.
const Carrier = 2295e6

// The fixed part of the budget.
const (
	gain70      = 63.34        // dBi, of a 70 m dish
	boltzmann   = 1.380649e-20 // mW a hertz and kelvin
	receiverK   = 10.0
	zenithK     = 5.0 // of the atmosphere, which grows with the path through it
	arrayLoss   = 0.2 // dB
	sunLimit    = 3.0 // degrees
	leastEbN0   = 0.5 // dB, at which the codes still work
	longestPath = 100 // times that to the zenith, so that the noise stays finite at the horizon
)

var (
	arrival = time.Date(1995, time.December, 7, 0, 0, 0, 0, time.UTC)
	expiry  = time.Date(2051, time.January, 1, 0, 0, 0, 0, time.UTC)
)

// Budget holds the figures of the link that may be chosen.
type Budget struct {
	Mask   float64 `json:"mask"`      // the least elevation at which an antenna listens, in degrees
	Margin float64 `json:"margin_db"` // above the Eb/N0 that the codes need
	EIRP   float64 `json:"eirp_dbm"`  // what the spacecraft radiates towards Earth
}

// DefaultBudget returns figures that fit the rates that were flown.
func DefaultBudget() Budget { return Budget{Mask: 10, Margin: 2, EIRP: 47.3} }

// Conditions is the state of the link at one station and instant.
type Conditions struct {
	Elevation float64 // degrees, at the station's first antenna
	RangeAU   float64
	LightTime time.Duration // since the signal left the spacecraft
	RangeRate float64       // km/s; positive while the range grows
	PtN0      float64       // total power over noise density, in dB-Hz
	Blocked   bool          // Jupiter is too near the Sun for any link, whatever PtN0 says
	MaxRate   tdm.Rate      // the highest packet rate that is supported; 0 if Blocked or below the mask
}

// At returns the conditions at a station. It fails for an unknown antenna, or outside the years that are known.
func (b Budget) At(s Station, utc time.Time) (Conditions, error) {
	if err := check(s, utc, utc); err != nil {
		return Conditions{}, err
	}
	return b.at(s, utc), nil
}

func check(s Station, from, to time.Time) error {
	for _, t := range []time.Time{from, to} {
		if t.Before(arrival) || t.After(expiry) {
			return fmt.Errorf("there is no link on %s: it is known only from Galileo's arrival at Jupiter, 1995-12-07, to 2050", t.UTC().Format(time.DateOnly))
		}
	}
	return s.check()
}

// at rounds its results, so that the last bit of a sine, which differs between processors, does not show.
func (b Budget) at(s Station, utc time.Time) Conditions {
	sky, lead := skyAt(utc), s.Antenna.site()
	v := sky.from(lead)
	sum, antennas := lead.merit(v), 1
	for _, a := range s.Array {
		if other := sky.from(a.site()); other.elevation() >= b.Mask {
			sum, antennas = sum+a.site().merit(other), antennas+1
		}
	}
	spreading := lightSpeed / Carrier / (4 * math.Pi * v.distance)
	ptN0 := b.EIRP + gain70 + decibels(sum*spreading*spreading/boltzmann)
	if antennas > 1 {
		ptN0 -= arrayLoss
	}
	c := Conditions{
		Elevation: v.elevation(), RangeAU: round(v.distance/au, 1e7), RangeRate: round(v.recession, 1e6), PtN0: round(ptN0, 1e4),
		LightTime: time.Duration(math.Round(v.distance/lightSpeed*1e6)) * time.Microsecond,
		Blocked:   round(sky.fromSun(), 1e6) < sunLimit,
	}
	if c.Blocked || c.Elevation < b.Mask {
		return c
	}
	most := math.Pow(10, (c.PtN0-leastEbN0-b.Margin)/10)
	for _, rate := range mode.Rates {
		if float64(rate) <= most {
			c.MaxRate = rate
		}
	}
	return c
}

// merit returns the antenna's area, in 70 m dishes, over its system temperature.
func (s *site) merit(v view) float64 {
	return s.dish * s.dish / (70 * 70) / (receiverK + zenithK/max(v.sine, 1.0/longestPath))
}

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }

func round(v, scale float64) float64 { return math.Round(v*scale) / scale }
