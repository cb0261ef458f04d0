package remedy

import (
	"context"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
	"github.com/gllcds/gllcds/internal/testing/testrun"
)

func check(t *testing.T, s *scenario.Scenario) []trace.Finding {
	t.Helper()
	r, err := sim.Run(t.Context(), s, sim.Options{Dry: true})
	require.NoError(t, err)
	return r.Findings
}

func advise(t *testing.T, s *scenario.Scenario) []trace.Finding {
	t.Helper()
	findings := check(t, s)
	require.NoError(t, Add(t.Context(), s, nil, findings))
	return findings
}

func pass(from, to string, rate int) string {
	return fmt.Sprintf("[[pass]]\nfrom = '%s'\nto = '%s'\nmax_bps = %d", from, to, rate)
}

func TestARemedySaysWhatIsStillToDo(t *testing.T) {
	const quiet, record, play = "0s 6TMCHG mode='ZL6'", "1m record format='LPW', for='2rim'", "5m playback packets=['EPD2']"
	for name, c := range map[string]struct {
		duration string
		lines    []string
		want     string
	}{
		// Table 29: E collects 71.6 bps.
		"an overflow": {"2d", []string{"0s 6TMCHG mode='EL2'"}, "EL6 (80 bps) is the slowest mode of this format that would not overflow"},
		"an overflow at the station's rate": {"2d", []string{"0s 6TMCHG mode='GL4'", pass("0s", "3d", 40)},
			`set mode = "DL4" on line 1, which collects less at the same rate`},
		// 4 h is 112.5 ticks of 128 s.
		"a step down that is late": {"8h", []string{"0s 6TMCHG mode='GL7'", "4h 6TMCHG mode='FL6'", pass("0s", "4h", 120), pass("4h", "9h", 80)},
			`line 2 comes too late: command it 1m4s earlier, with at = "3h58m56s"`},
		"a step up that is early": {"8h", []string{"0s 6TMCHG mode='BL4'", "3h 6TMCHG mode='BL6'", pass("0s", "4h", 40), pass("4h", "9h", 80)},
			`line 2 comes too early: command it 1h1m4s later, with at = "4h1m4s"`},
		"a next mode that is faster still": {"8h", []string{"0s 6TMCHG mode='AL6'", "7h59m 6TMCHG mode='AL8'", pass("0s", "4h", 80), pass("4h", "9h", 40)},
			`add {at = "3h58m56s", op = "6TMCHG", mode = "AL4"}`},
		"a gap": {"4h", []string{"0s 6TMCHG mode='BL6'", pass("0s", "64m", 80), pass("128m", "5h", 80)},
			`add {at = "1h4m", op = "6TMCHG", mode = "BL0"}, and add {at = "2h8m", op = "6TMCHG", mode = "BL6"}`},
		"a flush that is early": {"2h", []string{quiet, record, play, "6m flush"}, `add {at = "8m", op = "flush"}`},
		"a stop":                {"2h", []string{quiet, record, play, "6m stop", "30m flush"}, "remove the stop command on line 4"},
		"a slew to the end of newer data": {"1h", []string{"0s record format='MPW', for='5m'", "6m slew track=1, tic=0", "7m record format='LPW', for='1mf'",
			"8m slew end=true", "9m record format='LPW', for='1m'"}, `add {at = "9m", op = "slew", track = 1, tic = 266} before line 5`},
		"a window that misses the recording": {"1h", []string{quiet, record, play + ", to='30s'"},
			"the tape has LPW from 04200001:13:0:0, which from and to leave out"},
	} {
		t.Run(name, func(t *testing.T) {
			findings := advise(t, testrun.Script(t, c.duration, c.lines...))
			require.NotEmpty(t, findings)
			assert.Equal(t, c.want, findings[len(findings)-1].Remedy)
		})
	}
}

// draft is a scenario's text, with a blank line before each command for one to be added.
type draft struct {
	duration, rest string
	lines          []string // line n is lines[n-2]
}

func (d draft) resolve(t *testing.T) *scenario.Scenario {
	return testrun.Resolve(t, fmt.Sprintf("command = [\n%s\n]\nduration = %q\n%s", strings.Join(d.lines, "\n"), d.duration, d.rest))
}

