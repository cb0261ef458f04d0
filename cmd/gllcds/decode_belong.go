package main

import (
	"strings"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/run/manifest"
)

// foreignManifest returns a warning if the decoded frames, or the channel's log
// beside one of the inputs, show that the manifest is that of another run.
func foreignManifest(m *manifest.Manifest, seen *manifest.Witness, inputs ...string) []string {
	warn := func(evidence string) []string {
		return []string{"the manifest is not this capture's, so pictures and tables may be wrong: " + evidence + ". Name the right run.json with --manifest"}
	}
	if m == nil {
		return nil
	}
	if seen.Foreign > 0 {
		return warn("its run did not send " + phrase.Count(seen.Foreign, "frame") + " of those decoded")
	}
	symbols, low := m.Files[layer.Symbols.File()].SHA256, m.Files[manifest.LowRateFile]
	for _, input := range inputs {
		// A recording's log is named after its stem.
		for _, base := range []string{input, strings.TrimSuffix(strings.TrimSuffix(input, ".sigmf-data"), ".sigmf-meta")} {
			log, err := channel.ReadLog(base + channel.LogSuffix)
			if err == nil && log.Contradicts(m.Totals.Symbols, symbols) && log.Contradicts(8*low.Bytes, low.SHA256) {
				return warn(base + channel.LogSuffix + " was made from another run")
			}
		}
	}
	return nil
}
