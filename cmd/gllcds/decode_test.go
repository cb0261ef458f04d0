package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/codec/viterbi"
	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

// runToDecode runs a scenario, given as text, in the present folder's "out".
func runToDecode(tb testing.TB, scenario string, args ...string) {
	tb.Helper()
	got := executeWithInput(tb, scenario, append([]string{"run", "-", "-o", "out"}, args...)...)
	require.Equal(tb, 0, got.status, "%s\n%s", got.stderr, scenario)
}

const tenMinutesOfGL8 = `duration = "10m"
command = [{ at = "0s", op = "6TMCHG", mode = "GL8" }]
`

func decodeInto(tb testing.TB, folder string, args ...string) (r decodeRecord) {
	tb.Helper()
	got := execute(tb, append([]string{"decode", "--json", "-o", folder}, args...)...)
	require.Equal(tb, 0, got.status, got.stderr)
	require.NoError(tb, json.Unmarshal([]byte(got.stdout), &r))
	return r
}

// differingStreams lists the streams in which a decode's folder differs from the run's.
func differingStreams(tb testing.TB, folder string) (names []string) {
	tb.Helper()
	for _, name := range []string{"frames.bin", "vcdus.bin", "packets.bin", "tdm.bin"} {
		sent, err := os.ReadFile(filepath.Join("out", name))
		require.NoError(tb, err)
		got, err := os.ReadFile(filepath.Join(folder, name))
		require.NoError(tb, err)
		if !bytes.Equal(sent, got) {
			names = append(names, fmt.Sprintf("%s (%d bytes, not %d)", name, len(got), len(sent)))
		}
	}
	return names
}

func TestDecodeReturnsTheStreamsOfACleanRun(t *testing.T) {
	testenv.Long(t)
	t.Chdir(t.TempDir())
	for _, example := range []string{"one-picture", "reset-recovery", "record-formats"} {
		require.Equal(t, 0, execute(t, "run", example, "-o", "out").status)
		r := decodeInto(t, "back", "out/symbols.bin")
		assert.Empty(t, differingStreams(t, "back"), example)
		assert.Zero(t, r.Receiver.Lost+r.Receiver.Passes, example)
	}
}

func TestDecodeFollowsAnySequenceOfModes(t *testing.T) {
	t.Chdir(t.TempDir())
	steps := []string{`op = "reset"`, `op = "modulation", on = false`, `op = "modulation", on = true`}
	for _, mode := range strings.Fields("GL8 ZL4 AL8 ESS ELS LMF LPB NONE") {
		steps = append(steps, fmt.Sprintf(`op = "6TMCHG", mode = %q`, mode))
	}
	for seed := range uint64(20) {
		if testing.Short() && seed > 2 {
			break
		}
		random := rand.New(rand.NewPCG(seed, 1))
		scenario := fmt.Sprintf("seed = %d\nduration = \"2h\"\ncommand = [\n{ at = \"0s\", op = \"6TMCHG\", mode = \"GL8\" },\n", seed)
		for range 8 {
			scenario += fmt.Sprintf("{ at = \"+%ds\", %s },\n", 20+random.IntN(800), steps[random.IntN(len(steps))])
		}
		runToDecode(t, scenario+"]\n", "--only", "symbols,frames,vcdus,packets,tdm")
		decodeInto(t, "back", "out/symbols.bin", "--only", "frames,vcdus,packets,tdm")
		assert.Empty(t, differingStreams(t, "back"), "seed %d", seed)
	}
}

func TestDecodeReadsEveryFormatThatChannelWrites(t *testing.T) {
	t.Chdir(t.TempDir())
	runToDecode(t, tenMinutesOfGL8)
	noise := "3"
	if viterbi.Kernel() == "Go" {
		noise = "30"
	}
	for format, name := range map[string]string{"packed": "a.bin", "u8": "a.u8", "i8": "a.soft", "f32": "a.f32", "sigmf": "a.sigmf-meta"} {
		got := execute(t, "channel", "out", "-o", name, "--format", format, "--ebn0", noise, "--invert", "--lead", "1001")
		require.Equal(t, 0, got.status, got.stderr)
		r := decodeInto(t, "back", name)
		assert.Empty(t, differingStreams(t, "back"), format)
		assert.Equal(t, r.Receiver.Frames, r.Receiver.Inverted)
	}
}

func TestDecodeTellsTheFormatOfStandardInputAndSaysWhatItLost(t *testing.T) {
	t.Chdir(t.TempDir())
	runToDecode(t, tenMinutesOfGL8)
	symbols := execute(t, "channel", "out", "-o", "-", "--format", "f32", "--outage", "1.5f:1f").stdout
	got := executeWithInput(t, symbols, "decode", "-", "-o", "back")
	require.Equal(t, 0, got.status, got.stderr)
	assert.Contains(t, got.stdout, "(f32)\nframes     4 decoded, 2 lost\ngap        2 lost in symbols 65536 to 196607\n")
}

func TestDecodeTakesTheProfileFromTheManifest(t *testing.T) {
	t.Chdir(t.TempDir())
	runToDecode(t, tenMinutesOfGL8+"[spacecraft]\nsync_marker = \"1ACFFC1D352EF853\"\n")
	assert.Equal(t, frame.Marker(0x1ACFFC1D352EF853), decodeInto(t, "beside", "out/symbols.bin").Profile.SyncMarker)
	assert.Empty(t, differingStreams(t, "beside"))

	require.NoError(t, os.Rename("out/symbols.bin", "alone.bin"))
	decodeInto(t, "named", "alone.bin", "--manifest", "out/run.json")
	assert.Empty(t, differingStreams(t, "named"))
	r := decodeInto(t, "without", "alone.bin")
	assert.EqualValues(t, 6, r.Receiver.Unmarked)
	assert.Contains(t, strings.Join(r.Receiver.Warnings, ""), "coding profile")
}

func TestDecodeRefusesBadInputAndWritesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	runToDecode(t, tenMinutesOfGL8)
	for args, want := range map[string]string{
		"out/symbols.bin":                            "-o DIR",
		"out/symbols.bin -o out":                     "not the folder of an earlier decode",
		"-o back":                                    "INPUT is missing",
		"out/images -o back":                         "out/images",
		"- - -o back":                                "only once",
		"- -o -":                                     "--layer frames, vcdus, packets or tdm",
		"- -o - --layer symbols":                     "--layer",
		"- -o - --layer frames --json":               "for a folder",
		"- -o back --layer frames":                   "goes with -o -",
		"- -o back --rate 0":                         "not a bit rate",
		"- -o back --sample-rate NaN":                "--sample-rate",
		"- -o back --format iq --subcarrier 50000":   "90000 samples a second allow",
		"absent.bin -o back":                         "absent.bin",
		"absent.sigmf-data -o back":                  "is missing",
		"out/symbols.bin -o back --format f32":       "looks like packed symbols, not f32: try --format packed",
		"out/symbols.bin -o back --format f23":       "did you mean f32?",
		"out/symbols.bin -o back --format iq":        "give --sample-rate",
		"out/frames.bin -o back":                     "looks like transfer frames",
		"out/symbols.bin -o back --only pakets":      "did you mean packets?",
		"out/symbols.bin -o back --threads -1":       "negative",
		"out/symbols.bin -o back --manifest no.json": "no.json",
		"- -o back --format sigmf":                   "two files",
	} {
		got := execute(t, append([]string{"decode"}, strings.Fields(args)...)...)
		assert.Equal(t, 2, got.status, args)
		assert.Contains(t, got.stderr, want, args)
		assert.NoDirExists(t, "back", args)
	}
}
