package products

import (
	"image"

	"github.com/gllcds/gllcds/codec/barc"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/internal/files/vicar"
	"github.com/gllcds/gllcds/internal/format/payload"
)

// A label is what a picture's VICAR file says of it.
type label struct {
	time     *sclk.Time // of its first line, if that is known
	format   string
	encoding string
	q        int // 0 if it has none
	guessed  bool
	arrived  []bool // by line, and false for one that is there only in part
}

// file returns the picture as VICAR. The items have the names of flight labels, where those have one.
func (l *label) file(picture *image.Gray) []byte {
	items := []vicar.Item{vicar.Text("MISSION", "GALILEO"), vicar.Text("SENSOR", "SSI")}
	if l.time != nil {
		clock := l.time.Reading()
		items = append(items, vicar.Text("SCLK", l.time.String()), vicar.Numbers("RIM", int(clock.RIM)),
			vicar.Numbers("MOD91", int(clock.MOD91)), vicar.Numbers("MOD10", int(clock.MOD10)), vicar.Numbers("MOD8", int(clock.MOD8)))
	}
	if l.format != "" {
		items = append(items, vicar.Text("TLMFMT", l.format))
	}
	items = append(items, vicar.Text("ENCODING_TYPE", l.encoding))
	if l.q > 0 {
		items = append(items, vicar.Numbers("QUANTIZATION_STEP_SIZE", l.q), vicar.Numbers("Q", l.q),
			vicar.Text("Q_SOURCE", map[bool]string{false: "PLAYBACK TABLE", true: "GUESS"}[l.guessed]))
	}
	var missing int
	var ranges []int
	for i, arrived := range l.arrived {
		if arrived {
			continue
		}
		if missing++; i == 0 || l.arrived[i-1] {
			ranges = append(ranges, i+1, 0)
		}
		ranges[len(ranges)-1] = i + 1
	}
	if items = append(items, vicar.Numbers("MISSING_LINES", missing)); missing > 0 {
		items = append(items, vicar.Numbers("MISSING_LINE_RANGES", ranges...))
	}
	return vicar.Append(nil, picture, "GLLCDS", items...)
}

// linesOfSSI2 tells which lines the data areas hold, of at least so many.
func linesOfSSI2(areas [][]byte, lines int) []bool {
	arrived := make([]bool, lines)
	var pixels [barc.Pixels]byte
	for _, area := range areas {
		if line, compressed, err := payload.ParseSSI2(area); err == nil && line <= lines {
			_, err = barc.Decode(pixels[:0], compressed)
			arrived[line-1] = err == nil
		}
	}
	return arrived
}
