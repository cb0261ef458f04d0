package spice

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

// A made-up clock that reads zero at noon TT of 1 January 2000, and whose RIM takes 60 s, then from RIM 100 on 61 s.
const (
	tinyClock = `KPL/SCLK
This is a comment = ( even so
\begindata
SCLK_KERNEL_ID = ( @08-MAR-2000/15:06 )
NOTE = 'it''s ( text'
SCLK01_TIME_SYSTEM_77 = 2
SCLK01_MODULI_77 = ( 16777215 91 10 8 )
SCLK01_OFFSETS_77=(0,0,0,0)
SCLK_PARTITION_START_77 = ( 0 )
SCLK_PARTITION_END_77 = ( 1.2D+11 )
SCLK01_COEFFICIENTS_77 = ( 0 0 60 )
\begintext
More comment.
\begindata
SCLK01_COEFFICIENTS_77+= ( 7.28E+05
  6000 61 )
`
	tinyLeaps = `\begindata
DELTET/DELTA_T_A = 32.184
DELTET/K = 1.657D-3
DELTET/EB = 1.671D-2
DELTET/M = ( 6.239996D0 1.99096871D-7 )
DELTET/DELTA_AT = ( 32, @1999-JAN-1
                    33, @2000-JAN-2 )
`
)

func loadText(t *testing.T, clock, leaps string) (Clock, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("a.tsc", []byte(clock), 0o666))
	require.NoError(t, os.WriteFile("b.tls", []byte(leaps), 0o666))
	return Load("a.tsc", "b.tls")
}

func missionClock(t *testing.T) Clock {
	t.Helper()
	c, err := Load(testenv.Reference(t, "data/mk00062b.tsc"), testenv.Reference(t, "data/naif0012.tls"))
	require.NoError(t, err)
	return c
}

func utc(t *testing.T, text string) time.Time {
	t.Helper()
	v, err := time.Parse("2006-002T15:04:05", text)
	require.NoError(t, err)
	return v
}

func reading(t *testing.T, text string) sclk.Time {
	t.Helper()
	v, err := sclk.Parse(text)
	require.NoError(t, err)
	return v
}

// The pairs are from the labels of Galileo products in the Planetary Data System.
func TestKernelsGiveThePublishedPairsWithin5ms(t *testing.T) {
	c := missionClock(t)
	assert.False(t, c.Approximate())
	for clock, text := range map[string]string{
		"1/01071406:71:9:0": "1991-301T16:30:00",
		"1/03831852:02:6:6": "1997-047T23:05:00",
		"1/03858491:05:1:3": "1997-066T16:00:00",
		"1/04010877:87:3:5": "1997-173T16:00:00",
		"1/04129559:33:3:0": "1997-257T00:00:00",
	} {
		assert.WithinDuration(t, utc(t, text), c.UTC(reading(t, clock)), 5*time.Millisecond, clock)
		got, err := c.SCLK(utc(t, text))
		require.NoError(t, err)
		assert.Equal(t, clock, "1/"+got.String())
	}
}

func TestWithoutKernelsTheClockCountsFromOnePair(t *testing.T) {
	var c Clock
	assert.True(t, c.Approximate())
	anchor := reading(t, "03831852:02:6:6")
	assert.Equal(t, utc(t, "1997-047T23:05:00"), c.UTC(anchor))
	assert.Equal(t, utc(t, "1998-047T23:08:02"), c.UTC(anchor.Add(365*sclk.Day+3*sclk.RIM)))
}

func TestApproximateClockIsWithinAMinuteThroughTheTour(t *testing.T) {
	exact := missionClock(t)
	for rim := uint32(3_200_000); rim < 5_400_000; rim += 10_000 { // December 1995 to February 2000
		at := sclk.Reading{RIM: rim}.Time()
		require.WithinDuration(t, exact.UTC(at), Clock{}.UTC(at), time.Minute)
	}
}

func TestEveryTickComesBackFromItsUTC(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []Clock{{}, missionClock(t)} {
		for range 5000 {
			at := sclk.Reading{RIM: 100_000 + random.Uint32N(7_000_000), MOD91: uint8(random.IntN(91)), MOD8: uint8(random.IntN(8))}.Time()
			back, err := c.SCLK(c.UTC(at))
			require.NoError(t, err)
			require.Equal(t, at, back)
		}
	}
}

func TestEachSegmentHasItsOwnRate(t *testing.T) {
	c, err := loadText(t, tinyClock, tinyLeaps)
	require.NoError(t, err)
	assert.Equal(t, utc(t, "2000-001T11:58:55.816"), c.UTC(0), "J2000")
	assert.Equal(t, utc(t, "2000-001T12:48:55.816"), c.UTC(reading(t, "50")))
	assert.Equal(t, utc(t, "2000-001T14:39:55.816"), c.UTC(reading(t, "160")))
}

