package instruments

import (
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/instruments/internal/synth"
)

// model is what every instrument's model is built on.
type model struct {
	*timeline
	surroundings
	key synth.Key
}

// frameOf numbers minor frames from clock zero.
func frameOf(t sclk.Time) int64 { return t.Count(sclk.MinorFrame) }

func timeOf(frame int64) sclk.Time { return sclk.Time(frame * int64(sclk.MinorFrame)) }

const (
	// spinStep is the rotor's turn in a minor frame, which makes 3.15 rpm (GLL-3-280 §3.10.5.2.3).
	spinStep = 2295
	// jovianDay is the 9 h 55.5 min in which Jupiter's magnetic field turns, in minor frames.
	jovianDay = 53595
)

// surroundings is what the instruments have in common, so that their data agree: the rotor's spin,
// and the plasma sheet that Jupiter's tilted field sweeps over the spacecraft twice in each rotation.
type surroundings struct {
	shared synth.Key
	// The density that was last asked for, and the last minor frame in which it holds.
	density synth.Level
	until   int64
}

// spin returns the rotor's twist at the start of a minor frame.
func (s *surroundings) spin(frame int64) synth.Angle {
	return synth.Angle(int64(s.shared) + frame*spinStep)
}

// latitude returns the height above the plasma sheet, from -One to One.
func (s *surroundings) latitude(frame int64) int64 {
	return synth.Angle(int64(s.shared>>16) + frame*synth.Turn/jovianDay).Sin()
}

// plasma returns how much denser than its mean the plasma is. That holds for 64 minor frames, to save work.
func (s *surroundings) plasma(frame int64) synth.Level {
	if until := frame | 63; until != s.until {
		height := s.latitude(until)
		s.until, s.density = until, synth.Octave.Times(synth.One-2*height*height/synth.One+s.shared.Wander(until, 10)/2)
	}
	return s.density
}

// clip keeps v between 0 and high.
func clip(v, high int64) int64 { return min(max(v, 0), high) }

func bit(set bool) int64 {
	if set {
		return 1
	}
	return 0
}
