package link_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/ground/link"
	"github.com/gllcds/gllcds/internal/format/mode"
)

var budget = link.DefaultBudget()

func utc(t *testing.T, text string) time.Time {
	t.Helper()
	at, err := time.Parse("2006-01-02T15:04", text)
	require.NoError(t, err)
	return at
}

func conditions(t *testing.T, station string, at time.Time) link.Conditions {
	t.Helper()
	s, err := link.ParseStation(station)
	require.NoError(t, err)
	c, err := budget.At(s, at)
	require.NoError(t, err)
	return c
}

func TestGeometryMeetsAstropy(t *testing.T) {
	for _, want := range []struct {
		station, at                     string
		elevation, au, light, recession float64
	}{
		{"DSS-43", "1996-07-04T14:00", 77.37, 4.1861, 2088.9, -0.599},
		{"DSS-14", "1996-07-04T08:00", 31.66, 4.1862, 2088.9, -0.703},
		{"DSS-43", "1997-01-19T02:00", 74.78, 6.1145, 3051.2, -0.338},
		{"DSS-43", "1997-02-20T00:00", 71.19, 6.0019, 2995.0, -11.797},
		{"DSS-63", "1997-02-20T10:00", 29.35, 5.9991, 2993.6, -11.948},
		{"DSS-14", "2000-01-03T02:00", 62.02, 4.6459, 2318.4, 27.005},
	} {
		c := conditions(t, want.station, utc(t, want.at))
		assert.InDelta(t, want.elevation, c.Elevation, 0.1, want.at)
		assert.InDelta(t, want.au, c.RangeAU, 0.006, want.at)
		assert.InDelta(t, want.light, c.LightTime.Seconds(), 3, want.at)
		assert.InDelta(t, want.recession, c.RangeRate, 0.04, want.at)
	}
}

func TestRangeRateIsTheSlopeOfTheLightTime(t *testing.T) {
	for at := utc(t, "1996-01-01T00:00"); at.Year() < 1998; at = at.Add(173 * time.Hour) {
		before, after := conditions(t, "DSS-63", at.Add(-time.Minute)), conditions(t, "DSS-63", at.Add(time.Minute))
		assert.InDelta(t, (after.LightTime-before.LightTime).Seconds()/120*299_792.458, conditions(t, "DSS-63", at).RangeRate, 0.006, at)
	}
}

func TestPassesMeetAstropy(t *testing.T) {
	for antenna, want := range map[link.Antenna][2]string{
		"DSS-63": {"1997-02-20T07:03", "1997-02-20T14:43"},
		"DSS-14": {"1997-02-20T14:16", "1997-02-20T22:30"},
		"DSS-43": {"1997-02-20T18:35", "1997-02-21T06:41"},
	} {
		passes, err := budget.Passes(link.Station{Antenna: antenna}, utc(t, "1997-02-20T10:00"), utc(t, "1997-02-20T20:00"))
		require.NoError(t, err)
		require.Len(t, passes, 1)
		assert.WithinDuration(t, utc(t, want[0]), passes[0].From, 90*time.Second)
		assert.WithinDuration(t, utc(t, want[1]), passes[0].To, 90*time.Second)
	}
}

func TestBudgetMeetsItsCheckValue(t *testing.T) {
	c := conditions(t, "DSS-43", utc(t, "1996-07-11T13:40"))
	assert.InDelta(t, 21.84, c.PtN0, 0.02)
	assert.EqualValues(t, 80, c.MaxRate)
}

func TestAnArrayAddsTheAntennasThatSeeJupiter(t *testing.T) {
	at := utc(t, "1997-02-21T00:00") // Goldstone has set
	power := func(station string) float64 { return math.Pow(10, conditions(t, station, at).PtN0/10) }
	assert.InDelta(t, 34.0*34/70/70, power("DSS-34")/power("DSS-43"), 0.001)
	assert.InDelta(t, 10*math.Log10(power("DSS-43")+power("DSS-34")+power("Parkes"))-0.2, conditions(t, "DSS-43+DSS-34+Parkes", at).PtN0, 0.001)
	assert.Equal(t, conditions(t, "DSS-43", at), conditions(t, "DSS-43+DSS-14", at))
}

func TestThereIsNoLinkNearTheSunOrBelowTheMask(t *testing.T) {
	near, low := conditions(t, "DSS-43", utc(t, "1997-01-19T02:00")), conditions(t, "DSS-63", utc(t, "1997-02-20T06:50"))
	assert.True(t, near.Blocked)
	assert.False(t, low.Blocked || conditions(t, "DSS-43", utc(t, "1997-01-24T02:00")).Blocked)
	assert.Zero(t, near.MaxRate+low.MaxRate)
}

