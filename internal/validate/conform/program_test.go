//go:build unix

package conform

import (
	"context"
	"errors"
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

	"github.com/gllcds/gllcds/format/layer"
)

func runProgram(ctx context.Context, p Program) (string, error) {
	if p.Timeout == 0 {
		p.Timeout = time.Minute
	}
	output, err := p.Decode(ctx, Task{From: layer.VCDUs, To: layer.Packets}, []byte("data"))
	return string(output), err
}

func TestPathsStayTextInAnyQuotes(t *testing.T) {
	parent := t.TempDir()
	temp := filepath.Join(parent, "a b'c\"d $(echo e) `echo f` * ; {out}\\")
	require.NoError(t, os.Mkdir(temp, 0o777))
	t.Setenv("TMPDIR", temp)
	for _, command := range []string{
		`cp {in} {out}`, `cp "{in}" "{out}"`, `cp '{in}' '{out}'`, `cat < {in} > {out}`, `dd if={in} "of={out}"`,
		`echo "it's" \" 'a "b' && cp {in} {out}`, `awk '{printf "%s", $0}' {in}`, `cat`, `cat {in}`, `cat > {out}`,
		`mkdir {out} && cp {in} {out}/packets.bin`,
	} {
		output, err := runProgram(t.Context(), Program{Command: command})
		require.NoError(t, err, command)
		assert.Equal(t, "data", output, command)
	}
	left, err := os.ReadDir(temp)
	require.NoError(t, err)
	assert.Empty(t, left)
}

func TestAProgramThatEndsBadlyFailsWithItsLastWords(t *testing.T) {
	for command, want := range map[string]Failure{
		`seq 20 >&2; exit 3`:                {"it ended with exit status 3", "13\n14\n15\n16\n17\n18\n19\n20"},
		`printf '\033[2Jx' >&2; kill -9 $$`: {"it ended with signal: killed", "\uFFFD[2Jx"},
		`echo no {out} >/dev/null`:          {"it wrote neither the file {out} nor {out}/packets.bin", ""},
		`mkfifo {out}`:                      {"it wrote neither the file {out} nor {out}/packets.bin", ""},
		`dd if=/dev/null of={out} bs=1048576 seek=65 2>/dev/null; sleep 60`: {"it wrote more than 64 MiB", ""},
	} {
		_, err := runProgram(t.Context(), Program{Command: command})
		assert.Equal(t, &want, err, command)
	}
	output, err := runProgram(t.Context(), Program{Command: "cat; exit 3", Statuses: []int{3}})
	require.NoError(t, err)
	assert.Equal(t, "data", output)
}

func TestAProgramThatCannotStartEndsTheRun(t *testing.T) {
	_, err := runProgram(t.Context(), Program{Command: "./no-such-decoder {in}"})
	require.ErrorContains(t, err, "no-such-decoder")
	_, failsOneCase := errors.AsType[*Failure](err)
	assert.False(t, failsOneCase)
}

// Each command leaves a child that holds a pipe open, so the pipe's end proves that the child is gone.
func TestTheWholeTreeIsEndedAndNothingElse(t *testing.T) {
	bystander := exec.Command("sleep", "60")
	require.NoError(t, bystander.Start())
	t.Cleanup(func() {
		_ = bystander.Process.Kill()
		_ = bystander.Wait()
	})

	const child = `exec 3>"$PIPE"; (trap '' TERM; sleep 60) & echo started >&3; `
	for name, c := range map[string]struct {
		Program
		interrupt bool
		want      error
	}{
		"time limit":  {Program{Command: child + "wait", Timeout: time.Second}, false, &Failure{Reason: "it did not finish in 1s"}},
		"interrupt":   {Program{Command: child + "wait"}, true, context.Canceled},
		"normal exit": {Program{Command: child + "cat"}, false, nil},
	} {
		pipe := filepath.Join(t.TempDir(), "pipe")
		require.NoError(t, syscall.Mkfifo(pipe, 0o600))
		t.Setenv("PIPE", pipe)
		ctx, cancel := context.WithCancel(t.Context())
		closed := make(chan string)
		go func() {
			f, _ := os.Open(pipe)
			defer f.Close()
			first := make([]byte, len("started"))
			_, _ = io.ReadFull(f, first)
			if c.interrupt {
				cancel()
			}
			_, _ = io.Copy(io.Discard, f)
			closed <- string(first)
		}()
		_, err := runProgram(ctx, c.Program)
		assert.Equal(t, c.want, err, name)
		select {
		case text := <-closed:
			assert.Equal(t, "started", text, name)
		case <-time.After(20 * time.Second):
			t.Fatal("a child outlived the case: ", name)
		}
		cancel()
	}
	pid, err := syscall.Wait4(bystander.Process.Pid, nil, syscall.WNOHANG, nil)
	require.NoError(t, err)
	assert.Zero(t, pid, "the bystander is still running")
}

func FuzzShellCommand(f *testing.F) {
	f.Add(`a "{in}" '{out}' \{in} {`)
	f.Fuzz(func(t *testing.T, command string) {
		script := shellCommand(command).Args[2]
		if !strings.Contains(command, inMark) && !strings.Contains(command, outMark) {
			require.Equal(t, command, script)
		}
	})
}
