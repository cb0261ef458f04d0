package sclk

import (
	"encoding/json"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheCountersHaveTheirPeriods(t *testing.T) {
	// GLL-3-280 §3.9.2.3.1 to §3.9.2.3.4, in thirds of a millisecond.
	for period, thirds := range map[Duration]Duration{RIM: 182_000, MinorFrame: 2000, RTI: 200, Tick: 25} {
		require.Equal(t, thirds*Second, period*3000)
	}
	require.Equal(t, 8.0, (12 * MinorFrame).Seconds())
}

func TestEachCounterCarriesIntoTheNext(t *testing.T) {
	for before, after := range map[Reading]Reading{
		{5, 0, 0, 6}:           {5, 0, 0, 7},
		{5, 0, 0, 7}:           {5, 0, 1, 0},
		{5, 0, 9, 7}:           {5, 1, 0, 0},
		{5, 90, 9, 7}:          {6, 0, 0, 0},
		{16_777_215, 90, 9, 7}: {},
	} {
		require.True(t, before.Valid())
		require.Equal(t, before, before.Time().Add(Tick-1).Reading())
		require.Equal(t, after, before.Time().Add(Tick).Reading())
	}
	require.Equal(t, "16777215:90:9:7", Time(-1).String())
	for _, r := range []Reading{{RIM: 1 << 24}, {MOD91: 91}, {MOD10: 10}, {MOD8: 8}} {
		require.False(t, r.Valid())
	}
}

func TestRoundingWorksOnBothSidesOfZero(t *testing.T) {
	for at, want := range map[Time][2]Time{-11: {-20, -10}, -10: {-10, -10}, -1: {-10, 0}, 0: {0, 0}, 1: {0, 10}, 10: {10, 10}} {
		require.Equal(t, want, [2]Time{at.Floor(10), at.Ceil(10)})
	}
	for near, want := range map[Time]Time{0: -3, 46: -3, 48: 97, 1010: 997, -60: -103} {
		require.Equal(t, want, Time(97).Nearest(near, 100))
	}
	require.Equal(t, []Duration{Second, 2 * Second}, []Duration{(2 * MinorFrame).Rounded(), (3 * Second / 2).Rounded()})
}

func TestAReadingIsParsedAsPeopleWriteIt(t *testing.T) {
	for text, want := range map[string]Reading{
		"1/05328362:39:0:0": {5328362, 39, 0, 0}, "4000000.00.0.0": {RIM: 4000000}, " 1 / 7 : 8 : 9 : 7 ": {7, 8, 9, 7},
		"03901071.50": {RIM: 3901071, MOD91: 50}, "12": {RIM: 12},
	} {
		got, err := Parse(text)
		require.NoError(t, err)
		require.Equal(t, want, got.Reading())
	}
	for text, want := range map[string]string{
		"": "RIM must be a number", "16777216": "RIM must be a number from 0 to 16777215", "-1": "RIM must be", "1:91": "MOD91 must be a number from 0 to 90",
		"1:0:10": "MOD10", "1:0:0:8": "MOD8", "1::0": "MOD91", "1:0:0:0:0": "more than the four counters", "2/1": "only partition 1",
	} {
		_, err := Parse(text)
		require.ErrorContains(t, err, want)
	}
}

func TestDurationsHaveSixUnits(t *testing.T) {
	for text, want := range map[string]Duration{
		"2h30m": 9000 * Second, " 1D 1 s ": 86401 * Second, "3rim": 182 * Second, "3mf": 2 * Second, "1.5m": 90 * Second, "0s": 0,
	} {
		got, err := ParseDuration(text)
		require.NoError(t, err)
		require.Equal(t, want, got, text)
	}
	for text, want := range map[string]string{" ": "is empty", "5": "units", "5ms": "units", "-5s": "units", "1,5h": "units", "12000d": "32 years", "6000d6000d": "32 years"} {
		_, err := ParseDuration(text)
		require.ErrorContains(t, err, want, text)
	}
	for d, want := range map[Duration]string{0: "0s", Day + Minute: "1d1m", RIM: "1rim", 2 * MinorFrame: "2mf", Second / 4: "0.25s", -Hour: "-1h"} {
		require.Equal(t, want, d.String())
	}
}

func TestTimesAndDurationsSurviveJSON(t *testing.T) {
	type pair struct {
		At  Time
		For Duration
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		n := rng.Int64N(int64(RIMModulus*RIM)) >> rng.IntN(46)
		want := pair{Time(n).Floor(Tick), Duration(Time(n).Floor([]Duration{1, MinorFrame, RIM}[rng.IntN(3)]))}
		text, err := json.Marshal(want)
		require.NoError(t, err)
		var got pair
		require.NoError(t, json.Unmarshal(text, &got))
		require.Equal(t, want, got, string(text))
	}
}

func FuzzParse(f *testing.F) {
	f.Add("1/05328362:39:0:0")
	f.Add("4000000.00.0.0")
	f.Fuzz(func(t *testing.T, text string) {
		if at, err := Parse(text); err == nil {
			again, err := Parse(at.String())
			require.NoError(t, err)
			require.Equal(t, at, again)
		}
	})
}

func FuzzParseDuration(f *testing.F) {
	f.Add("1d2h30m0.5s")
	f.Add("3rim 2mf")
	f.Fuzz(func(t *testing.T, text string) {
		if d, err := ParseDuration(text); err == nil {
			again, err := ParseDuration(d.String())
			require.NoError(t, err)
			require.Equal(t, d, again)
		}
	})
}
