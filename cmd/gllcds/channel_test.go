package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/dlclark/regexp2/v2"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/files/sigmf"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

// changingLink has packets at two rates, a frame that TDM cuts short, and packets again.
const changingLink = `duration = "30m"
command = [
  {at = "0s", op = "6TMCHG", mode = "GL8"}, {at = "5m", op = "6TMCHG", mode = "AL6"},
  {at = "15m", op = "6TMCHG", mode = "ELS"}, {at = "20m", op = "6TMCHG", mode = "GL8"},
]`

// runHere moves to an empty folder, and runs a scenario, saved as link.toml, into out.
func runHere(t *testing.T, scenario string) {
	t.Helper()
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("link.toml", []byte(scenario), 0o666))
	typed(t, "run link.toml -o out")
}

// typed runs a command line that must succeed.
func typed(t *testing.T, line string) outcome {
	t.Helper()
	return piped(t, "", line)
}

func piped(t *testing.T, stdin, line string) outcome {
	t.Helper()
	got := executeWithInput(t, stdin, strings.Fields(line)...)
	require.Zero(t, got.status, "%s: %s%.2000s", line, got.stderr, got.stdout)
	return got
}

func textOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

// digest stands for long data in a comparison, so that a failure can be read.
func digest(data string) string {
	return fmt.Sprintf("%x", sha256.Sum256([]byte(data)))
}

func assertSameFile(t *testing.T, want, got string) {
	t.Helper()
	assert.Equal(t, digest(textOf(t, want)), digest(textOf(t, got)), "%s against %s", got, want)
}

func TestChannelTakesItsFormatFromTheFlagOrElseTheExtension(t *testing.T) {
	runHere(t, changingLink)
	size := len(textOf(t, "out/symbols.bin"))
	for output, perByte := range map[string]int{"a.bin": 1, "a.soft": 8, "a.U8": 8, "a.f32": 32, "a.dat": 8, "b.bin --format F32": 32} {
		typed(t, "channel out -o "+output)
		assert.Len(t, textOf(t, strings.Fields(output)[0]), perByte*size, output)
	}
	assertSameFile(t, "out/symbols.bin", "a.bin")
}

func TestChannelLogsItsFlagsAndTheRunThatItRead(t *testing.T) {
	runHere(t, changingLink)
	got := typed(t, "channel out -o n.soft --ebn0 0 --seed 9 --invert --skip 3 --lead 1f --fade 10s:1f:6 --outage 2f:99 --drop 7 --drop 9:2 --double 3f --flip 4f --stop 5f")
	assert.Equal(t, "327680 symbols in, 393211 out as i8, with noise at an Eb/N0 of 0 dB and 10 events\nwrote n.soft\nwrote n.soft.log.json\n", got.stdout)
	log, err := channel.ReadLog("n.soft.log.json")
	require.NoError(t, err)
	m, err := manifest.Read("out/run.json")
	require.NoError(t, err)
	assert.Equal(t, m.Files["symbols.bin"].SHA256, log.InputSHA256)
	assert.Contains(t, log.Events, channel.Event{Kind: channel.Fade, Symbol: 6400, Count: 65536, DB: 6, Output: 65536 + 6400 - 6})
	assert.Len(t, textOf(t, "n.soft"), 393211)
}

func TestChannelGivesTheSameBytesInAPipe(t *testing.T) {
	runHere(t, changingLink)
	const flags = " --esn0 -3 --skip 5 --outage 1f:1000"
	typed(t, "channel out -o n.soft"+flags)
	got := piped(t, typed(t, "run link.toml -o -").stdout, "channel - -o - --flip 99f"+flags)
	assert.Equal(t, digest(textOf(t, "n.soft")), digest(got.stdout))
	assert.Contains(t, got.stderr, "the flip at symbol 6488064 did not happen")
}

func TestChannelRefusesBadInputBeforeWritingAnything(t *testing.T) {
	runHere(t, changingLink)
	typed(t, "channel out -o n.soft --ebn0 1")
	typed(t, "run link.toml -o bare --only frames")
	typed(t, "run link.toml -o cut")
	require.NoError(t, os.Truncate("cut/symbols.bin", 10))
	before, _ := filepath.Glob("*")
	for line, want := range map[string]string{
		"out":                           "say where to write",
		"nowhere -o x":                  "nowhere is neither a run's folder nor a file",
		". -o x":                        "it has no run.json",
		"bare -o x":                     "add symbols",
		"cut -o x":                      "has 10 bytes, but the run wrote",
		"n.soft -o x":                   "looks like i8 symbols, and channel reads packed ones",
		"- -o x":                        "standard input is empty",
		"out -o out":                    "is a folder",
		"out -o out/symbols.bin":        "would replace",
		"out -o x --log out/frames.bin": "would replace",
		"out -o - --log -":              "is named for two outputs",
		"out -o no/such/x":              "cannot write",
		"out -o - --format sigmf":       "use --format f32",
		"out -o x --format f33":         "did you mean f32?",
		"out -o x --freq-offset 5":      "--freq-offset needs --format iq",
		"out -o x --fade 1:2":           "--fade 1:2: write it as AT:LENGTH:DB",
		"out -o x --outage 1d:1h":       "beyond the run's",
		"out -o x --gain 0":             "a factor, not dB",
		"out -o x --rate 40":            "without a manifest",
		"- -o x --code turbo":           "is not packet, tdm or none",
	} {
		got := execute(t, strings.Fields("channel "+line)...)
		assert.Equal(t, exitBadInput, got.status, line)
		assert.Contains(t, got.stderr, want, line)
	}
	after, _ := filepath.Glob("*")
	assert.Equal(t, before, after)
}

