package main

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRunCheckAndStreamWarnOfASeriesOutsideTheRun(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("b.csv", []byte("sclk,x,y,z\n05328362:00:0:0,1,2,3\n"), 0o600))
	require.NoError(t, os.WriteFile("s.toml", []byte("duration = '1m'\ninstruments.mag.csv = 'b.csv'\n"), 0o600))
	for _, command := range []string{"run s.toml -o out", "check s.toml", "stream s.toml --speed max --layer frames --to -"} {
		got := execute(t, strings.Fields(command)...)
		assert.Equal(t, 1, strings.Count(got.stderr, "s.toml:2: no sample of b.csv lies in the run"), "%s: %s", command, got.stderr)
	}
}

func TestDecodeWritesVICARBesideThePNGOnlyOnRequest(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, "run", "one-picture", "-o", "out", "--only", "symbols")
	succeed(t, "decode", "out/symbols.bin", "-o", "back", "--vicar")
	assert.FileExists(t, "back/images/0001.png")
	assert.Contains(t, textOf(t, "back/images/0001.vic"), "Q_SOURCE='PLAYBACK TABLE'  MISSING_LINES=0")
	succeed(t, "decode", "out/symbols.bin", "-o", "back", "--only", "images")
	assert.NoFileExists(t, "back/images/0001.vic")
}
