package config_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

func twoCommands(head, first, second string) string {
	return fmt.Sprintf("duration = \"1h\"\n%s\ncommand = [{at = %s, op = \"stop\"}, {at = %s, op = \"stop\"}]", head, first, second)
}

func TestEveryFormOfATime(t *testing.T) {
	// The approximate clock shows 03831852:02:6:6 at 1997-047T23:05.
	for text, want := range map[string]string{
		`"182s"`:                      "03831853:00:0:0",
		`"3rim"`:                      "03831853:00:0:0",
		`" 3 M 2S "`:                  "03831853:00:0:0",
		`"3rim1mf"`:                   "03831853:01:0:0",
		`"0.5h"`:                      "03831879:61:0:0",
		`"0,5h"`:                      "03831879:61:0:0",
		`"1d"`:                        "03833274:16:0:0",
		`"+13mf"`:                     "03831851:13:0:0",
		`"1/03831852:39:1:2"`:         "03831852:39:1:2",
		`"3831852.39.1.2"`:            "03831852:39:1:2",
		`"3831852:39"`:                "03831852:39:0:0",
		`3831852`:                     "03831852:00:0:0",
		`"1997-047T23:05:00"`:         "03831852:02:6:6",
		`"1997-047t23:05"`:            "03831852:02:6:6",
		`"1997-047/23:05:00.5"`:       "03831852:03:4:2",
		`"1997-02-16 23:05:00,5 UTC"`: "03831852:03:4:2",
		`1997-02-16T23:05:00`:         "03831852:02:6:6",
		`1997-02-16 23:05:00Z`:        "03831852:02:6:6",
		`1997-02-16T15:05:00-08:00`:   "03831852:02:6:6",
		`1997-02-17`:                  "03831906:38:6:6",
	} {
		s := resolve(t, twoCommands(`start = "03831850:00:0:0"`, `"1rim"`, text))
		assert.Equal(t, want, s.Commands[1].At.String(), text)
	}
}

func TestStartIsRoundedDownToAMinorFrameAndStillNamesItself(t *testing.T) {
	s := resolve(t, twoCommands(`start = 1997-02-16T23:05:00`, `0`, `1997-02-16T23:05:00`))
	assert.Equal(t, "03831852:02:0:0", s.Start.String())
	assert.Equal(t, []sclk.Time{s.Start, s.Start}, []sclk.Time{s.Commands[0].At, s.Commands[1].At})
}

func TestAReadingMayLieBeyondTheWrapOfTheRIM(t *testing.T) {
	s := resolve(t, twoCommands(`start = "16777215:00:0:0"`, `"0s"`, `"00000001:00:0:0"`))
	assert.Equal(t, 2*sclk.RIM, s.Commands[1].At.Sub(s.Start))
}

func TestKernelsSetTheClock(t *testing.T) {
	kernels := fmt.Sprintf("clock = {sclk = %q, leapseconds = %q}\n",
		filepath.ToSlash(testenv.Reference(t, "data/mk00062b.tsc")), filepath.ToSlash(testenv.Reference(t, "data/naif0012.tls")))
	s := resolve(t, twoCommands(kernels+`start = "1997-173T16:00"`, `"1997-181T23:59:60"`, `1997-09-14T00:00:00Z`))
	assert.False(t, s.Clock.Approximate())
	assert.Equal(t, "04010877:87:0:0", s.Start.String())
	assert.Equal(t, "1997-07-01 00:00:00", s.Clock.UTC(s.Commands[0].At.Add(sclk.Tick)).Format("2006-01-02 15:04:05"))
	assert.Equal(t, "04129559:33:3:0", s.Commands[1].At.String())
}

func TestFaultyKernelsAreBothNamed(t *testing.T) {
	assert.EqualError(t, problems(t, "duration = \"1h\"\nclock = {sclk = \"path.go\", leapseconds = \"live.go\"}"),
		`s.toml:2: path.go: not a SPICE text kernel: it has no data after a \begindata line
s.toml:2: live.go: not a SPICE text kernel: it has no data after a \begindata line`)
}

func TestFaultyTimesAreExplained(t *testing.T) {
	const forms = `is not a time: write "2h30m" after the start, "+10m" after the previous command, a clock reading such as "05328362:39:0:0", or UTC such as 1997-06-26T20:36:00`
	assertMessages(t, `command = [{at = %s, op = "stop"}]`, [][2]string{
		{`3600`, `at 3600 needs a unit: d, h, m, s, rim or mf, as in "3600s"`},
		{`"2:30"`, `at: "2:30" ` + forms},
		{`02:30:00`, `at: "02:30:00" ` + forms},
		{`"-5m"`, `at: "-5m" ` + forms},
		{`""`, `at: "" ` + forms},
		{`"2 hours"`, `at: duration "2 hours" is not numbers with the units d, h, m, s, rim or mf, such as "2h30m"`},
		{`"1,500s"`, `at "1,500s" has a comma that may or may not be a decimal point: write a point, or leave it out`},
		{`4000001.10`, `at: a clock reading goes in quotes, or TOML takes it for a fraction`},
		{`"4000001:91:0:0"`, `at: clock reading "4000001:91:0:0": MOD91 must be a number from 0 to 90`},
		{`"2/4000001:00:0:0"`, `at: clock reading "2/4000001:00:0:0": only partition 1 is supported`},
		{`"3999999:90:9:7"`, `at "3999999:90:9:7" is before the start, 04000000:00:0:0 or 1997-06-15T00:41:16`},
		{`"1001d"`, `at "1001d" is more than 1000d from the start, 04000000:00:0:0 or 1997-06-15T00:41:16`},
		{`"06/07/1997"`, `at: the date "06/07/1997" must start with its year, as in 1997-06-26`},
		{`"1997-366"`, `at: the calendar has no "1997-366"`},
		{`"1997-6-26"`, `at: "1997-6-26" is not UTC such as 1997-06-26T20:36:00 or "1997-177T20:36:00"`},
		{`"1997-181T23:59:60"`, `at: a leap second is known only from kernels`},
		{`2026-01-01`, `at: the spacecraft clock runs only from 1989-10-06 to 2022-01-06`},
	})
}

func TestAFaultyStartIsNotBlamedOnEveryCommand(t *testing.T) {
	assert.Len(t, problems(t, twoCommands(`start = "05328362:99"`, `"05328362:00:0:0"`, `"00000001:00:0:0"`)), 1)
}
