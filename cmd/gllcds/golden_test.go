package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testenv"
	"github.com/gllcds/gllcds/scenarios"
)

var update = flag.Bool("update", false, "rewrite testdata/golden.sha256 after a change that is meant to alter the bits")

// runExamples runs every example, and returns the hash of each file.
func runExamples(t *testing.T, env []string, launch ...string) map[string]string {
	t.Helper()
	root := t.TempDir()
	for _, name := range scenarios.Names() {
		cmd := exec.Command(launch[0], slices.Concat(launch[1:], []string{"run", name, "-o", filepath.Join(root, name), "--with", "tape"})...)
		cmd.Env = append(os.Environ(), env...)
		out, err := cmd.CombinedOutput()
		require.NoError(t, err, string(out))
	}
	return digests(t, root)
}

func TestTheExamplesGiveTheSameBytesEverywhere(t *testing.T) {
	testenv.Long(t)
	want := runExamples(t, nil, program(t))

	t.Run("golden", func(t *testing.T) {
		// How Go compresses a PNG may change with its version, so only our own bits are pinned.
		var lines []string
		for name, sum := range want {
			if ext := filepath.Ext(name); (ext == ".bin" || ext == ".csv") && sum != digest("") {
				lines = append(lines, fmt.Sprintf("%s  %s\n", sum, name))
			}
		}
		slices.SortFunc(lines, func(a, b string) int { return strings.Compare(a[64:], b[64:]) })
		const path = "testdata/golden.sha256"
		if *update {
			write(t, path, strings.Join(lines, ""))
		}
		assert.Equal(t, textOf(t, path), strings.Join(lines, ""))
	})
	t.Run("threads", func(t *testing.T) {
		assert.Equal(t, want, runExamples(t, []string{"GOMAXPROCS=1"}, program(t)))
		assert.Equal(t, want, runExamples(t, []string{"GOMAXPROCS=7", "GODEBUG=cpu.avx512f=off,cpu.avx512=off"}, program(t)))
	})
	t.Run("purego", func(t *testing.T) {
		path, err := build("purego", "GOFLAGS=-tags=purego")
		require.NoError(t, err)
		assert.Equal(t, want, runExamples(t, nil, path))
	})
	t.Run("arm64", func(t *testing.T) {
		if runtime.GOOS != "linux" {
			t.Skip("qemu-user runs only on Linux")
		}
		qemu := testenv.Tool(t, "qemu-aarch64", "qemu-aarch64-static")
		path, err := build("arm64", "GOARCH=arm64", "CGO_ENABLED=0")
		require.NoError(t, err)
		assert.Equal(t, want, runExamples(t, nil, qemu, path))

		// Noise is where fused multiply-add would show.
		t.Chdir(t.TempDir())
		succeed(t, "run", "one-picture", "-o", "out", "--duration", "10m")
		for _, format := range []string{"i8", "f32"} {
			args := []string{"channel", "out", "-o", "-", "--format", format, "--ebn0", "0.7"}
			emulated, err := exec.Command(qemu, append([]string{path}, args...)...).Output()
			require.NoError(t, err)
			assert.Equal(t, digest(succeed(t, args...)), digest(string(emulated)), format)
		}
	})
}
