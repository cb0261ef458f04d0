//go:build unix

package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDecodePassesTheWholeSuite(t *testing.T) {
	t.Setenv("DECODER", program(t))
	for format, skipped := range map[string]int{"i8": 0, "packed": 1} {
		got := execute(t, "conform", "--exec", `"$DECODER" decode {in} -o {out}`, "--from", "symbols", "--to", "packets", "--format", format, "--jobs", "2", "--json")
		var report struct{ Passed, Failed, Skipped int }
		require.NoError(t, json.Unmarshal([]byte(got.stdout), &report), got.stderr)
		assert.Equal(t, []int{0, 84 - skipped, skipped}, []int{got.status, report.Passed, report.Skipped}, got.stdout)
	}
}

func TestConformFailsADecoderThatOnlyCopiesFrames(t *testing.T) {
	path := filepath.Join(t.TempDir(), "conform.xml")
	got := execute(t, "conform", "--exec", "cat", "--from", "frames", "--to", "frames", "--case", "baseline,rs-burst", "--junit", path)
	assert.Equal(t, 1, got.status)
	assert.Regexp(t, `(?s)^pass  baseline\nFAIL  rs-burst: .*not-corrected.*\nFAIL: from frames to frames, 1 passed, 1 failed, 0 skipped\n$`, got.stdout)
	xml, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Contains(t, string(xml), `tests="2" failures="1"`)
}

func TestConformRefusesBadUsage(t *testing.T) {
	for want, args := range map[string][]string{
		"name the decoder with --exec": {},
		"did you mean vcdus?":          {"--exec", "cat", "--from", "vcdu"},
		"nothing to decode":            {"--exec", "cat", "--from", "vcdus", "--to", "frames"},
		"must be above 0":              {"--exec", "cat", "--timeout", "0s"},
		"--skip: no case is named":     {"--exec", "cat", "--skip", "rs"},
		"cannot run the command":       {"--exec", "./no-such-decoder"},
	} {
		got := execute(t, append([]string{"conform"}, args...)...)
		assert.Equal(t, 2, got.status, want)
		assert.Contains(t, got.stderr, want)
	}
}