func TestOnlyTheYearsAtJupiterAreKnown(t *testing.T) {
	for _, at := range []string{"1995-12-06T23:59", "2051-01-01T00:01"} {
		_, err := budget.At(link.Station{Antenna: "DSS-14"}, utc(t, at))
		assert.ErrorContains(t, err, "1995-12-07, to 2050")
	}
}

// The rates are measured from the times at which the packets of three flight pictures reached Earth.
func TestSupportedRatesAreNearThoseThatWereFlown(t *testing.T) {
	var within [3]int
	for _, flown := range []struct {
		day, station, from, to string
		rate                   tdm.Rate
	}{
		{"1996-07-06", "DSS-63", "00:12", "01:20", 40}, {"1996-07-06", "DSS-63", "01:34", "02:43", 32}, {"1996-07-06", "DSS-63", "03:00", "03:28", 20},
		{"1996-07-06", "DSS-14", "04:07", "04:24", 32}, {"1996-07-06", "DSS-14", "05:07", "07:17", 40},
		{"1996-07-06", "DSS-43", "08:08", "08:49", 40}, {"1996-07-06", "DSS-43", "09:02", "11:23", 60}, {"1996-07-06", "DSS-43", "11:32", "15:07", 80},
		{"1997-11-15", "DSS-43", "11:46", "12:20", 80}, {"1997-11-15", "DSS-43", "12:27", "13:17", 60},
		{"1997-11-15", "DSS-63", "13:42", "13:59", 32}, {"1997-11-15", "DSS-63", "14:14", "15:02", 40},
		{"2000-01-21", "DSS-63", "21:54", "23:15", 40}, {"2000-01-22", "DSS-63", "16:17", "17:22", 80}, {"2000-02-13", "DSS-63", "14:34", "14:43", 60},
	} {
		from, to := utc(t, flown.day+"T"+flown.from), utc(t, flown.day+"T"+flown.to)
		c := conditions(t, flown.station, from.Add(to.Sub(from)/2))
		steps := slices.Index(mode.Rates[:], c.MaxRate) - slices.Index(mode.Rates[:], flown.rate)
		require.LessOrEqual(t, max(steps, -steps), 2, flown)
		within[max(steps, -steps)]++
	}
	assert.GreaterOrEqual(t, within[0]+within[1], 11, within)
}

func TestStepsNeverPromiseMoreThanTheLinkSupports(t *testing.T) {
	station, err := link.ParseStation("DSS-43+DSS-14+Parkes")
	require.NoError(t, err)
	passes, err := budget.Passes(station, utc(t, "1997-06-26T12:00"), utc(t, "1997-06-26T13:00"))
	require.NoError(t, err)
	steps, err := budget.Rates(passes[0])
	require.NoError(t, err)
	require.Greater(t, len(steps), 4)
	short := 0
	for at := passes[0].From; at.Before(passes[0].To); at = at.Add(time.Second) {
		if len(steps) > 1 && !at.Before(steps[1].From) {
			steps = steps[1:]
		}
		c, _ := budget.At(station, at)
		require.GreaterOrEqual(t, c.MaxRate, steps[0].Rate, at)
		if c.MaxRate > steps[0].Rate {
			short++
		}
	}
	assert.Less(t, short, 10, "a second for each step down")
}

func TestStationsAreReadAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]string{
		"dss43": "DSS-43", " DSS 14 ": "DSS-14", "63": "DSS-63", "DSS–43 + parkes": "DSS-43+Parkes", "DSS_43, 34;45": "DSS-43+DSS-34+DSS-45",
	} {
		s, err := link.ParseStation(text)
		assert.NoError(t, err)
		assert.Equal(t, want, s.String())
	}
	for text, want := range map[string]string{"DSS-44": `"DSS-44" is not a known antenna (use DSS-14,`, "": "not a known", "Madrid": `"Madrid"`, "43+43": "DSS-43 twice"} {
		_, err := link.ParseStation(text)
		assert.ErrorContains(t, err, want)
	}
}

func FuzzParseStation(f *testing.F) {
	f.Add("DSS-43 + dss34, Parkes")
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := link.ParseStation(text); err == nil {
			again, err := link.ParseStation(s.String())
			require.NoError(t, err)
			require.Equal(t, s, again)
		}
	})
}
