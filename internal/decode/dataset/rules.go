package dataset

import (
	"fmt"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/format/eng"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/format/science"
)

// rule is how a type's sets lie in time.
type rule struct {
	// after returns when the set that follows one at t is due.
	after func(u *unit, t sclk.Time) sclk.Time
	// place corrects the time due for set i by whatever part of the clock the packet holds.
	place func(u *unit, i int, due sclk.Time) sclk.Time
	// jumps means that a correction by place is no sign of a gap.
	jumps bool
	// silent means that the source can stop and start again without a time to say so.
	silent bool
	// check refuses a data area that the type's range of sizes lets through.
	check func(data []byte) error
	// newJoiner is set where a data set takes several packets.
	newJoiner func() joiner

	setSize int
}

// exceptions holds the types whose sets are not simply one minor frame apart, or all of one time.
// A Rice type follows its plain twin.
var exceptions = map[*packet.Type]rule{
	packet.ENG1:  {place: ownClock, jumps: true},
	packet.AACS1: {after: nextPickup, silent: true},
	packet.DDS1:  sampled, packet.MAG1: sampled, packet.PLS1: sampled,
	packet.HIC1:  {after: func(u *unit, t sclk.Time) sclk.Time { return t.Add(u.cadence.Period) }},
	packet.EPD1:  {after: afterEPD, check: checkEPD},
	packet.NIMS2: scanned, packet.NIMS3: scanned, packet.NIMS4: scanned,
	packet.PPR3: {place: burstFrame},
	packet.PWH2: edited, packet.PWH3: edited,
	packet.PWH4: {after: afterHalf, place: namedRTI},
	packet.PWH5: {after: everyNth(sclk.MinorFrame)},
	packet.PWL1: strips, packet.PWL2: strips,
	packet.UVS1: sums, packet.EUV1: sums,
	packet.OPN1: limbs, packet.OPN3: limbs,
	packet.OPN2: stars, packet.OPN4: stars,
	packet.SSI3: {check: parses(payload.ParseSSI3)},
}

var (
	sampled = rule{after: nextPickup}
	scanned = rule{
		place: func(u *unit, _ int, due sclk.Time) sclk.Time { return withPhase(due, sclk.RIM, u.phase) },
		jumps: true,
	}
	edited = rule{after: everyNth(sclk.RTI), place: namedRTI}
	strips = rule{
		after:     func(u *unit, t sclk.Time) sclk.Time { return t.Add(u.cadence.Pace(u.sent)) },
		newJoiner: func() joiner { return new(stripJoiner) },
	}
	sums  = rule{newJoiner: func() joiner { return new(sumJoiner) }}
	limbs = rule{newJoiner: func() joiner { return new(limbJoiner) }}
	stars = rule{check: parses(payload.ParseStarWindow)}
)

func parses[T any](parse func([]byte) (T, error)) func([]byte) error {
	return func(data []byte) error {
		_, err := parse(data)
		return err
	}
}

var rules = func() (byAPID [128]rule) {
	for _, t := range packet.Types {
		r := exceptions[t.Counter()]
		r.setSize = t.Counter().SetSize()
		if r.place == nil {
			r.place = func(_ *unit, _ int, due sclk.Time) sclk.Time { return due }
		}
		if r.after == nil {
			var step sclk.Duration
			if r.setSize > 0 {
				step = sclk.MinorFrame
			}
			r.after = func(_ *unit, t sclk.Time) sclk.Time { return t.Add(step) }
		}
		byAPID[t.APID] = r
	}
	return byAPID
}()

// nextPickup keeps to the phase of t, so that a header is believed even where it is out of step with clock zero.
// Only a period of 67½ minor frames needs that clock, to tell 67 from 68.
func nextPickup(u *unit, t sclk.Time) sclk.Time {
	if u.cadence.Period%sclk.MinorFrame == 0 {
		return t.Add(u.cadence.Period)
	}
	inStep := u.cadence.Pickup(t)
	return t.Add(u.cadence.Pickup(inStep.Add(sclk.MinorFrame)).Sub(inStep))
}

// withPhase returns the first time, from t on, that lies phase into a period.
func withPhase(t sclk.Time, period, phase sclk.Duration) sclk.Time {
	return t.Add(-phase).Ceil(period).Add(phase)
}

var burstSpan = science.BurstSet.Span("mod91")

func engineeringClock(set []byte) sclk.Time { return eng.Clock(set[len(set)-eng.Size:]).Time() }

func ownClock(u *unit, i int, near sclk.Time) sclk.Time {
	return engineeringClock(u.setData(i)).Nearest(near, sclk.RIMModulus*sclk.RIM)
}

func burstFrame(u *unit, i int, due sclk.Time) sclk.Time {
	return withPhase(due, sclk.RIM, sclk.Duration(burstSpan.Get(u.setData(i)))*sclk.MinorFrame)
}

// namedRTI applies the RTI that the FID gives for a packet's first set (GLL-3-280 §3.10.5.11.2).
func namedRTI(u *unit, i int, due sclk.Time) sclk.Time {
	if i > 0 {
		return due
	}
	return withPhase(due, sclk.MinorFrame, sclk.Duration(u.fid>>4)*sclk.RTI)
}

func everyNth(step sclk.Duration) func(*unit, sclk.Time) sclk.Time {
	return func(u *unit, t sclk.Time) sclk.Time { return t.Add(sclk.Duration(u.every) * step) }
}

// afterHalf gives both halves of an HPW frame its time. The second has n = 0 (GLL-3-280 §3.10.5.11.4).
func afterHalf(u *unit, t sclk.Time) sclk.Time {
	if u.editor() != 0 {
		return t
	}
	return t.Add(sclk.Duration(u.every) * sclk.RTI)
}

// editor returns n of the 1-of-n editor, or 0 if the FID has none.
func (u *unit) editor() int {
	if u.kind.FIDBits < 8 {
		return 0
	}
	return int(u.fid & 0xF)
}

// afterEPD gives an event packet the time of the rate packet before it (GLL-3-280 §3.10.5.4.1).
func afterEPD(u *unit, t sclk.Time) sclk.Time {
	for _, sizes := range science.EPDMaps {
		if u.sent == sizes.Event {
			return t.Add(u.cadence.Pace(sizes.Rate + sizes.Event))
		}
	}
	return t
}

func checkEPD(data []byte) error {
	for _, sizes := range science.EPDMaps {
		if len(data) == sizes.Rate || len(data) == sizes.Event {
			return nil
		}
	}
	return fmt.Errorf("neither map has a packet of %d data bytes (GLL-3-280 §%s)", len(data), packet.EPD1.Section)
}
