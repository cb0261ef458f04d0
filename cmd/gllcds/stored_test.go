package main

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/run/manifest"
)

func TestWhatEachFormatVersionStoredStillOpens(t *testing.T) {
	versions, err := filepath.Glob(filepath.Join(here, "testdata", "v*"))
	require.NoError(t, err)
	require.Len(t, versions, manifest.Version)
	for _, stored := range versions {
		t.Chdir(t.TempDir())
		require.NoError(t, os.CopyFS(".", os.DirFS(stored)))
		succeed(t, "decode", "run/symbols.bin", "-o", "back")
		assert.Equal(t, pixels(t, "picture.png"), pixels(t, "back/images/0001.png"))
		then, now := columns(t, "eng.csv"), columns(t, "back/eng.csv")
		require.GreaterOrEqual(t, len(now), len(then))
		assert.Equal(t, then, now[:len(then)], "the release that wrote %s decoded these columns, in this order", stored)
		succeed(t, "score", "run", "--packets", "back/packets.bin")
		succeed(t, "channel", "run", "-o", "noisy.soft", "--ebn0", "3")
		succeed(t, "export", "pcap", "run", "-o", "run.pcap")
		succeed(t, "inspect", "run/frames.bin")
		succeed(t, "run", "scenario.toml", "-o", "run")
	}
}

// columns returns each column of a CSV file on one line.
func columns(t *testing.T, path string) []string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(textOf(t, path))).ReadAll()
	require.NoError(t, err)
	list := make([]string, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			list[i] += cell + " "
		}
	}
	return list
}
