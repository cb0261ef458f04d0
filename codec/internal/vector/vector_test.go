package vector

import (
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/internal/testing/testenv"
)

func TestAMapGivesEveryByteFromItsNibbles(t *testing.T) {
	gray := func(b byte) byte { return b ^ b>>1 ^ 0x5A }
	m := MapOf(gray)
	for b := range 256 {
		require.Equal(t, gray(byte(b)), m[b&15]^m[16+b>>4])
	}
}

func TestGODEBUGSwitchesKernelsOff(t *testing.T) {
	if options := os.Getenv("GODEBUG"); strings.Contains(options, "cpu.") {
		require.False(t, GFNI)
		if strings.Contains(options, "cpu.avx2=off,cpu.asimd=off") {
			require.Empty(t, Set)
		}
		return
	}
	for _, options := range []string{"cpu.avx512f=off", "cpu.avx512bw=off", "cpu.avx512gfni=off", "cpu.avx2=off,cpu.asimd=off"} {
		again := exec.Command(os.Args[0], "-test.run", t.Name())
		again.Env = append(os.Environ(), "GODEBUG="+options)
		out, err := again.CombinedOutput()
		require.NoError(t, err, string(out))
	}
}

// The tests of each codec hold its kernel against plain Go. Here they run on an emulated arm64.
func TestTheNEONKernelsPassTheirTests(t *testing.T) {
	if runtime.GOARCH == "arm64" {
		require.Equal(t, "NEON", Set)
		return
	}
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("builds for arm64, and needs Linux's qemu-user")
	}
	qemu := testenv.Tool(t, "qemu-aarch64", "qemu-aarch64-static")
	test := exec.Command("go", "test", "-short", "-exec", qemu, "-skip", "GODEBUG", ".", "../../rs", "../../conv", "../../viterbi")
	test.Env = append(os.Environ(), "GOARCH=arm64", "CGO_ENABLED=0")
	out, err := test.CombinedOutput()
	require.NoError(t, err, string(out))
}
