// Package layer names the stages at which telemetry can be stored, sent and judged.
package layer

import (
	"fmt"
	"strings"

	"github.com/gllcds/gllcds/internal/messages/phrase"
	"github.com/gllcds/gllcds/internal/messages/suggest"
)

// Layer is a stage of the downlink. Its name is also the stem of its file in a run's folder.
type Layer string

// The layers. The first four follow from each other in this order. TDM is the time-division
// multiplexed frames that the spacecraft sends in place of transfer frames, and records on tape.
const (
	Symbols Layer = "symbols"
	Frames  Layer = "frames"
	VCDUs   Layer = "vcdus"
	Packets Layer = "packets"
	TDM     Layer = "tdm"
)

var nouns = map[Layer]string{Symbols: "symbol", Frames: "frame", VCDUs: "VCDU", Packets: "packet", TDM: "TDM frame"}

// Parse finds a layer among those allowed, ignoring case.
func Parse(name string, allowed ...Layer) (Layer, error) {
	for _, l := range allowed {
		if strings.EqualFold(strings.TrimSpace(name), string(l)) {
			return l, nil
		}
	}
	return "", fmt.Errorf("%q is not %s%s", name, phrase.Or(allowed), suggest.Hint(name, allowed))
}

// Noun returns the word for one unit of the layer.
func (l Layer) Noun() string { return nouns[l] }

// Count returns a phrase such as "1 frame" or "8 VCDUs".
func (l Layer) Count(n int64) string { return phrase.Count(n, l.Noun()) }

// File returns the name of the layer's file in a run's folder.
func (l Layer) File() string { return string(l) + ".bin" }
