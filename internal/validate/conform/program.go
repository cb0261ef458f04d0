package conform

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/gllcds/gllcds/internal/files/textfile"
	"github.com/gllcds/gllcds/internal/validate/vectors"
)

// The paths reach the shell in variables, so that it never parses them.
var placeholders = map[string]string{inMark: "GLLCDS_IN", outMark: "GLLCDS_OUT"}

const (
	inMark, outMark = "{in}", "{out}"

	// maxWritten is a thousand times the largest expected output.
	maxWritten  = 64 << 20
	watchPeriod = 100 * time.Millisecond
	stderrLines = 8
)

// Program is a decoder that a shell command runs.
type Program struct {
	// Command has {in} for the input's path, or else reads standard input. It has
	// {out} for a file or folder to create, or else writes to standard output.
	Command  string
	Timeout  time.Duration
	Statuses []int // those besides 0 with which it may exit
}

// Decode is a Decoder. It leaves no file and no process behind.
func (p Program) Decode(ctx context.Context, task Task, input []byte) ([]byte, error) {
	dir, err := os.MkdirTemp("", "gllcds-conform-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	if dir, err = filepath.Abs(dir); err != nil {
		return nil, err
	}
	in, out := filepath.Join(dir, vectors.InputName(task.From, task.Format)), filepath.Join(dir, "output")
	if err := os.WriteFile(in, input, 0o666); err != nil {
		return nil, err
	}
	if err := p.run(ctx, dir, in, out); err != nil {
		return nil, err
	}

	info, err := os.Stat(out)
	if err == nil && info.IsDir() {
		out = filepath.Join(out, task.To.File())
		info, err = os.Stat(out)
	}
	if err != nil || !info.Mode().IsRegular() {
		return nil, failure(dir, fmt.Sprintf("it wrote neither the file {out} nor {out}/%s", task.To.File()))
	}
	output, err := textfile.ReadBytes(out, maxWritten)
	if err != nil {
		return nil, failure(dir, "its output cannot be read: "+strings.TrimPrefix(err.Error(), out+": "))
	}
	return output, nil
}

// run gives the command files, not pipes, so that nothing that it leaves running can hold us up.
func (p Program) run(ctx context.Context, dir, in, out string) error {
	cmd := shellCommand(p.Command)
	cmd.Env = append(os.Environ(), placeholders[inMark]+"="+in, placeholders[outMark]+"="+out)
	stderr, err := os.Create(stderrPath(dir))
	if err != nil {
		return err
	}
	defer stderr.Close()
	cmd.Stdout, cmd.Stderr = stderr, stderr
	if !strings.Contains(p.Command, inMark) {
		f, err := os.Open(in)
		if err != nil {
			return err
		}
		defer f.Close()
		cmd.Stdin = f
	}
	if !strings.Contains(p.Command, outMark) {
		f, err := os.Create(out)
		if err != nil {
			return err
		}
		defer f.Close()
		cmd.Stdout = f
	}

	kill, err := startTree(cmd)
	if err != nil {
		return fmt.Errorf("cannot start the command: %w", err)
	}
	ended := make(chan struct{})
	go func() {
		_ = cmd.Wait() // ProcessState tells the outcome
		close(ended)
	}()
	reason := p.watch(ctx, dir, ended)
	kill()
	<-ended
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case reason != "":
		return failure(dir, reason)
	}
	return p.judgeExit(dir, cmd)
}

// watch returns when the command has ended or must be ended, and then says why.
func (p Program) watch(ctx context.Context, dir string, ended <-chan struct{}) string {
	deadline, tick := time.After(p.Timeout), time.Tick(watchPeriod)
	for {
		select {
		case <-ended:
			return ""
		case <-ctx.Done():
			return ""
		case <-deadline:
			return fmt.Sprintf("it did not finish in %v", p.Timeout)
		case <-tick:
			if folderSize(dir) > maxWritten {
				return fmt.Sprintf("it wrote more than %d MiB", maxWritten>>20)
			}
		}
	}
}

func (p Program) judgeExit(dir string, cmd *exec.Cmd) error {
	status := cmd.ProcessState.ExitCode()
	switch {
	case status == 0 || slices.Contains(p.Statuses, status):
		return nil
	case slices.Contains(notRunStatuses, status):
		return errors.New("the shell cannot run the command: " + strings.TrimSpace(failure(dir, "").Stderr))
	}
	return failure(dir, "it ended with "+cmd.ProcessState.String())
}

func folderSize(dir string) (size int64) {
	_ = filepath.WalkDir(dir, func(_ string, e fs.DirEntry, err error) error {
		if err != nil {
			return nil //nolint:nilerr // the command may remove files as we look
		}
		if info, err := e.Info(); err == nil {
			size += info.Size()
		}
		return nil
	})
	return size
}

func stderrPath(dir string) string { return filepath.Join(dir, "messages") }

// failure adds the last lines that the command printed, less anything that would steer a terminal.
func failure(dir, reason string) *Failure {
	tail := make([]byte, 1024)
	n := 0
	if f, err := os.Open(stderrPath(dir)); err == nil {
		defer f.Close()
		end, _ := f.Seek(0, io.SeekEnd)
		n, _ = f.ReadAt(tail, max(end-int64(len(tail)), 0))
	}
	lines := strings.FieldsFunc(string(tail[:n]), func(r rune) bool { return r == '\n' || r == '\r' })
	text := strings.Map(func(r rune) rune {
		if r == '\n' || r == '\t' || unicode.IsPrint(r) {
			return r
		}
		return unicode.ReplacementChar
	}, strings.Join(lines[max(len(lines)-stderrLines, 0):], "\n"))
	return &Failure{Reason: reason, Stderr: text}
}
