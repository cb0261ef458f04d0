package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/internal/decode/inspect"
)

// inFolderWithRun moves to an empty folder and runs a scenario into out.
func inFolderWithRun(t *testing.T, args ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	got := execute(t, append([]string{"run", "-o", "out"}, args...)...)
	require.Equal(t, 0, got.status, got.stderr)
}

var packetLayers = []layer.Layer{layer.Frames, layer.VCDUs, layer.Packets}

type scoreCounts struct {
	Passed                                            bool
	Sent, Right, Missing, Lost, Marginal, Undecodable int
}

func scoreAsJSON(t *testing.T, args ...string) (counts scoreCounts) {
	t.Helper()
	got := execute(t, append([]string{"score", "--json"}, args...)...)
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &counts), got.stderr)
	assert.Equal(t, counts.Passed, got.status == 0)
	return counts
}

func TestScorePassesOurDecoderOnEveryPacketTypeAndChannel(t *testing.T) {
	inFolderWithRun(t, "all-packets", "--only", "symbols,frames,vcdus,packets")
	require.Equal(t, 0, execute(t, "decode", "out/symbols.bin", "-o", "back", "--only", "frames,vcdus,packets").status)
	for _, l := range packetLayers {
		counts := scoreAsJSON(t, "out", "--"+string(l), filepath.Join("back", l.File()))
		assert.Positive(t, counts.Sent)
		assert.Equal(t, scoreCounts{Passed: true, Sent: counts.Sent, Right: counts.Sent}, counts)
	}
}

func TestScoreExcusesWhatTheChannelsLogShowsToBeSpoiled(t *testing.T) {
	inFolderWithRun(t, "one-picture")
	require.Equal(t, 0, execute(t, "channel", "out", "-o", "rough.bin", "--outage", "3f:2f").status)
	require.Equal(t, 0, execute(t, "decode", "rough.bin", "-o", "back").status)
	without := scoreAsJSON(t, "out", "--frames", "back/frames.bin")
	assert.Equal(t, scoreCounts{Sent: without.Sent, Right: without.Sent - 2, Missing: 2, Lost: 2}, without)
	for _, l := range packetLayers {
		with := scoreAsJSON(t, "out", "--"+string(l), filepath.Join("back", l.File()), "--log", "rough.bin.log.json", "--strict")
		assert.True(t, with.Passed, l)
		assert.GreaterOrEqual(t, with.Undecodable, 2, l)
		assert.Equal(t, with.Missing, with.Undecodable, l)
	}

	require.Equal(t, 0, execute(t, "run", "one-picture", "--seed", "99", "-o", "other").status)
	got := execute(t, "score", "other", "--frames", "back/frames.bin", "--log", "rough.bin.log.json")
	assert.Equal(t, outcome{2, "", "the channel's log was made from another run than other\n"}, got)
}

func TestScoreReadsAPipeAndWritesJUnit(t *testing.T) {
	inFolderWithRun(t, "one-picture")
	frames, err := os.ReadFile("out/frames.bin")
	require.NoError(t, err)
	got := executeWithInput(t, string(frames[2048:]), "score", "out", "--frames", "-", "--junit", "score.xml")
	assert.Equal(t, 1, got.status)
	assert.Contains(t, got.stdout, "lost: frame 0 (index 0)")
	xml, err := os.ReadFile("score.xml")
	require.NoError(t, err)
	assert.Contains(t, string(xml), `<failure message="1 frame lost">`)
	assert.Equal(t, string(xml), executeWithInput(t, string(frames[2048:]), "score", "out", "--frames", "-", "--junit", "-").stdout)
}

func TestScoreRefusesWhatItCannotJudge(t *testing.T) {
	inFolderWithRun(t, "one-picture", "--only", "frames,vcdus")
	require.NoError(t, os.WriteFile("out/vcdus.bin", []byte("mine"), 0o666))
	for want, args := range map[string][]string{
		"exactly one of --frames":          {"out"},
		"--packets and --tdm":              {"out", "--frames", "a", "--vcdus", "b"},
		"it has no run.json":               {".", "--frames", "out/frames.bin"},
		"out is a folder":                  {"out", "--frames", "out"},
		"run it again without --only":      {"out", "--packets", "out/frames.bin"},
		"has changed since the run":        {"out", "--vcdus", "out/vcdus.bin"},
		"not the log of gllcds channel":    {"out", "--frames", "out/frames.bin", "--log", "out/run.json"},
		"is not an earlier report":         {"out", "--frames", "out/frames.bin", "--junit", "out/frames.bin"},
		"cannot share standard output":     {"out", "--frames", "out/frames.bin", "--junit", "-", "--json"},
		"--max-lost and --show cannot be ": {"out", "--frames", "out/frames.bin", "--show", "-1"},
	} {
		got := execute(t, append([]string{"score"}, args...)...)
		assert.Equal(t, 2, got.status, want)
		assert.Contains(t, got.stderr, want)
	}
}

func TestVectorsWritesCasesThatScoreCanJudge(t *testing.T) {
	t.Chdir(t.TempDir())
	for range 2 { // the second replaces the first
		require.Equal(t, 0, execute(t, "vectors", "-o", "suite", "--case", "rs-word-1-*", "--format", "f32").status)
	}
	const dir = "suite/rs-word-1-t-plus-1-errors"
	require.Equal(t, 0, execute(t, "decode", dir+"/input/symbols.f32", "-o", "back").status)
	assert.Equal(t, scoreCounts{Passed: true, Sent: 4, Right: 3, Missing: 1, Marginal: 1}, scoreAsJSON(t, dir, "--frames", "back/frames.bin"))
	assert.Contains(t, execute(t, "score", dir, "--frames", dir+"/input/frames.bin").stdout, "likely cause: not-rejected")

	assert.Contains(t, execute(t, "vectors", "-o", "back").stderr, "choose another folder")
	assert.Contains(t, execute(t, "vectors", "-o", "x", "--format", "iq").stderr, "only as packed, u8, i8 or f32")
	assert.Regexp(t, `^fill  FILL pads`, execute(t, "vectors", "--list", "--case", "fill").stdout)
}

func TestInspectRecognisesEveryFileOfARun(t *testing.T) {
	inFolderWithRun(t, "reset-recovery", "--with", "tape,ehr")
	for file, want := range map[string]layer.Layer{
		"frames.bin": layer.Frames, "vcdus.bin": layer.VCDUs, "packets.bin": layer.Packets, "tdm.bin": layer.TDM, "ehr.bin": layer.TDM,
	} {
		data, err := os.ReadFile(filepath.Join("out", file))
		require.NoError(t, err)
		got := executeWithInput(t, string(data), "inspect", "-", "--json", "--count", "3")
		require.Equal(t, 0, got.status, "%s: %s", file, got.stderr)
		var units []inspect.Unit
		require.NoError(t, json.Unmarshal([]byte(got.stdout), &units))
		assert.Equal(t, want, units[0].Layer, file)
	}
	got := execute(t, "inspect", "out/symbols.bin")
	assert.Equal(t, 2, got.status)
	assert.Contains(t, got.stderr, "run gllcds decode first")
	assert.Contains(t, execute(t, "inspect", "out/packets.bin", "--type", "mag11").stderr, "did you mean MAG1?")
	assert.Equal(t, 1, executeWithInput(t, "\xB8\xB2\x00", "inspect", "-", "--layer", "packets").status, "a packet that is cut short")
}
