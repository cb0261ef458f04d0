package instruments_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/config"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/run/scenario"
	"github.com/gllcds/gllcds/internal/run/sim"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// fly runs a scenario that has a file beside it, and returns the data areas of the packets that it makes.
func fly(t *testing.T, text, file, contents string) map[*packet.Type][][]byte {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, file), []byte(contents), 0o600))
	source, err := config.NewSource("test.toml", dir, text)
	require.NoError(t, err)
	scenario, err := scenario.Of(source.Resolve())
	require.NoError(t, err)
	library, err := sim.Load(scenario)
	require.NoError(t, err)

	made := map[*packet.Type][][]byte{}
	_, err = sim.Run(t.Context(), scenario, sim.Options{Library: library, Observers: []trace.Observer{{Packet: func(sent *trace.Packet) {
		if p, err := packet.Parse(sent.Bytes); err == nil {
			made[p.Type] = append(made[p.Type], slices.Clone(p.Data))
		}
	}}}})
	require.NoError(t, err)
	return made
}

func TestAUsersTimeSeriesReachesMAG1(t *testing.T) {
	made := fly(t, `
		duration = "1h"
		command = [{at = "0s", op = "6TMCHG", mode = "GL8"}]
		instruments.mag.csv = "b.csv"`, "b.csv", "Time;Bx;By;Bz\r\n0;1,5;-2;400\r\n")
	require.NotEmpty(t, made[packet.MAG1])
	for _, data := range made[packet.MAG1] {
		require.Equal(t, slices.Repeat([]byte{0x00, 0x60, 0xFF, 0x80, 0x64, 0x00}, 30), data)
	}
}

func TestAUsersFileComesBackOffTheTapeUnbroken(t *testing.T) {
	const text = "Eppur si muove."
	made := fly(t, `
		duration = "2h"
		command = [
			{at = "0s", op = "6TMCHG", mode = "ZL6"},
			{at = "1rim", op = "record", format = "MPW", for = "39mf"},
			{at = "5rim", op = "playback", packets = ["PPR1"]},
			{at = "1h", op = "flush"},
		]
		instruments.ppr.file = "ppr.bin"`, "ppr.bin", text)
	played := string(slices.Concat(made[packet.PPR1]...))
	require.Len(t, played, 39*18)
	require.Contains(t, string(slices.Repeat([]byte(text), 60)), played)
}

func TestNavigationFindsTheGuideStarsWhereTheManualSays(t *testing.T) {
	made := fly(t, `
		duration = "1h"
		command = [
			{at = "0s", op = "6TMCHG", mode = "ZL6"},
			{at = "1rim", op = "opnav", stars = [
				{sample = 310, line = 210, samples = 21, lines = 21},
				{sample = -290, line = 490, samples = 21, lines = 21},
			]},
			{at = "10m", op = "flush"},
		]`, "unused", "")
	require.Len(t, made[packet.OPN2], 2)
	for _, data := range made[packet.OPN2] {
		window, err := payload.ParseStarWindow(data)
		require.NoError(t, err)
		require.Greater(t, slices.Max(window.Pixels), byte(140))
	}
}
