package products

import (
	"slices"
	"strconv"
	"sync"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/format/eng"
)

// engineeringColumns follows each analog channel's data number with its value, such as cds_temp_degC.
var engineeringColumns = func() layout.Layout {
	columns := named("bps", "mro", "cmi", "msn")
	for _, f := range eng.Channels {
		columns = append(columns, f)
		if scale, analog := eng.Scales[f.Name]; analog {
			columns = append(columns, named(f.Name+"_"+scale.Unit)...)
		}
	}
	return columns
}()

var scaleCells = sync.OnceValue(func() map[eng.Scale]*[256]string {
	tables := map[eng.Scale]*[256]string{}
	for _, scale := range eng.Scales {
		if tables[scale] != nil {
			continue
		}
		tables[scale] = new([256]string)
		for dn := range tables[scale] {
			tables[scale][dn] = "," + strconv.FormatFloat(scale.Value(uint8(dn)), 'f', 3, 64)
		}
	}
	return tables
})

// commutation is all that decides which channels a frame holds.
type commutation struct {
	m     *eng.Map
	mro   bool
	index int
}

// maxPlans is enough for every frame of several maps, and bounds the memory for a run that loads thousands.
const maxPlans = 2048

func engineeringRow(w *sheetWriter, dst, stamp []byte, s *dataset.Set) []byte {
	id, field := eng.ParseEFID(s.Data), s.Data[len(s.Data)-eng.Size:]
	dst = appendFlag(appendNumber(append(dst, stamp...), int(id.Rate)), id.MRO)
	dst = appendNumber(appendNumber(dst, int(id.CMI)), int(id.MSN))

	key := commutation{w.maps.At(s.Time, id.Commutation), id.MRO, eng.Index(field)}
	w.unknownMap = w.unknownMap || key.m == nil
	if s.Estimated && key.index != int(s.Time.Reading().MOD91) {
		key.m = nil // one of the two is wrong, so nothing tells which channels the slots hold
	}
	p, ok := w.engineering[key]
	if !ok {
		if len(w.engineering) == maxPlans {
			clear(w.engineering)
		}
		p = newEngineeringPlan(key.m.Layout(key.index, key.mro))
		w.engineering[key] = p
	}
	return p.append(dst, field)
}

func newEngineeringPlan(fields layout.Layout) (p plan) {
	spans := map[string]layout.Span{}
	offset := fields.Bits()
	for _, f := range slices.Backward(fields) { // so that a packet in two slots is read from the first
		offset -= f.Size()
		spans[f.Name] = layout.Span{Offset: offset, Bits: f.Bits, Signed: f.Signed}
	}
	for _, f := range eng.Channels {
		span := spans[f.Name]
		p = p.add(cells{span: span, count: max(f.Count, 1)})
		if scale, analog := eng.Scales[f.Name]; analog {
			p = p.add(cells{span: span, count: 1, text: scaleCells()[scale]})
		}
	}
	return p
}
