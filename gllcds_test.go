package gllcds_test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds"
)

func TestARefusedCommandCallsNoHook(t *testing.T) {
	s, err := gllcds.Parse("bad", `duration = "1h"
command = [{at = "0s", op = "6TMCHG", mode = "KPR"},
  {at = "30m", op = "record", format = "LPW"}]`)
	require.NoError(t, err)
	r, err := s.Run(t.Context(), gllcds.Options{Symbols: func([]byte) { t.Error("a hook was called") }})
	require.ErrorIs(t, err, gllcds.ErrRefused)
	require.Len(t, r.Findings, 1)
	assert.Equal(t, 3, r.Findings[0].Line)
}

func TestAFileRunsToSymbolsAndTDMFrames(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ess.toml")
	require.NoError(t, os.WriteFile(path, []byte("start = \"30:0\"\nduration = \"1m\"\n[[command]]\nat = \"0s\"\nop = \"6TMCHG\"\nmode = \"ESS\""), 0o666))
	s, err := gllcds.Open(path)
	require.NoError(t, err)
	var symbols, frames int
	options := gllcds.Options{Symbols: func(b []byte) { symbols += 8 * len(b) }, TDMFrame: func([]byte) { frames++ }}
	_, err = s.Run(t.Context(), options)
	require.NoError(t, err)
	assert.Equal(t, []int{60 * 40 * 2, 3}, []int{symbols, frames})

	_, err = s.Run(t.Context(), gllcds.Options{Instruments: map[gllcds.Source]gllcds.Instrument{"radar": steadyField{}}})
	require.ErrorContains(t, err, `"radar" is not an instrument`)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = s.Run(ctx, options)
	require.ErrorIs(t, err, context.Canceled)
}

func TestAFolderHoldsWhatTheHooksGotAndReplacesNothingOfTheUsers(t *testing.T) {
	dir := t.TempDir()
	path, out := filepath.Join(dir, "s.toml"), filepath.Join(dir, "out")
	require.NoError(t, os.WriteFile(path, []byte("duration = '5m'\ncommand = [{at = '0s', op = '6TMCHG', mode = 'BA6'}]"), 0o666))
	s, err := gllcds.Open(path)
	require.NoError(t, err)
	var symbols []byte
	_, err = s.Run(t.Context(), gllcds.Options{Folder: out, Symbols: func(b []byte) { symbols = append(symbols, b...) }})
	require.NoError(t, err)
	written, err := os.ReadFile(filepath.Join(out, "symbols.bin"))
	require.NoError(t, err)
	assert.NotEmpty(t, written)
	assert.Equal(t, symbols, written)

	_, err = s.Run(t.Context(), gllcds.Options{Folder: dir})
	require.ErrorContains(t, err, "is not the folder of an earlier run")
	assert.FileExists(t, path)
}

func TestTheManualShowsTheTestOfADecoderThatRuns(t *testing.T) {
	source, err := os.ReadFile("ground/example_test.go")
	require.NoError(t, err)
	page, err := os.ReadFile("docs/library.md")
	require.NoError(t, err)
	_, test, found := strings.Cut(string(source), "\nfunc ")
	require.True(t, found)
	assert.Contains(t, string(page), test)
}

func TestProblemsNameTheirLine(t *testing.T) {
	_, err := gllcds.Parse("typo", "duration = \"1h\"\nsede = 3")
	require.ErrorContains(t, err, "typo:2:")
}
