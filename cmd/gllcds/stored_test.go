package main

import (
	"os"
	"path/filepath"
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
		succeed(t, "score", "run", "--packets", "back/packets.bin")
		succeed(t, "channel", "run", "-o", "noisy.soft", "--ebn0", "3")
		succeed(t, "export", "pcap", "run", "-o", "run.pcap")
		succeed(t, "inspect", "run/frames.bin")
		succeed(t, "run", "scenario.toml", "-o", "run")
	}
}
