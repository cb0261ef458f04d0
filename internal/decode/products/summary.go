package products

import (
	"fmt"
	"strings"

	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/messages/phrase"
)

// Summary counts what the frames held.
type Summary struct {
	VCDUs   [vcdu.Channels]int64  `json:"vcdus"` // by channel
	Packets map[packet.Name]int64 `json:"packets"`
	// Fragments counts pieces of packets whose other bytes never came.
	Fragments int64 `json:"fragments"`
	// Sets counts the data sets, and Estimated those whose time the packets do not prove.
	// Both are 0 unless pictures or CSV files are asked for.
	Sets      int64 `json:"data_sets"`
	Estimated int64 `json:"estimated_times"`
	Pictures  int   `json:"pictures"`
	// TDMFrames counts the whole TDM frames, CutTDMFrames the others, and DumpedVCDUs the VCDUs in them.
	// All are 0 unless something is asked for that TDM frames can hold.
	TDMFrames    int64 `json:"tdm_frames"`
	CutTDMFrames int64 `json:"cut_tdm_frames"`
	DumpedVCDUs  int64 `json:"dumped_vcdus"`
	// Warnings are sentences for the user about data that was passed over or guessed at.
	Warnings []string `json:"warnings,omitempty"`
}

// maxWarnings keeps a damaged stream from burying the summary.
const maxWarnings = 10

func (w *Writer) warn(err error) {
	if w.warnings++; w.warnings <= maxWarnings {
		w.summary.Warnings = append(w.summary.Warnings, strings.ReplaceAll(err.Error(), "\n", "; "))
	}
}

func (w *Writer) summarise() Summary {
	s := w.summary
	s.Fragments, s.Packets = w.extractor.Fragments(), map[packet.Name]int64{}
	for apid, n := range w.byAPID {
		if n > 0 {
			s.Packets[packet.APID(apid).Type().Name] = n
		}
	}
	if w.images != nil {
		s.Pictures = w.images.written
	}

	const remedy = ": name the run's run.json with --manifest"
	if more := w.warnings - maxWarnings; more > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%d more like these are left out", more))
	}
	if w.images != nil && w.images.guessed > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf(
			"no playback table gives the Q of %s, so the brightness may be wrong"+remedy, phrase.Count(w.images.guessed, "picture")))
	}
	if w.sheets != nil && w.sheets.unknownMap {
		s.Warnings = append(s.Warnings, "a commutation map was changed on board, so eng.csv lacks its variable channels"+remedy)
	}
	return s
}
