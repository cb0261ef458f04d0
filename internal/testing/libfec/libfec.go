// Package libfec lets tests and benchmarks run Phil Karn's libfec, as an outside
// check of our codes and as the yardstick of our speed. It compiles a small C
// driver on demand, so nothing needs cgo. Without a C compiler or the library
// (Debian's libfec-dev) the caller is skipped, or fails under CI=true.
package libfec

import (
	"bytes"
	_ "embed" // for the driver's source
	"fmt"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/gllcds/gllcds/internal/testing/testenv"
)

//go:embed driver/driver.c
var source []byte

// Driver is the compiled driver. It lasts as long as the test that built it.
type Driver struct {
	tb   testing.TB
	path string
}

// Build compiles the driver.
func Build(tb testing.TB) Driver {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "driver.exe")
	compile := exec.CommandContext(tb.Context(), testenv.Tool(tb, "cc", "gcc", "clang"), "-O2", "-o", path, "-x", "c", "-", "-lfec", "-lm")
	compile.Stdin = bytes.NewReader(source)
	if out, err := compile.CombinedOutput(); err != nil {
		testenv.Missing(tb, fmt.Sprintf("libfec (%v: %s)", err, out))
	}
	return Driver{tb, path}
}

func (d Driver) run(input []byte, args ...string) []byte {
	d.tb.Helper()
	cmd := exec.CommandContext(d.tb.Context(), d.path, args...)
	cmd.Stdin = bytes.NewReader(input)
	out, err := cmd.Output()
	if err != nil {
		d.tb.Fatalf("libfec %v: %v", args, err)
	}
	return out
}

// Reencode returns words of 255 bytes with the parity that libfec gives their data.
func (d Driver) Reencode(words []byte, field, firstRoot, rootStep, parity int) []byte {
	d.tb.Helper()
	return d.run(words, "parity", strconv.Itoa(field), strconv.Itoa(firstRoot), strconv.Itoa(rootStep), strconv.Itoa(parity))
}

// Viterbi27 decodes (7,1/2) symbols of 0 to 255 that start and end in the zero
// state. It returns the whole bytes before the last six bits.
func (d Driver) Viterbi27(symbols []byte, invertFirst bool) []byte {
	d.tb.Helper()
	return d.run(symbols, "viterbi27", strconv.FormatBool(invertFirst))
}

func nanoseconds(tb testing.TB, job string) float64 {
	tb.Helper()
	ns, err := strconv.ParseFloat(string(Build(tb).run(nil, job)), 64)
	if err != nil {
		tb.Fatalf("libfec %s: %v", job, err)
	}
	return ns
}

// StatesPerSecond measures the state updates of libfec's K=15 Viterbi decoder, traceback included.
func StatesPerSecond(tb testing.TB) float64 {
	tb.Helper()
	return (1 << 14) * 1e9 / nanoseconds(tb, "time-viterbi615")
}

// Speedup divides the CPU time that libfec takes for the Reed-Solomon parity of so many transfer frames
// by the time that our work on them took.
func Speedup(tb testing.TB, frames int, took time.Duration) float64 {
	tb.Helper()
	return nanoseconds(tb, "time-parity") * float64(frames) / float64(took)
}
