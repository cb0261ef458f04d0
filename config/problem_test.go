package config_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
)

func problems(t *testing.T, text string) config.Problems {
	t.Helper()
	_, err := resolveIn(".", text)
	var list config.Problems
	require.ErrorAs(t, err, &list, text)
	return list
}

// assertMessages puts each text on line 2 of a scenario, and expects just one problem.
func assertMessages(t *testing.T, format string, cases [][2]string) {
	t.Helper()
	for _, c := range cases {
		assert.Equal(t, "s.toml:2: "+c[1], problems(t, "duration = \"1h\"\n"+fmt.Sprintf(format, c[0])).Error())
	}
}

const oneCommand = `command = [{at = "0s", %s}]`

func TestAllProblemsComeAtOnceWithTheirLines(t *testing.T) {
	assert.Equal(t, `s.toml:1: the scenario has no key "durration" (did you mean duration?)
s.toml:6: mode "DH4" is not in Table 29: format D runs only with 2 bps engineering (did you mean DL4?) [GLL-3-280 §3.10.6.1]
s.toml:9: at "5" needs a unit: d, h, m, s, rim or mf, as in "5s"
s.toml:10: op "recrod" is not a command (did you mean record?)
s.toml:18: packets "SSI9" is not a playback packet (did you mean SSI1?)
s.toml:20: not valid TOML: expected value but found "yes" instead (names, times and paths go in quotes, as in at = "2h")
s.toml:23: crop has no key "sampels" (did you mean samples?)`, problems(t, `durration = "1h"

[[command]]
at = "0s"
op = "6TMCHG"
mode = "DH4"

[[command]]
at = "5"
op = "recrod"
format = "IM8"

[[command]]
at = "1m"
op = "playback"
packets = [ # ]
  "SSI3",
  "SSI9",
]
lossless = yes
[command.crop]
lines = 8
sampels = 8
`).Error())
}

func TestInlineCommandsKeepTheirLines(t *testing.T) {
	var lines []int
	for _, p := range problems(t, `name = """
[[command]]
}"""
duration = "1h"
command = [
  {at = "0s", op = "stop", name = "a # ] }"},

  {at = "0s", op = "stpo"}, {at = "x", op = "stop"},
  {at = 1m, op = "stop"},
  {at = "0s", op = "rrcc",
   frames = 32},
]`) {
		lines = append(lines, p.Line)
	}
	assert.Equal(t, []int{8, 8, 9, 11}, lines)
}

