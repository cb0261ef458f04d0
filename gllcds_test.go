package gllcds_test

import (
	"context"
	"os"
	"path/filepath"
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

func TestProblemsNameTheirLine(t *testing.T) {
	_, err := gllcds.Parse("typo", "duration = \"1h\"\nsede = 3")
	require.ErrorContains(t, err, "typo:2:")
}
