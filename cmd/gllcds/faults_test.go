//go:build unix

package main

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const long = "duration = '900d'\ncommand = [{at = '0s', op = '6TMCHG', mode = 'GL8'}]"

// earlierRun leaves a run in "out", and a scenario that takes long in "long.toml".
func earlierRun(t *testing.T) map[string]string {
	t.Helper()
	t.Chdir(t.TempDir())
	write(t, "long.toml", long)
	succeed(t, "run", "one-picture", "-o", "out")
	return digests(t, "out")
}

func TestASignalNeverLeavesAFolderThatLooksCompleteNorHarmsAnEarlierRun(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
		before := earlierRun(t)
		for _, root := range []string{"out", "fresh"} {
			cmd := exec.Command(program(t), "run", "long.toml", "-o", root)
			require.NoError(t, cmd.Start())
			assert.Eventually(t, func() bool {
				started, _ := filepath.Glob(root + "/.gllcds-partial-*/symbols.bin")
				return len(started) > 0
			}, time.Minute, time.Millisecond)
			require.NoError(t, cmd.Process.Signal(signal))
			require.Error(t, cmd.Wait())
			if signal != syscall.SIGKILL {
				assert.Equal(t, exitInterrupted, cmd.ProcessState.ExitCode())
			}
		}
		assert.NoFileExists(t, "fresh/run.json")
		if signal == syscall.SIGKILL {
			assert.Subset(t, digests(t, "out"), before)
			// The next run clears what is left.
			succeed(t, "run", "one-picture", "-o", "out")
			succeed(t, "run", "one-picture", "-o", "fresh")
		} else {
			assert.NoDirExists(t, "fresh")
		}
		assert.Equal(t, before, digests(t, "out"))
	}
}

// A limit on file size makes a write fail as a full disk does.
func TestAFullDiskIsAnErrorThatHarmsNothing(t *testing.T) {
	before := earlierRun(t)
	for line, file := range map[string]string{
		"run long.toml -o out": "out/", "decode out/symbols.bin -o back": "back/", "channel out -o noisy.soft": "noisy.soft", "vectors -o suite": "suite/",
	} {
		cmd := exec.Command("sh", "-c", `ulimit -f 64; exec "$0" `+line, program(t))
		out, err := cmd.CombinedOutput()
		require.Error(t, err, line)
		assert.Equal(t, exitBadInput, cmd.ProcessState.ExitCode(), line)
		assert.Contains(t, string(out), "cannot write "+file)
	}
	assert.Equal(t, before, digests(t, "out"))
	left, err := os.ReadDir(".")
	require.NoError(t, err)
	assert.Len(t, left, 2)
}

func TestAClosedPipeEndsARun(t *testing.T) {
	cmd := exec.Command(program(t), "run", "-", "-o", "-", "--duration", "30d")
	cmd.Stdin = strings.NewReader(long)
	out, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	_, err = io.ReadFull(out, make([]byte, 8))
	require.NoError(t, err)
	require.NoError(t, out.Close())
	assert.Error(t, cmd.Wait())
}

func TestWhatIsBeyondTheLimitsIsRefusedUnderACapOnMemoryAndTime(t *testing.T) {
	t.Chdir(t.TempDir())
	scenario := func(name, text string) { write(t, name, "duration = '1h'\n"+text) }
	huge, err := os.Create("huge.toml")
	require.NoError(t, err)
	require.NoError(t, huge.Truncate(1<<40))
	require.NoError(t, huge.Close())
	scenario("many.toml", "command = ["+strings.Repeat("{at='0s',op='stop'},", 100_001)+"]")
	scenario("deep.toml", "x = "+strings.Repeat("[", 1<<20))
	write(t, "vast.pgm", "P5 2000000000 2000000000 255\n")
	scenario("vast.toml", "instruments.ssi.images = ['vast.pgm']")
	write(t, "label.img", "LBLSIZE=99999999999 FORMAT='BYTE' NL=800 NS=800")
	scenario("label.toml", "instruments.ssi.images = ['label.img']")
	for line, want := range map[string]string{
		"check huge.toml": "huge.toml", "check /dev/zero": "/dev/zero", "check many.toml": "many.toml", "check deep.toml": "deep.toml",
		"check vast.toml": "vast.pgm", "check label.toml": "label.img", "run one-picture -o out --duration 1001d": "1000d",
		"sweep one-picture --vary seed=1:999 --vary picture.q=1:255": "100000",
	} {
		// 512 MiB of data, and 20 s of CPU.
		cmd := exec.Command("sh", "-c", `ulimit -d 524288; ulimit -t 20; exec "$0" `+line, program(t))
		out, _ := cmd.CombinedOutput()
		assert.Equal(t, exitBadInput, cmd.ProcessState.ExitCode(), line)
		assert.Contains(t, string(out), want)
		assert.Less(t, len(out), 500, "%s: one clear message", line)
	}
}