func TestALeapSecondHasTicksOfItsOwn(t *testing.T) {
	c, err := loadText(t, strings.Replace(tinyClock, "6000 61", "6000 60.666666667", 1), tinyLeaps)
	require.NoError(t, err)
	midnight := utc(t, "2000-002T00:00:00")
	before, err := c.SCLK(midnight.Add(-time.Second))
	require.NoError(t, err)
	leap, err := c.LeapSCLK(midnight.Add(-time.Second))
	require.NoError(t, err)
	after, err := c.SCLK(midnight)
	require.NoError(t, err)
	assert.Equal(t, []sclk.Duration{sclk.Second, sclk.Second}, []sclk.Duration{leap.Sub(before), after.Sub(leap)})
	assert.Equal(t, midnight, c.UTC(leap.Add(sclk.Second/2)))

	_, err = c.LeapSCLK(midnight.Add(59 * time.Second))
	assert.EqualError(t, err, "the kernel has no leap second after 2000-01-02 00:00:59")
}

func TestUTCOutsideTheClocksLifeIsRefused(t *testing.T) {
	for _, year := range []int{1, 1988, 2023, 9999} {
		_, err := Clock{}.SCLK(time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC))
		assert.EqualError(t, err, "the spacecraft clock runs only from 1989-10-06 to 2022-01-06")
	}
}

func TestFaultyKernelsAreNamedWithTheCause(t *testing.T) {
	clockWith := func(old, with string) string { return strings.Replace(tinyClock, old, with, 1) }
	for _, c := range []struct{ clock, leaps, want string }{
		{"DAF/SPK", tinyLeaps, `a.tsc: not a SPICE text kernel: it has no data after a \begindata line`},
		{tinyLeaps, tinyLeaps, "a.tsc: not a usable clock kernel of the Galileo orbiter: SCLK01_COEFFICIENTS_77 is missing"},
		{tinyClock, tinyClock, "b.tls: not a usable leap-second kernel: DELTET/DELTA_AT is missing"},
		{clockWith("61 )", "61"), tinyLeaps, `a.tsc: line 15: the list of "SCLK01_COEFFICIENTS_77" is not closed; is the file cut short?`},
		{clockWith("61 )", ")"), tinyLeaps, "line 11: SCLK01_COEFFICIENTS_77 has 5 values, which is not a multiple of 3"},
		{clockWith("6000", "NaN"), tinyLeaps, `line 16: SCLK01_COEFFICIENTS_77 holds "NaN", which is not a usable number or date`},
		{clockWith("6000", "-1"), tinyLeaps, "a.tsc: line 15: the clock does not run forward"},
		{clockWith("0 0 60", "0 0 0"), tinyLeaps, "a.tsc: line 11: the clock does not run forward"},
		{clockWith("91 10", "90 10"), tinyLeaps, "a.tsc: its moduli and offsets are not those of RIM:MOD91:MOD10:MOD8"},
		{clockWith("NOTE =", "NOTE"), tinyLeaps, `a.tsc: line 5: expected NAME = VALUE at "NOTE"`},
		{tinyClock, strings.Replace(tinyLeaps, "2000", "1998", 1), "b.tls: the dates of DELTET/DELTA_AT are not in order"},
	} {
		_, err := loadText(t, c.clock, c.leaps)
		assert.ErrorContains(t, err, c.want)
	}
	_, err := Load(filepath.Join("no", "a.tsc"), filepath.Join("no", "b.tls"))
	assert.ErrorIs(t, err, os.ErrNotExist)
}

func TestKernelsMayHaveAMarkAndWindowsLineEndings(t *testing.T) {
	saved := func(text string) string { return "\uFEFF" + strings.ReplaceAll(text, "\n", " \r\n") }
	c, err := loadText(t, saved(tinyClock), saved(tinyLeaps))
	require.NoError(t, err)
	assert.Equal(t, utc(t, "2000-001T14:39:55.816"), c.UTC(reading(t, "160")))
}

func FuzzKernels(f *testing.F) {
	f.Add(tinyClock, tinyLeaps, int64(1e9))
	f.Add(strings.Replace(tinyClock, "= 2", "= 1", 1), tinyLeaps, int64(0))
	f.Fuzz(func(t *testing.T, clockText, leapText string, at int64) {
		clock, clockErr := parseClockKernel(clockText)
		leap, leapErr := parseLeapKernel(leapText)
		if clockErr != nil || leapErr != nil {
			return
		}
		c := Clock{clock, leap}
		if back, err := c.SCLK(c.UTC(sclk.Time(at))); err == nil {
			require.Equal(t, back, back.Wrapped().Floor(sclk.Tick), "a tick that the clock can show")
		}
	})
}