// ecmaPattern lets the validator read the schema's patterns, which need lookahead.
type ecmaPattern struct{ *regexp2.Regexp }

func (p ecmaPattern) MatchString(s string) bool {
	ok, err := p.Regexp.MatchString(s)
	return ok && err == nil
}

func TestRecordingsAreValidSigMFWithEveryFrameAndRateAnnotated(t *testing.T) {
	compiler := jsonschema.NewCompiler()
	compiler.UseRegexpEngine(func(pattern string) (jsonschema.Regexp, error) {
		r, err := regexp2.Compile(pattern, regexp2.ECMAScript)
		return ecmaPattern{r}, err
	})
	schema, err := compiler.Compile(testenv.Reference(t, "schemas/sigmf-schema.json"))
	require.NoError(t, err)
	validate := func(text string) error {
		value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
		require.NoError(t, err)
		return schema.Validate(value)
	}
	runHere(t, changingLink)
	typed(t, "channel out -o clean.sigmf-meta")
	typed(t, "channel out -o rough.sigmf --ebn0 1 --lead 99 --skip 1.5f --fade 2f:9f:3 --drop 3f")
	typed(t, "channel out -o radio --format iq --sample-rate 1280 --subcarrier 0")
	piped(t, textOf(t, "out/symbols.bin"), "channel - -o piped.sigmf-data")
	var meta struct {
		Captures    []sigmf.Capture
		Annotations []sigmf.Annotation
	}
	for _, name := range []string{"rough", "radio", "piped", "clean"} {
		text := textOf(t, name+".sigmf-meta")
		assert.NoError(t, validate(text), name)
		assert.Error(t, validate(strings.Replace(text, "core:sample_start", "start", 1)))
		meta.Annotations = nil
		require.NoError(t, json.Unmarshal([]byte(text), &meta))
		var starts []int64
		for _, a := range meta.Annotations {
			starts = append(starts, a.Start)
		}
		assert.IsNonDecreasing(t, starts, name)
	}

	marked := map[string]string{}
	for _, a := range meta.Annotations {
		marked[a.Label+" at "+strconv.FormatInt(a.Start, 10)] = a.Comment
	}
	rows := strings.Split(strings.TrimSpace(textOf(t, "out/frames.csv")), "\n")[1:]
	require.Greater(t, len(rows), 10)
	for _, row := range rows {
		cells := strings.Split(row, ",")
		assert.Equal(t, "SCLK "+cells[1], marked["frame "+cells[0]+" at "+cells[3]], row)
	}
	m, err := manifest.Read("out/run.json")
	require.NoError(t, err)
	require.Len(t, m.Stretches, 4)
	for _, s := range m.Stretches {
		assert.Contains(t, marked, "rate "+strconv.Itoa(int(s.Rate))+" bps at "+strconv.FormatInt(s.FirstSymbol, 10))
	}
}

func TestRunChannelAndDecodeWorkInAPipe(t *testing.T) {
	runHere(t, changingLink)
	symbols := typed(t, "run link.toml -o -").stdout
	for _, flags := range []string{"", " --ebn0 2 --invert --lead 1001", " --ebn0 3 --format u8", " --ebn0 3 --format f32", " --format packed"} {
		piped(t, piped(t, symbols, "channel - -o -"+flags).stdout, "decode - -o back")
		assert.Equal(t, digest(textOf(t, "out/frames.bin")), digest(textOf(t, "back/frames.bin")), flags)
	}
}

func TestDecodeReadsARecordingByAnyOfItsNames(t *testing.T) {
	runHere(t, changingLink)
	typed(t, "channel out -o pass --format sigmf --ebn0 3")
	for _, name := range []string{"pass.sigmf-meta", "pass.sigmf-data", "pass --format sigmf"} {
		typed(t, "decode -o back "+name)
		assertSameFile(t, "out/frames.bin", "back/frames.bin")
	}
}

func TestOurDecoderGetsEveryClearFrameOfALogAndNoImpossibleOne(t *testing.T) {
	runHere(t, `duration = "40m"`+"\n"+`command = [{at = "0s", op = "6TMCHG", mode = "GL8"}]`)
	typed(t, "channel out -o n.soft --ebn0 2 --skip 0.5f --outage 2.3f:3000 --outage 4.3f:900 --outage 6f:1f --fade 9f:1f:1"+
		" --fade 11.2f:0.6f:8 --fade 13f:1f:3.5 --drop 15.5f:5000 --double 17.5f --flip 19.5f --stop 22.5f")
	typed(t, "decode n.soft -o back")
	log, err := channel.ReadLog("n.soft.log.json")
	require.NoError(t, err)
	sent, got := textOf(t, "out/frames.bin"), textOf(t, "back/frames.bin")
	counts := map[channel.Chance]int{}
	for i := range len(sent) / 2048 {
		outlook := log.Judge(int64(i) * 65536)
		if counts[outlook.Chance]++; outlook.Chance != channel.Damaged {
			assert.Equal(t, outlook.Chance == channel.Clear, strings.Contains(got, sent[2048*i:][:2048]), "frame %d: %v", i, outlook)
		}
	}
	assert.Equal(t, map[channel.Chance]int{channel.Clear: 13, channel.Damaged: 3, channel.Impossible: 8}, counts)
}