func TestBrokenRulesCiteTheirSection(t *testing.T) {
	assertMessages(t, oneCommand, [][2]string{
		{`op = "6TMCHG", mode = "IL4"`, `mode "IL4" is not in Table 29: IL runs only with a downlink of 32, 60, 80, 120 or 160 bps (did you mean IL3?) [GLL-3-280 §3.10.6.1]`},
		{`op = "6TMCHG", mode = "ea8"`, `mode "ea8" is not in Table 29: format E runs only with 2 or 10 bps engineering (did you mean EL8?) [GLL-3-280 §3.10.6.1]`},
		{`op = "6TMCHG", mode = "XL8"`, `mode "XL8" is not in Table 29: the formats are A to I, and Z (did you mean AL8?) [GLL-3-280 §3.10.6.1]`},
		{`op = "6TMCHG", mode = "ELS", channel = "low"`, `the low-rate channel cannot carry ELS (use ESS, KPR or NONE) [GLL-3-280 §3.4.3]`},
		{`op = "select", sources = ["SSI"]`, `sources "SSI" has no real-time packets (use ENG, AACS, DDS, EPD, EUV, HIC, MAG, NIMS, PLS, PWS or UVS) [GLL-3-280 §3.10.6.1]`},
		{`op = "6UVRT", source = "MAG"`, `source "MAG" keeps no sum (use UVS or EUV) [GLL-3-280 §3.10.5.15.1]`},
		{`op = "record", format = "bdt"`, `format "bdt" is written only by a buffer dump (use op = "bdt") [GLL-3-280 §3.9.4F]`},
		{`op = "slew", track = 5`, `track is 5, but must be from 1 to 4 [GLL-3-280 §3.7]`},
		{`op = "slew", track = 1, tic = 6867`, `tic is 6867, but must be from 0 to 6866 [GLL-3-280 §3.7]`},
		{`op = "rrcc", frames = 32`, `frames is 32, but must be from 0 to 31 [GLL-3-280 §3.10.6.3]`},
		{`op = "flush", vcid = 4`, `vcid is 4, but must be from 0 to 3 [GLL-3-280 §3.10.4]`},
		{`op = "map", cmi = 0, packets = [["power"]]`, `packets must have 9 items, not 1 [GLL-3-280 §3.9.3]`},
		{`op = "instrument", source = "AACS", dec = 90.5`, `dec is 90.5, but must be from -90 to 90 [GLL-3-280 §3.5.1]`},
		{`op = "playback", packets = ["MAG1"]`, `packets "MAG1" is a real-time packet, which Table 28 does not make from tape (use MAG2 or MAG3) [GLL-3-280 §3.10.6.2]`},
		{`op = "playback", packets = ["MAG3", "MAG2"]`, `packets has both MAG2 and MAG3, which is the same data by Rice and shares its sequence numbers: keep one [GLL-3-280 §3.10.5]`},
		{`op = "playback", packets = ["SSI1"], q = 0`, `q is 0, but must be from 1 to 255 [GLL-3-280 §3.10.5.13.1]`},
		{`op = "playback", packets = ["SSI1"], crop = {line = 2, lines = 800, samples = 8}`, `crop ends at line 801, sample 8, but a picture has only 800 of each [GLL-3-280 §3.10.5.13.1]`},
		{`op = "playback", packets = ["SSI1"], truth_window = {line = 706, sample = 1}`, `line is 706, but must be from 1 to 705 [GLL-3-280 §3.10.5.13.1]`},
		{`op = "opnav", cycles = 9`, `cycles is 9, but must be from 10 to 50 [GLL-3-280 §3.10.5.14.1]`},
		{`op = "opnav", stars = [{line = 0, sample = 0, lines = 13, samples = 39}]`, `the star window has 507 pixels, but a packet holds only 506 [GLL-3-280 §3.10.5.14.2]`},
		{`op = "opnav", stars = [{line = 9, sample = 0, lines = 1, samples = 1}, {line = 0, sample = 50, lines = 10, samples = 1}]`, `star windows 1 and 2 share a line, which they may not [GLL-3-280 §3.10.5.14.2]`},
	})
}

func TestAProblemHasTheTimeOfItsCommand(t *testing.T) {
	list := problems(t, `duration = "1h"
command = [{at = "1rim", op = "stop"}, {at = "+2rim", op = "rrcc", frames = 32}]
spacecraft.first_packet = 128`)
	assert.Equal(t, []string{"04000003:00:0:0", "04000000:00:0:0"}, []string{list[0].At.String(), list[1].At.String()})
	assert.True(t, list.OnlyRules())
}

