// Package ontape describes what the record formats hold beyond their fields: the units that are
// spread over several frames, and the markers at the ends of a track (GLL-3-280 §3.9.4, §3.9.5).
package ontape

import (
	"slices"

	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
)

// BurstFrames is how many BPT frames fill the 12K buffer, and are written together (GLL-3-280 §3.8.3.1).
const BurstFrames = 38

// CarriesLowRate reports whether the format holds the low-rate science of
// LPW, in place or embedded.
func CarriesLowRate(f *tdm.Format) bool { return f.Has(tdm.EPD) || f.Has(tdm.EmbeddedLPW) }

// MarkerFrames is how many EOTR or BOTR frames mark one end of a track.
const MarkerFrames = 4

// Marker returns frame n, from 1, of an EOTR or BOTR run (GLL-3-280 §3.9.4G, §3.9.4H).
func Marker(f *tdm.Format, n int) []byte {
	const fill = 0xAA
	frame := slices.Repeat([]byte{fill}, f.Size())
	tdm.Header{Record: f.ID, Clock: sclk.Reading{RIM: fill<<16 | fill<<8 | uint32(n), MOD91: fill, MOD10: fill, MOD8: fill}}.Put(frame)
	return frame
}
