package main

import (
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testenv"
)

// gnuRadio returns a function that runs one of the example scripts.
func gnuRadio(t *testing.T, script string) func(stdin string, args ...string) {
	t.Helper()
	if testing.Short() {
		t.Skip("GNU Radio takes some seconds")
	}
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

func TestGNURadioRecoversTheSymbolsFromOurIQ(t *testing.T) {
	script := gnuRadio(t, "demodulate_iq.py")
	runHere(t, changingLink)
	typed(t, "channel out -o radio --format iq --stop 30s --ebn0 15 --freq-offset 3 --phase 70 --phase-noise 5")
	script("", "radio.sigmf-meta", "symbols.f32")

	// The loops take some symbols to lock, and may leave a delay and either polarity.
	const first, count = 1000, 18_000
	sent, got := textOf(t, "out/symbols.bin"), textOf(t, "symbols.f32")
	require.Greater(t, len(got), 4*(first+count+8))
	fewest := count
	for delay := -8; delay <= 8; delay++ {
		wrong := 0
		for i := first; i < first+count; i++ {
			wrong += int(sent[i/8]>>(7-i%8)&1 ^ got[4*(i+delay)+3]>>7)
		}
		fewest = min(fewest, wrong, count-wrong)
	}
	// One sideband has half the power. The bounds are that, and a further dB lost in the receiver.
	errorRate := func(db float64) float64 { return math.Erfc(math.Sqrt(math.Pow(10, db/10))) / 2 }
	assert.Greater(t, float64(fewest)/count, 0.8*errorRate(15-6.598-3.01))
	assert.Less(t, float64(fewest)/count, errorRate(15-6.598-3.01-1))
}

func TestFramesSurviveGNURadioOnEitherSideOfARateChange(t *testing.T) {
	script := gnuRadio(t, "demodulate_iq.py")
	runHere(t, `duration = "14m"
command = [{at = "0s", op = "6TMCHG", mode = "GL8"}, {at = "5m", op = "6TMCHG", mode = "AL7"}]`)
	typed(t, "channel out -o radio --format iq --sample-rate 9600 --subcarrier 2400 --ebn0 13 --freq-offset -2 --lead 500")
	script("", "radio.sigmf-meta", "symbols.f32")
	typed(t, "decode symbols.f32 -o back")

	// Only the frames in which the receiver has to lock may be lost.
	rows := strings.Split(strings.TrimSpace(textOf(t, "out/frames.csv")), "\n")[1:]
	rate := func(i int) string { return strings.Split(rows[min(i, len(rows)-1)], ",")[2] }
	require.NotEqual(t, rate(1), rate(len(rows)-2))
	sent, got := textOf(t, "out/frames.bin"), textOf(t, "back/frames.bin")
	for i := 1; i < len(rows); i++ {
		assert.True(t, strings.Contains(got, sent[2048*i:][:2048]) || rate(i) != rate(i+1), "frame %d", i)
	}
}
