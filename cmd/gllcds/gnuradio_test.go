package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testenv"
)

// gnuRadio returns a function that runs one of the example scripts.
func gnuRadio(t *testing.T, script string) func(stdin string, args ...string) {
	t.Helper()
	testenv.Long(t)
	path, err := filepath.Abs(filepath.Join("..", "..", "examples", "gnuradio", script))
	require.NoError(t, err)
	// Distributions install GNU Radio for the system's Python, which need not be first on the PATH.
	python := testenv.Tool(t, "/usr/bin/python3", "python3")
	if exec.CommandContext(t.Context(), python, "-c", "import gnuradio, satellites").Run() != nil {
		testenv.Missing(t, "GNU Radio and gr-satellites")
	}
	return func(stdin string, args ...string) {
		cmd := exec.CommandContext(t.Context(), python, append([]string{path}, args...)...)
		cmd.Stdin = strings.NewReader(stdin)
		out, err := cmd.CombinedOutput()
		require.NoError(t, err, "%s", out)
	}
}

func TestGRSatellitesDecodesOurF32StreamAndScoreAcceptsItsFrames(t *testing.T) {
	script := gnuRadio(t, "decode_frames.py")
	runHere(t, `duration = "200s"`+"\n"+`command = [{at = "0s", op = "6TMCHG", mode = "GL8"}]`)
	live := typed(t, "stream link.toml --layer symbols --to - --speed max").stdout
	script(piped(t, live, "channel - -o - --format f32 --ebn0 4 --lead 1001 --invert").stdout, "-", "frames.bin")
	assertSameFile(t, "out/frames.bin", "frames.bin")
	typed(t, "score out --frames frames.bin")
}

// An Es/N0 of -5.1 dB is an Eb/N0 of 1.5 dB.
func TestDecodeDemodulatesWhatGNURadioModulates(t *testing.T) {
	script := gnuRadio(t, "modulate_iq.py")
	runHere(t, `duration = "300s"`+"\n"+`command = [{at = "0s", op = "6TMCHG", mode = "GL8"}]`)
	script("", "out/symbols.bin", "radio.cf32", "--esn0", "-5.1", "--offset", "700", "--clock-error", "50")
	typed(t, "decode radio.cf32 --sample-rate 96000 -o back")
	assertSameFile(t, "out/frames.bin", "back/frames.bin")
}
