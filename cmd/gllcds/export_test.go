package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAnExportGoesToAFileOrToStandardOutputAlike(t *testing.T) {
	run := filepath.Join(t.TempDir(), "out")
	require.Equal(t, 0, execute(t, "run", "one-picture", "-o", run, "--only", "vcdus").status)
	for start, args := range map[string][]string{
		"<?xml":            {"export", "xtce"},
		"-- Galileo":       {"export", "dissector"},
		"# Formats":        {"export", "formats"},
		"\xd4\xc3\xb2\xa1": {"export", "pcap", run, "--layer", "VCDUs"},
	} {
		piped := execute(t, args...)
		require.Equal(t, 0, piped.status, piped.stderr)
		assert.True(t, strings.HasPrefix(piped.stdout, start), args)

		path := filepath.Join(t.TempDir(), "export")
		require.Equal(t, outcome{}, execute(t, append(args, "-o", path)...))
		saved, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, piped.stdout, string(saved), args)
	}
}

func TestADescriptionTakesTheMapsOfTheRunNamed(t *testing.T) {
	run := filepath.Join(t.TempDir(), "out")
	scenario := "duration = \"1m\"\nmap = [{cmi = 3, packets = [" + strings.Repeat(`["radio", "power"],`, 9) + "]}]\n" +
		`command = [{at = "0s", op = "6TMCHG", mode = "ESS"}]`
	require.Equal(t, 0, executeWithInput(t, scenario, "run", "-", "-o", run, "--only", "tdm").status)
	const slot = `{ "radio", "power" }`
	assert.Equal(t, 0, strings.Count(execute(t, "export", "dissector").stdout, slot))
	assert.Equal(t, 9, strings.Count(execute(t, "export", "dissector", "--manifest", filepath.Join(run, "run.json")).stdout, slot))
}

func TestAFailedExportSaysWhyAndLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "frames.bin"), []byte("short"), 0o666))
	for want, args := range map[string][]string{
		"say what to export: dissector, formats, pcap, schema, xtce": {},
		`cannot export "xcte" (did you mean xtce?)`:                  {"xcte"},
		"(did you mean frames?)":                                     {"pcap", dir, "--layer", "frame"},
		"has no packets.bin":                                         {"pcap", dir},
		"is not a folder":                                            {"pcap", filepath.Join(dir, "frames.bin")},
		"frames.bin, byte 0: the file ends after 5 of 2048 bytes":    {"pcap", dir, "--layer", "frames"},
		"not the manifest of a run":                                  {"xtce", "--manifest", filepath.Join(dir, "frames.bin")},
	} {
		got := execute(t, append([]string{"export", "-o", filepath.Join(dir, "result")}, args...)...)
		assert.Equal(t, 2, got.status, want)
		assert.Contains(t, got.stderr, want)
	}
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, left, 1)
}