func improvise(seed uint64) draft {
	random := rand.New(rand.NewPCG(seed, 12))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	d := draft{duration: "6h", rest: "spacecraft = {tape_bits = 48000000, multi_use_vcdus = 40}\n"}
	if random.IntN(2) == 0 {
		d.rest += fmt.Sprintf(`pass = [{from = "0s", to = "%dm", max_bps = 80}, {from = "%s", to = "90d", max_bps = %s}]`, 100+random.IntN(60), pick("100m", "3h"), pick("40", "160"))
	}
	op := `"6TMCHG", mode = "AL6"`
	for at := 0; at < 330; at += 10 + random.IntN(70) {
		d.lines = append(d.lines, "", fmt.Sprintf(`{at = "%dm", op = %s},`, at, op))
		change := fmt.Sprintf(`"6TMCHG", mode = %q`, pick("AL4", "AL6", "AL8", "BL0", "GL2", "ZL6", "CL7", "ESS"))
		record := `"record", format = ` + pick(`"LPW", for = "5m"`, `"MPW", for = "3m"`, `"HIS", for = "120mf"`, `"HPW", for = "8m"`)
		play := `"playback", packets = ` + pick(`["MAG3"]`, `["DDS2", "PPR1"]`)
		op = pick(change, change, change, record, record, record, play, play, `"flush"`, `"slew", track = 1, tic = 0`,
			pick(`"stop"`, `"pause"`, `"modulation", channel = "high", on = false`))
	}
	return d
}

var step = regexp.MustCompile(`add (?P<add>\{.*?\})(?: before line (?P<before>\d+))?` +
	`|set (?P<key>\w+) = (?P<value>".*?")(?: on line (?P<on>\d+))?` +
	`|line (?P<moved>\d+) comes too \w+: .*? with at = (?P<at>".*?")` +
	`|remove the \w+ command on line (?P<removed>\d+)` +
	`|^(?P<mode>\w+) \(\d+ bps\) is the slowest`)

// follow does what a remedy says, as a reader would, and reports whether it says anything so definite.
func (d draft) follow(f trace.Finding) (draft, bool) {
	d.lines = slices.Clone(d.lines)
	line := func(number string) *string {
		n, _ := strconv.Atoi(number)
		return &d.lines[n-2]
	}
	set := func(text *string, key, value string) {
		*text = regexp.MustCompile(`\b`+key+` = ".*?"`).ReplaceAllString(*text, key+" = "+value)
	}
	steps := step.FindAllStringSubmatch(f.Remedy, -1)
	for _, match := range steps {
		part := func(name string) string { return match[step.SubexpIndex(name)] }
		switch {
		case part("before") != "":
			n, _ := strconv.Atoi(part("before"))
			d.lines[n-3] = part("add") + ","
		case part("add") != "":
			d.lines = append(d.lines, part("add")+",")
		case part("key") == "duration":
			d.duration = strings.Trim(part("value"), `"`)
		case part("key") != "":
			set(line(part("on")), part("key"), part("value"))
		case part("moved") != "":
			set(line(part("moved")), "at", part("at"))
		case part("removed") != "":
			*line(part("removed")) = ""
		default:
			set(line(fmt.Sprint(f.Line)), "mode", strconv.Quote(part("mode")))
		}
	}
	if f.Remedy == "pause it first" {
		at := regexp.MustCompile(`at = ".*?"`).FindString(d.lines[f.Line-2])
		d.lines[f.Line-3] = "{" + at + `, op = "pause"},`
		return d, true
	}
	return d, len(steps) > 0
}

func TestARecordingOfTheWholeTapeIsShortenedWithoutATrial(t *testing.T) {
	d := draft{duration: "1h", rest: "spacecraft.tape_bits = 48000000", lines: []string{`{at = "0s", op = "record", format = "HIS", for = "30m"},`}}
	s := d.resolve(t)
	findings := check(t, s)
	require.Len(t, findings, 2)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	require.NoError(t, Add(cancelled, s, nil, findings), "a trial would fail")
	for _, f := range findings {
		mended, definite := d.follow(f)
		require.True(t, definite, f)
		for _, left := range check(t, mended.resolve(t)) {
			assert.NotEqual(t, f.Rule, left.Rule, f)
		}
	}
}

func TestDoingWhatARemedySaysRemovesItsFinding(t *testing.T) {
	seeds := uint64(30)
	if testing.Short() {
		seeds = 3
	}
	followed, vague := map[trace.Rule]int{}, map[trace.Rule]int{}
	for seed := range seeds {
		d := improvise(seed)
		for _, f := range advise(t, d.resolve(t)) {
			mended, definite := d.follow(f)
			if !definite || strings.HasPrefix(f.Remedy, "not tried") {
				vague[f.Rule]++
				continue
			}
			followed[f.Rule]++
			require.NotEqual(t, d, mended, "seed %d: %s is done already", seed, f.Remedy)
			for _, left := range check(t, mended.resolve(t)) {
				require.False(t, left.Rule == f.Rule && left.Line == f.Line, "seed %d: %s\nstays after: %s\n%s", seed, f, f.Remedy, strings.Join(d.lines, "\n"))
			}
		}
	}
	t.Log("followed:", followed, "general advice:", vague)
	require.NotEmpty(t, followed)
	for rule := range proposers {
		assert.True(t, testing.Short() || followed[rule] > 0, "no remedy for %s was followed", rule)
	}
}
