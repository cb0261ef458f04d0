package dissector

import (
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/source"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/format/science"
)

// places is where a thing's bytes lie in a frame.
type places []struct{ offset, size int }

func (p places) add(offset, size int) places {
	if n := len(p) - 1; n >= 0 && p[n].offset+p[n].size == offset {
		p[n].size += size
		return p
	}
	return append(p, places{{offset, size}}...)
}

func (p places) String() string {
	var items []string
	for _, place := range p {
		items = append(items, fmt.Sprintf("{ %d, %d }", place.offset, place.size))
	}
	return inline(items...)
}

func (s *script) blob(group, name string) { s.blobs[group+name] = name }

func (s *script) frames() {
	s.blob("vcdu.", "data")
	s.local("vcdu_size", fmt.Sprint(vcdu.Size))
	s.local("vcdu_header", s.layout("vcdu.", vcdu.HeaderLayout))

	found := map[frame.Place]places{}
	for i := range frame.Size {
		whole := frame.Locate(i)
		whole.Offset = 0
		found[whole] = found[whole].add(i, 1)
	}
	list := func(part frame.Part, n int) string {
		var items []string
		for i := range n {
			items = append(items, found[frame.Place{Part: part, Index: i}].String())
		}
		return block(items...)
	}
	s.blob("frame.", "sync_marker")
	for word := range frame.Words {
		s.blob("frame.", fmt.Sprintf("parity_word_%d", word))
	}
	s.local("frame_number", s.layout("frame.", layout.Layout{{Name: "number", Bits: 8 * frame.NumberSize}}))
	s.local("transfer_frame", block(
		fmt.Sprintf("size = %d", frame.Size),
		"marker = "+found[frame.Place{Part: frame.PartMarker}].String(),
		"number = "+found[frame.Place{Part: frame.PartNumber}].String(),
		"vcdus = "+list(frame.PartVCDU, frame.VCDUs),
		"parity = "+list(frame.PartParity, frame.Words),
	))
}

// owners gives the source under whose name a content's fields are filtered, as they are in packets.
var owners = map[tdm.Content]source.ID{
	tdm.UVS: source.UVS, tdm.HICEUV: source.HIC, tdm.SSIStatus: source.SSI, tdm.PLS: source.PLS,
	tdm.NIMSStatus: source.NIMS, tdm.NIMS: source.NIMS, tdm.PWSLow: source.PWS, tdm.DDS: source.DDS,
	tdm.EPD: source.EPD, tdm.PPR: source.PPR, tdm.MAG: source.MAG, tdm.AACS: source.AACS, tdm.BurstSet: source.PPR,
}

func (s *script) tdm() {
	s.blob("tdm.", "pad")
	s.local("tdm_sync", fmt.Sprintf("0x%08X", tdm.Sync))
	s.local("euv_mark", fmt.Sprint(science.EUVMark))
	s.local("tdm_header", s.layout("tdm.", tdm.HeaderLayout))
	var formats []string
	for _, f := range tdm.Formats {
		items := append([]string{fmt.Sprintf("name = %q, size = %d", f.Name, f.Size())}, s.contents(f)...)
		formats = append(formats, fmt.Sprintf("[%d] = %s", f.ID, block(items...)))
	}
	s.local("tdm_formats", block(formats...))
}

// contents lists what a format carries. The pieces of one whole are gathered at the first of them.
func (s *script) contents(f *tdm.Format) (items []string) {
	var contents []tdm.Content
	var pieces []places
	offset := tdm.HeaderSize
	for _, field := range f.Fields[1:] {
		i := slices.Index(contents, field.Content)
		if i < 0 || slices.Contains(inspect.Repeated, field.Content) {
			i, contents, pieces = len(contents), append(contents, field.Content), append(pieces, nil)
		}
		pieces[i] = pieces[i].add(offset, field.Bits/8)
		offset += field.Bits / 8
	}
	for i, c := range contents {
		size := 0
		for _, piece := range pieces[i] {
			size += piece.size
		}
		item := []string{fmt.Sprintf("name = %q, places = %s", c, pieces[i])}
		if l := inspect.ContentLayout(c, size); l != nil {
			item = append(item, "layout = "+s.layout(groupOf(owners[c]), l))
		} else if c != tdm.Engineering && c != tdm.Dump {
			s.blob("tdm.", c.String())
		}
		if c == tdm.HICEUV {
			item = append(item, "euv = "+s.layout(groupOf(source.EUV), science.EUV))
		}
		items = append(items, inline(item...))
	}
	return items
}
