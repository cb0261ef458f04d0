package instruments

import (
	"encoding/binary"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/instruments/internal/synth"
	"github.com/gllcds/gllcds/internal/format/science"
)

var platformRA, platformDec, slewRate = knobOf(science.PlatformRA), knobOf(science.PlatformDec), knobOf(science.SlewRate)

// milliTurn is a full turn in the thousandths of a degree that the settings count.
const milliTurn = 360_000

// The spin axis points to Earth. This is where Earth stood from Jupiter in early 1997.
const rotorRA, rotorDec synth.Angle = 23_300, 3_460

// aacs is the pointing part of the AACS buffer, as of RTI 0 of each minor frame (GLL-3-280 §3.5.2).
// An epoch's origin is the platform's right ascension and declination when it began.
type aacs struct{ model }

func newAACS(m model) *aacs {
	first := m.epochs[0]
	first.origin = [2]int64{first.milli(platformRA), first.milli(platformDec)}
	m.carry = platformAt
	return &aacs{m}
}

// platformAt moves the platform along the shorter way to the epoch's target, both coordinates together.
func platformAt(e *epoch, t sclk.Time) [2]int64 {
	ra := synth.Mod(e.milli(platformRA)-e.origin[0]+milliTurn/2, milliTurn) - milliTurn/2
	dec := e.milli(platformDec) - e.origin[1]
	way := max(ra, -ra, dec, -dec, 1)
	gone := clip(int64(t.Sub(e.from))*e.milli(slewRate)/int64(sclk.Second), way)
	return [2]int64{synth.Mod(e.origin[0]+ra*gone/way, milliTurn), e.origin[1] + dec*gone/way}
}

func counts(milliDegrees int64) synth.Angle {
	return synth.Angle(synth.Div(milliDegrees*synth.Turn+milliTurn/2, milliTurn))
}

// aroundAxis returns a direction's angle from the spin axis, and its bearing east of north around it.
func aroundAxis(direction [2]int64) (cone, bearing synth.Angle) {
	ra, dec := counts(direction[0])-rotorRA, counts(direction[1])
	meridian := dec.Cos() * ra.Cos() / synth.One
	east := dec.Cos() * ra.Sin()
	north := dec.Sin()*rotorDec.Cos() - meridian*rotorDec.Sin()
	along := dec.Sin()*rotorDec.Sin() + meridian*rotorDec.Cos()
	return synth.Atan2(synth.Sqrt(east*east+north*north), along), synth.Atan2(east, north)
}

func (a *aacs) Read(_ source.Port, t sclk.Time, dst []byte) {
	frame := frameOf(t)
	e := a.at(timeOf(frame))
	now, next := platformAt(e, timeOf(frame)), platformAt(e, timeOf(frame+1))
	cone, bearing := aroundAxis(now)
	var coneRate, crossRate synth.Angle
	if next != now {
		nextCone, nextBearing := aroundAxis(next)
		coneRate, crossRate = nextCone-cone, synth.Angle(int64(int16(nextBearing-bearing))*cone.Sin()/synth.One)
	}
	twist, r := a.spin(frame), a.key.At(frame)
	jitter := func(i int) synth.Angle { return synth.Angle(synth.Jitter(r >> (6 * i))) }
	const wobble, toEcliptic = 6, 2_650
	words := [...]synth.Angle{
		rotorRA + synth.Angle(wobble*twist.Cos()/synth.One) + jitter(0),
		rotorDec + synth.Angle(wobble*twist.Sin()/synth.One) + jitter(1),
		twist,
		counts(now[0]) + jitter(2), counts(now[1]) + jitter(3), bearing + jitter(4),
		coneRate, crossRate, spinStep, twist + toEcliptic, cone, bearing - twist,
	}
	for i := range len(dst) / 2 {
		binary.BigEndian.PutUint16(dst[2*i:], uint16(words[i]))
	}
}
