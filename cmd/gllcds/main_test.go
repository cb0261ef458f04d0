package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
)

type outcome struct {
	status         int
	stdout, stderr string
}

// execute runs a command line in this process.
func execute(tb testing.TB, args ...string) outcome {
	tb.Helper()
	return executeWithInput(tb, "", args...)
}

func executeWithInput(tb testing.TB, stdin string, args ...string) outcome {
	tb.Helper()
	var stdout, stderr strings.Builder
	status := dispatch(tb.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func TestEveryCommandsHelpHasAnExample(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		assert.Contains(t, cmd.Example, cmd.CommandPath())
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(newRoot())
}

func TestVersionIsPrinted(t *testing.T) {
	got := execute(t, "--version")
	assert.Equal(t, 0, got.status)
	assert.Regexp(t, `^gllcds version \S+`, got.stdout)
}

func TestBadUsageExitsWithStatus2(t *testing.T) {
	got := execute(t, "--no-such-flag")
	assert.Equal(t, outcome{2, "", "unknown flag: --no-such-flag (see gllcds --help)\n"}, got)
}
