package inspect

import (
	"slices"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/format/science"
)

// contentLayouts holds the layouts that a content may have. The size in a frame tells which, if any.
var contentLayouts = map[tdm.Content][]layout.Layout{
	tdm.UVS: {science.UVS}, tdm.HICEUV: {science.HIC}, tdm.SSIStatus: {science.SSIStatus}, tdm.PLS: {science.PLS},
	tdm.NIMSStatus: {science.NIMSStatus}, tdm.NIMS: {science.NIMSUnit}, tdm.PWSLow: {science.PWSLow},
	tdm.DDS: {science.DDS}, tdm.EPD: {science.EPD}, tdm.PPR: {science.PPR}, tdm.MAG: {science.MAG},
	tdm.AACS: {science.AACS, science.AACSPointing}, tdm.BurstSet: {science.BurstSet},
}

// ContentLayout returns the layout of a content of some size, or nil. For HICEUV it is that of HIC.
func ContentLayout(c tdm.Content, size int) layout.Layout {
	for _, l := range contentLayouts[c] {
		if l.Bytes() == size {
			return l
		}
	}
	return nil
}

// Repeated lists the contents whose fields each stand alone. Those of the others are pieces of one whole.
var Repeated = []tdm.Content{tdm.Imaging, tdm.ImagingParity, tdm.BurstSet}

func (w *walker) tdm(f *tdm.Format, src []byte) {
	w.header("", tdm.HeaderLayout, src)
	if w.headersOnly {
		return
	}
	h, _, _ := tdm.ParseHeader(src) // the caller has parsed it once already
	seen := map[tdm.Content]int{}
	for _, field := range f.Fields[1:] {
		c := field.Content
		switch {
		case c == tdm.Engineering:
			w.engineering("", h.Commutation, f.Part(src, c, 0))
		case slices.Contains(Repeated, c):
			w.content(numbered(c.String(), seen[c]), c, f.Part(src, c, seen[c]))
		case seen[c] == 0:
			w.content(c.String(), c, f.Gather(nil, src, c))
		}
		seen[c]++
	}
}

func (w *walker) content(name string, c tdm.Content, src []byte) {
	switch l := ContentLayout(c, len(src)); {
	case c == tdm.Dump:
		w.vcdu(name+".", src)
		w.raw(name+".pad", src[vcdu.Size:])
	case c == tdm.HICEUV && science.IsEUV(src):
		w.read(name+".", science.EUV, src)
	case l != nil:
		w.read(name+".", l, src)
	default:
		w.raw(name, src)
	}
}