func TestSlipsInCommandsAreExplained(t *testing.T) {
	assertMessages(t, oneCommand, [][2]string{
		{`op = "6TMCHG", mode = "LBP"`, `mode "LBP" is not a mode (did you mean LPB?)`},
		{`op = "6TMCHG", mode = ["GL8"]`, `mode must be one value, not a list`},
		{`op = "record"`, `record needs the key format: the record format, such as IM8`},
		{`op = "record", format = "IM9"`, `format "IM9" is not a record format (did you mean IM4?)`},
		{`op = "record", format = "IM8", duration = "1m"`, `record has no key "duration" (did you mean for?)`},
		{`op = "record", format = "IM8", for = "0s"`, `for must be longer than "0s"`},
		{`op = "stop", seed = 3`, `stop has no key "seed" (the scenario's own keys go above the first [heading])`},
		{`op = "stop", AT = "1s"`, `at is given twice`},
		{`op = "slew"`, `slew needs the key track, or end = true`},
		{`op = "slew", tic = 1, end = true`, `slew has both tic and end = true, but can go to only one place`},
		{`op = "rrcc", frames = 1.5`, `frames must be a whole number, not 1.5`},
		{`op = "rrcc", frames = nan`, `frames must be a whole number, not NaN`},
		{`op = "modulation", on = 1`, `on must be true or false, not 1`},
		{`op = "playback", packets = []`, `packets must have from 1 to 34 items, not 0`},
		{`op = "playback", packets = ["SSI1", "ssi1"]`, `packets has SSI1 twice`},
		{`op = "playback", packets = ["SSI1"], crop = 8`, `crop must be a table of keys, not 8`},
		{`op = "playback", packets = ["SSI1"], from = "2m", to = "1m"`, `to "1m" is not after from "2m"`},
		{`op = "instrument", source = "MAG"`, `instrument changes nothing: give MAG a value for field or range`},
		{`op = "instrument", source = "MGA", field = 1`, `source "MGA" is not a source (did you mean MAG?)`},
		{`op = "instrument", source = "MAG", range = "wider"`, `range "wider" is not a choice (did you mean wide?)`},
		{`op = "stop", name = "a"}, {at = "0s", op = "stop", name = "A"`, `the name "A" is already that of the command on line 2`},
		{`op = "stop"}, "stop", {at = "0s", op = "stop"`, `a command must be a table such as {at = "0s", op = "stop"}, not "stop"`},
		{`opp = "stop"`, `the command has no key "opp" (did you mean op?)`},
	})
}

func TestSlipsElsewhereAreExplained(t *testing.T) {
	const nine = `[["power"], ["power"], ["power"], ["power"], ["power"], ["power"], ["power"], ["power"], ["%s"]]`
	assertMessages(t, "%s", [][2]string{
		{`seed = -1`, `seed must be a whole number from 0 to 18446744073709551615, not -1`},
		{`[[commands]]`, `the scenario has no key "commands" (did you mean command?)`},
		{`[instruments.sis]`, `instruments has no key "sis" (did you mean ssi?)`},
		{`spacecraft.sync_marker = 0x034776C7272895B0`, `sync_marker must be 16 hexadecimal digits in quotes, such as "034776C7272895B0"`},
		{`spacecraft.sync_marker = "1ACFFC1D"`, `sync_marker "1ACFFC1D" is not 16 hexadecimal digits`},
		{`spacecraft.low_water_percent = 80`, `low_water_percent (80) must be below high_water_percent (75)`},
		{`spacecraft = {tape_bits = 1e6, tic_bits = 300000}`, `tic_bits (300000) is more than a track holds (250000)`},
		{`spacecraft.tape_bits = "900,000"`, `tape_bits "900,000" has a comma that may or may not be a decimal point: write a point, or leave it out`},
		{`pass = [{from = "1h", to = "1h"}]`, `to "1h" is not after from "1h"`},
		{`map = [{cmi = 0, packets = ` + fmt.Sprintf(nine, "raido") + `}]`, `packets "raido" is not a variable packet of the engineering field (did you mean radio?)`},
		{`map = [` + strings.Repeat(`{cmi = 1, packets = `+fmt.Sprintf(nine, "radio")+`},`, 2) + `]`, `map 1 is given twice`},
		{`instruments.ssi = {pattern = true, images = ["source.go"]}`, `ssi has pattern and images, but can take its data from only one`},
		{`instruments.ssi.images = ["testdata/everythin.toml"]`, fmt.Sprintf(`images: %q does not exist (did you mean everything.toml?)`, filepath.FromSlash("testdata/everythin.toml"))},
		{`instruments.mag.csv = "testdata"`, `csv: "testdata" is not a plain file`},
		{`clock.sclk = "source.go"`, `clock needs the key leapseconds: a leap-second kernel, such as naif0012.tls`},
	})
	assert.ErrorContains(t, problems(t, "duration = \"1h\"\nspacecraft.rs_field = 0x11B"), "s.toml:2: the Reed-Solomon ")
	assert.EqualError(t, problems(t, ""), `s.toml: the scenario needs the key duration: how long the run lasts, such as "2h30m"`)
}

