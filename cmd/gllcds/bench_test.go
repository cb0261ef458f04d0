//go:build linux

package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/internal/run/manifest"
	"github.com/gllcds/gllcds/internal/testing/libfec"
	"github.com/gllcds/gllcds/internal/testing/target"
)

const cruise = "duration = '30d'\ncommand = [{at = '0s', op = '6TMCHG', mode = 'GL8'}]"

// fastest returns the best time of five for a command that writes the folder dir anew.
// The first to fill the page cache can take twice as long, above all in a virtual machine.
func fastest(b *testing.B, dir string, args ...string) time.Duration {
	b.Helper()
	var times []time.Duration
	for range 5 {
		require.NoError(b, os.RemoveAll(dir))
		start := time.Now()
		succeed(b, append(args, "-o", dir)...)
		times = append(times, time.Since(start))
	}
	return slices.Min(times)
}

// benchmarkRun times `gllcds run`, and returns how many times faster it was than libfec's parity for the frames that it sent.
func benchmarkRun(b *testing.B, scenario string, flags ...string) (float64, *manifest.Manifest) {
	b.Helper()
	b.Chdir(b.TempDir())
	write(b, "s.toml", scenario)
	var took time.Duration
	for b.Loop() {
		took = fastest(b, "out", append([]string{"run", "s.toml"}, flags...)...)
	}
	b.ReportMetric(took.Seconds(), "s/run")
	m, err := manifest.Read("out/run.json")
	require.NoError(b, err)
	return libfec.Speedup(b, int(m.Totals.Frames), took), m
}

func BenchmarkTarget30DaysToSymbols(b *testing.B) {
	speedup, _ := benchmarkRun(b, cruise, "--only", "symbols")
	target.AtLeast(b, "x-parity", speedup, 4)
}

func BenchmarkTarget30DaysToAWholeFolder(b *testing.B) {
	speedup, _ := benchmarkRun(b, cruise)
	target.AtLeast(b, "x-parity", speedup, 0.5)
}

// fullTape holds drawn moons, which all differ. It ends soon after the last, so that few frames are mere fill.
const fullTape = `duration = '11d21h'
	command = [{at = '0s', op = '6TMCHG', mode = 'ZL6'}, {at = '0s', op = 'record', format = 'IM8'},
		{at = '30m', op = 'playback', packets = ['SSI1'], q = 17}, {at = '11d20h', op = 'flush'}]`

func BenchmarkTargetAFullTapeOfPictures(b *testing.B) {
	speedup, m := benchmarkRun(b, fullTape)
	pictures := m.Totals.Packets["SSI1"]
	require.Equal(b, pictures.Made, pictures.Sent)
	require.Equal(b, 130, m.Totals.Pictures)
	// The release of format version 1 takes 12.4, so this is four times its speed.
	target.AtMost(b, "parity-times", 1/speedup, 3.1)
}

func framesIn(b *testing.B, dir string) float64 {
	b.Helper()
	info, err := os.Stat(dir + "/frames.bin")
	require.NoError(b, err)
	return float64(info.Size() / frame.Size)
}

func BenchmarkTargetCleanDecode(b *testing.B) {
	b.Chdir(b.TempDir())
	write(b, "s.toml", cruise)
	succeed(b, "run", "s.toml", "-o", "out", "--duration", "10d", "--only", "symbols")
	packets, whole := time.Hour, time.Hour
	for b.Loop() {
		for range 4 { // in turns, since these are short enough for a change of the machine's load to tell
			packets = min(packets, fastest(b, "back", "decode", "out/symbols.bin", "--only", "frames,vcdus,packets", "--threads", "1"))
			whole = min(whole, fastest(b, "back", "decode", "out/symbols.bin"))
		}
	}
	target.AtLeast(b, "x-parity", libfec.Speedup(b, int(framesIn(b, "back")), packets), 5)
	target.AtMost(b, "times-with-CSV", float64(whole)/float64(packets), 2)
}

func BenchmarkTargetNoisyDecode(b *testing.B) {
	b.Chdir(b.TempDir())
	write(b, "s.toml", cruise)
	succeed(b, "run", "s.toml", "-o", "out", "--duration", "2h50m")
	succeed(b, "channel", "out", "-o", "noisy.soft", "--ebn0", "2")
	var took time.Duration
	for b.Loop() {
		took = fastest(b, "back", "decode", "noisy.soft", "--threads", "1")
	}
	require.Equal(b, 100.0, framesIn(b, "back"))
	const states = 100 * 8 * frame.Size << 13
	target.AtLeast(b, "x-libfec", states/took.Seconds()/libfec.StatesPerSecond(b), 45)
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
	target.AtMost(b, "full-runs", 10*float64(sweeps)/float64(runs), 10)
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
	write(b, "tape.toml", fullTape)
	for b.Loop() {
		short, shortTime := measure(b, "run", "cruise.toml", "-o", "6", "--duration", "6d")
		long, longTime := measure(b, "run", "cruise.toml", "-o", "60", "--duration", "60d")
		tape, _ := measure(b, "run", "tape.toml", "-o", "tape")
		target.AtMost(b, "MiB-6d", short, 128)
		target.AtMost(b, "MiB-60d", long, 128)
		target.AtMost(b, "time-60d/6d", float64(longTime)/float64(shortTime), 12)
		target.AtMost(b, "MiB-beyond-tape", tape-900e6/8/(1<<20), 128)
	}
}
