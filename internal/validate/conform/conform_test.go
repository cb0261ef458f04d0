package conform

import (
	"context"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/validate/vectors"
)

var extraction = Task{From: layer.VCDUs, To: layer.Packets}

func casesNamed(t *testing.T, patterns ...string) []vectors.Case {
	t.Helper()
	cases, err := vectors.Select(patterns...)
	require.NoError(t, err)
	return cases
}

func TestResultsComeInOrderAndSayWhy(t *testing.T) {
	d := ours()
	dropping(func(h vcdu.Header, _ []byte) bool { return h.Pointer == vcdu.NoStart })(d)
	var text, xml strings.Builder
	report, err := Suite{
		Task: extraction, Jobs: 4, Done: Printer(&text),
		Cases: casesNamed(t, "baseline", "rs-burst", "pointer-0", "pointer-511", "fill"), Skip: casesNamed(t, "pointer-0"),
	}.Run(t.Context(), d.decode)
	require.NoError(t, err)
	assert.Equal(t, `pass  baseline
skip  pointer-0 (as asked)
FAIL  pointer-511: 11 of 12 packets right, 1 lost
      the case: a packet spans three VCDUs, and none starts in the second
      likely cause: pointer-511 (1): packets that span three VCDUs are lost. Pointer 511 means that all 442 bytes carry on a packet
      lost: NIMS1 packet 1 (index 5)
pass  fill
`, text.String())
	assert.Equal(t, "FAIL: from vcdus to packets, 2 passed, 1 failed, 1 skipped", report.String())
	require.NoError(t, report.WriteJUnit(&xml))
	assert.Contains(t, xml.String(), `tests="4" failures="1" errors="0" skipped="1"`)
}

func TestTheSameCrashIsExplainedOnce(t *testing.T) {
	var text strings.Builder
	_, err := Suite{Task: extraction, Cases: casesNamed(t, "baseline", "fill"), Done: Printer(&text)}.Run(t.Context(),
		func(context.Context, Task, []byte) ([]byte, error) { return nil, &Failure{"it crashed", "oops"} })
	require.NoError(t, err)
	assert.Equal(t, "FAIL  baseline: it crashed\n      the case: clean frames with one packet in each VCDU\n      stderr: oops\nFAIL  fill: likewise\n", text.String())
}

func TestADecoderThatWritesNothingPassesOnlyOnNoise(t *testing.T) {
	report, err := Suite{Task: Task{layer.Symbols, layer.Packets, symbol.I8}, Cases: vectors.Cases}.Run(t.Context(),
		func(context.Context, Task, []byte) ([]byte, error) { return nil, nil })
	require.NoError(t, err)
	assert.Equal(t, 1, report.Passed)
	assert.Equal(t, "long-noise-only", report.Cases[slices.IndexFunc(report.Cases, func(r Result) bool { return r.Status == Passed })].Name)
}

func TestARunThatCanShowNothingIsRefused(t *testing.T) {
	for want, s := range map[string]Suite{
		"nothing to decode from vcdus to frames": {Task: Task{From: layer.VCDUs, To: layer.Frames}, Cases: vectors.Cases},
		"nothing to decode from vcdus to vcdus":  {Task: Task{From: layer.VCDUs, To: layer.VCDUs}, Cases: vectors.Cases},
		"none of the chosen cases":               {Task: extraction, Cases: casesNamed(t, "rs-*", "fill"), Skip: casesNamed(t, "fill")},
	} {
		_, err := s.Run(t.Context(), ours().decode)
		assert.ErrorContains(t, err, want)
	}
}

func TestAnErrorThatIsNoFailureEndsTheRun(t *testing.T) {
	calls := 0
	_, err := Suite{Task: extraction, Cases: vectors.Cases}.Run(t.Context(), func(context.Context, Task, []byte) ([]byte, error) {
		calls++
		return nil, io.ErrClosedPipe
	})
	assert.ErrorIs(t, err, io.ErrClosedPipe)
	assert.Equal(t, 1, calls)
}
