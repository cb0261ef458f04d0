package payload

import (
	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/format/science"
)

// Opening is the fields that start a data area which is not made of sets. Plain bytes may follow them.
type Opening struct {
	Fields layout.Layout
	// Whole means that the fields apply only to a data area of just their size.
	Whole bool
}

// StarWindowHead is what comes before a star window's pixels (GLL-3-280 §3.10.5.14.2).
var StarWindowHead = layout.Layout{
	{Name: "pixel", Bits: 16, Doc: "the window's first pixel"},
	{Name: "line", Bits: 16, Doc: "the window's first line"},
	{Name: "width", Bits: 8, Doc: "pixels in a line of the window"},
}

// Openings lists the alternatives of each type that has any.
var Openings = map[*packet.Type][]Opening{
	packet.HIC1: {{Fields: science.HICRealTime, Whole: true}},
	packet.SSI2: {{Fields: layout.Layout{{Name: "line_count", Bits: 16, Doc: "the line, from 0"}}}},
	packet.SSI3: {{Fields: SSI3Standard, Whole: true}, {Fields: SSI3Fast, Whole: true}},
	packet.OPN2: {{Fields: StarWindowHead}},
	packet.OPN4: {{Fields: StarWindowHead}},
}

// DataLayout returns the opening fields of a data area of the given size, or nil.
func DataLayout(t *packet.Type, size int) layout.Layout {
	for _, o := range Openings[t] {
		if n := o.Fields.Bytes(); size == n || size > n && !o.Whole {
			return o.Fields
		}
	}
	return nil
}
