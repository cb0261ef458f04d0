//go:build linux

package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/testing/libfec"
	"github.com/gllcds/gllcds/internal/testing/testenv"
)

const cruise = "duration = '30d'\ncommand = [{at = '0s', op = '6TMCHG', mode = 'GL8'}]"

// benchmarkRun times `gllcds run`, and compares it with libfec's parity for the frames that it sent.
func benchmarkRun(b *testing.B, scenario string, flags ...string) *manifest.Manifest {
	b.Helper()
	b.Chdir(b.TempDir())
	write(b, "s.toml", scenario)
	for b.Loop() {
		b.StopTimer()
		require.NoError(b, os.RemoveAll("out"))
		b.StartTimer()
		succeed(b, append([]string{"run", "s.toml", "-o", "out"}, flags...)...)
	}
	m, err := manifest.Read("out/run.json")
	require.NoError(b, err)
	libfec.ReportSpeedup(b, int(m.Totals.Frames))
	return m
}

func BenchmarkTarget30DaysToSymbols(b *testing.B) {
	benchmarkRun(b, cruise, "--only", "symbols")
	b.ReportMetric(30*86400*float64(b.N)/b.Elapsed().Seconds(), "x-real-time")
}

func BenchmarkTarget30DaysToAWholeFolder(b *testing.B) { benchmarkRun(b, cruise) }

func fullTape(tb testing.TB) string {
	tb.Helper()
	// The run ends soon after the last picture, so that few frames are mere fill.
	return fmt.Sprintf(`duration = '11d21h'
		instruments.ssi.images = [%q]
		command = [{at = '0s', op = '6TMCHG', mode = 'ZL6'}, {at = '0s', op = 'record', format = 'IM8'},
			{at = '30m', op = 'playback', packets = ['SSI1'], q = 17}, {at = '11d20h', op = 'flush'}]`,
		testenv.Reference(tb, "data/C0532836239R.IMG"))
}

func BenchmarkTargetAFullTapeOfPictures(b *testing.B) {
	m := benchmarkRun(b, fullTape(b))
	pictures := m.Totals.Packets["SSI1"]
	require.Equal(b, pictures.Made, pictures.Sent)
	require.Greater(b, m.Totals.VCDUs[2], 20*m.Totals.VCDUs[4])
	b.ReportMetric(float64(m.Totals.Pictures), "pictures")
}

func BenchmarkTargetSweepOfAllModes(b *testing.B) {
	b.Run("survey", func(b *testing.B) { benchmarkSweep(b, "") })
	b.Run("encounter", func(b *testing.B) {
		benchmarkSweep(b, `{at = '1h', op = 'record', format = 'IM8', for = '26mf'}, {at = '2h', op = 'record', format = 'LPW', for = '10m'},
			{at = '3h', op = 'playback', packets = ['SSI1', 'MAG3', 'PLS3']}`)
	})
}

func benchmarkSweep(b *testing.B, commands string) {
	b.Helper()
	b.Chdir(b.TempDir())
	write(b, "s.toml", "duration = '7d'\ncommand = [{at = '0s', name = 'week', op = '6TMCHG', mode = 'EL6'}, "+commands+"]")
	var runs, sweeps time.Duration
	for b.Loop() {
		start := time.Now()
		for range 10 {
			succeed(b, "run", "s.toml", "-o", "out")
		}
		runs, start = runs+time.Since(start), time.Now()
		succeed(b, "sweep", "s.toml", "--vary", "week.mode=all")
		sweeps += time.Since(start)
	}
	b.ReportMetric(10*float64(sweeps)/float64(runs), "full-runs")
}

// measure runs the real program, and returns its peak memory in MiB and its CPU time.
func measure(b *testing.B, args ...string) (float64, time.Duration) {
	b.Helper()
	// A process inherits the peak of the one that starts it, so a shell stands between.
	cmd := exec.Command("sh", append([]string{"-c", `"$@" >/dev/null & while kill -0 $! 2>/dev/null; do grep VmHWM /proc/$!/status; sleep 0.02; done; wait $!`, "sh", program(b)}, args...)...)
	out, err := cmd.Output()
	require.NoError(b, err)
	var kib float64
	_, err = fmt.Sscanf(string(out[bytes.LastIndex(out, []byte("VmHWM")):]), "VmHWM: %f", &kib)
	require.NoError(b, err)
	return kib / 1024, cmd.ProcessState.UserTime()
}

func BenchmarkTargetMemory(b *testing.B) {
	b.Chdir(b.TempDir())
	write(b, "cruise.toml", cruise)
	write(b, "tape.toml", fullTape(b))
	for b.Loop() {
		short, shortTime := measure(b, "run", "cruise.toml", "-o", "6", "--duration", "6d")
		long, longTime := measure(b, "run", "cruise.toml", "-o", "60", "--duration", "60d")
		tape, _ := measure(b, "run", "tape.toml", "-o", "tape")
		b.ReportMetric(short, "MiB-6d")
		b.ReportMetric(long, "MiB-60d")
		b.ReportMetric(float64(longTime)/float64(shortTime), "time-60d/6d")
		b.ReportMetric(tape-900e6/8/(1<<20), "MiB-beyond-tape")
	}
}
