package main

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBERShardsMergeFromFilesAndStandardInput(t *testing.T) {
	t.Chdir(t.TempDir())
	ber := func(args string) outcome {
		return execute(t, strings.Fields("ber --decoder viterbi7 --ebn0 1:2:1 --frames 50 "+args)...)
	}
	assert.Contains(t, ber("--shard 1/2 -o one.csv").stdout, "95% interval")
	merged := executeWithInput(t, "\uFEFF"+ber("--shard 2/2").stdout, "ber", "merge", "one.csv", "-", "--plot", "curve.svg")
	assert.Equal(t, ber(""), merged)
	plot, err := os.ReadFile("curve.svg")
	require.NoError(t, err)
	assert.Contains(t, string(plot), "Viterbi (7,1/2)")

	assert.Contains(t, execute(t, "ber", "merge", "one.csv").stderr, "shards are missing: 1 dB has only 1 of 2")
	assert.Contains(t, execute(t, "ber", "merge", "one.csv", "one.csv").stderr, "one.csv: viterbi7 at 1 dB: shards")
}

func TestBERRefusesBadUsageBeforeItMeasures(t *testing.T) {
	t.Chdir(t.TempDir())
	for args, want := range map[string]string{
		"":                             "--ebn0 is missing",
		"--ebn0 1:0:1":                 "FROM:TO:STEP",
		"--ebn0 0 --frames 0":          "between 1 and",
		"--ebn0 0 --shard 0/2":         "from 1 to N",
		"--ebn0 0 --decoder viterbi":   "did you mean viterbi7?",
		"--ebn0 0 -o a --plot a.gif":   ".svg, .png or .pdf",
		"--ebn0 0 -o absent/curve.csv": "cannot write",
		"merge":                        "FILE is missing",
	} {
		got := execute(t, strings.Fields("ber "+args)...)
		assert.Equal(t, 2, got.status, args)
		assert.Contains(t, got.stderr, want, args)
	}
	left, err := os.ReadDir(".")
	require.NoError(t, err)
	assert.Empty(t, left)
}