func TestSyntaxErrorsNameTheirLineAndLikelyCause(t *testing.T) {
	for text, hint := range map[string]string{
		`name = “Europa”`:                "use straight quotes",
		"```toml":                        "Markdown fence",
		`seed = 1,5`:                     "write a number with a decimal point",
		`seed = 1;`:                      "a comma goes between items",
		`start = 4000000.00.0.0`:         "go in quotes",
		`start = 1/04000000:00:0:0`:      "go in quotes",
		`start = 1997-177T20:36:00`:      "go in quotes",
		`instruments.mag.pattern = True`: "in lower case",
		`Europa flyby, second try`:       "a comment that starts with #",
		`name = "Europa`:                 "strings cannot contain newlines",
		`duration = "2h"`:                "already been defined",
		`seed =`:                         "expected value",
	} {
		list := problems(t, "duration = \"1h\"\n"+text+"\n\n[spacecraft]\n")
		require.Len(t, list, 1, text)
		assert.Equal(t, 2, list[0].Line, text)
		assert.Contains(t, list[0].Message, hint)
	}
}

func TestLimitsAreStatedAndHeld(t *testing.T) {
	const head = "duration = \"1h\"\n"
	for _, c := range [][2]string{
		{`duration = "1000d1s"`, `duration is "1000d1s", but the limit is 1000d`},
		{`duration = "99999999999999999999d"`, "longer than the clock's 32 years"},
		{head + strings.Repeat("#", config.MaxSize), "s.toml: larger than the limit of 4 MiB"},
		{head + "command = [" + strings.Repeat("1,", 50_001) + "]", "command must have at most 50000 items, not 50001"},
		{head + "a = " + strings.Repeat("[", 1e6), "s.toml:2: the limit of 12 levels of nesting is exceeded"},
		{head + "a = " + strings.Repeat("{a=", 1e6), "s.toml:2: the limit of 12 levels of nesting is exceeded"},
		{head + strings.Repeat("a.", 1e6) + "a = 1", "s.toml:2: the limit of 12 levels of nesting is exceeded"},
		{head + "[" + strings.Repeat("a", 1e6) + "]", "s.toml:2: the limit of 64 bytes in a key is exceeded"},
		{head + "a = [" + strings.Repeat("1,", 1e6) + "]", "s.toml:2: the limit of 500000 values is exceeded"},
		{head + `name = "` + strings.Repeat("é", 201) + `"`, "name is longer than the limit of 200 characters"},
		{head + `start = "` + strings.Repeat("1", 5000) + `"`, "start is longer than the limit of 4096 bytes"},
	} {
		assert.ErrorContains(t, problems(t, c[0]), c[1])
	}
	keys := head
	list := problems(t, head+"command = ["+strings.Repeat("1,", 1000)+"]")
	assert.Len(t, list, 201)
	assert.EqualError(t, list[200], "s.toml: and 800 more problems")
	for i := range 1000 {
		keys += fmt.Sprintf("k%d = 1\n", i)
	}
	assert.EqualError(t, problems(t, keys)[200], "s.toml: and 800 more problems")
}

func TestOpenNamesAFileThatIsMissingOrNotText(t *testing.T) {
	path := save(t, t.TempDir(), "picture.png", "\x89PNG\r\n\x1A\n\x00\x00\x00\rIHDR")
	_, err := config.Open(path)
	assert.ErrorContains(t, err, path+": not a text file")
	_, err = config.Open(path + ".toml")
	assert.ErrorContains(t, err, path+".toml: ")
}
