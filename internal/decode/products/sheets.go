package products

import (
	"slices"

	"github.com/gllcds/gllcds/format/layout"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/format/science"
)

// sheet is one CSV file.
type sheet struct {
	name  string
	types []*packet.Type // a Rice type goes with its plain twin
	// columns follow sclk, seconds, estimated and type.
	columns layout.Layout
	// parts are the layouts of sets that have only some of the columns. A set's size tells which it has.
	parts []layout.Layout
	index int // in sheets
	// rows appends a set's rows, each of which starts with stamp. If it is nil,
	// there is one row, of the set's own fields.
	rows func(w *sheetWriter, dst, stamp []byte, s *dataset.Set) []byte
}

func of(types ...*packet.Type) []*packet.Type { return types }

func named(names ...string) (l layout.Layout) {
	for _, name := range names {
		l = append(l, layout.Field{Name: name})
	}
	return l
}

func row(name string, count int) layout.Layout {
	return layout.Layout{{Name: name, Bits: 8, Count: count}}
}

// epdStatus is the bytes that open an event packet (GLL-3-280 §3.10.5.4.1.2).
const epdStatus = 5

var (
	longerEPD = science.EPDMaps[1]
	epdEvents = &sheet{name: "epd-events", columns: slices.Concat(row("status", epdStatus), row("event", longerEPD.Event-epdStatus))}

	aacsColumns = slices.Concat(science.AACSRealTime, science.AACS[len(science.AACSPointing):])
	sumColumns  = slices.Concat(named("end"), science.Sum)
	scanColumns = slices.Concat(named("mirror_down", "error", "detector"), row("position", science.NIMSPositions))
	starColumns = slices.Concat(payload.StarWindowHead, row("grey", packet.MaxData-payload.StarWindowHead.Bytes()))
)

// sheets lists every file. PWH1 has none: as text, the fill would outweigh all the rest.
var sheets = []*sheet{
	{name: "eng", types: of(packet.ENG1, packet.ENG2), columns: engineeringColumns, rows: engineeringRow},
	{name: "aacs", types: of(packet.AACS1, packet.AACS2, packet.AACS4), columns: aacsColumns, parts: []layout.Layout{science.AACSRealTime, science.AACSPointing, science.AACS}},
	{name: "dds", types: of(packet.DDS1, packet.DDS2, packet.DDS3), columns: science.DDS},
	{name: "epd", types: of(packet.EPD2, packet.EPD3), columns: science.EPD},
	{name: "epd-rates", types: of(packet.EPD1), columns: row("rate", longerEPD.Rate)},
	epdEvents,
	{name: "euv", types: of(packet.EUV2), columns: science.EUV},
	{name: "euv-sums", types: of(packet.EUV1), columns: sumColumns, rows: sumRow},
	{name: "hic", types: of(packet.HIC2, packet.HIC3), columns: science.HIC},
	{name: "hic-sums", types: of(packet.HIC1), columns: science.HICRealTime},
	{name: "mag", types: of(packet.MAG1, packet.MAG2, packet.MAG4), columns: science.MAG, parts: []layout.Layout{science.MAG[1:4]}},
	{name: "nims", types: of(packet.NIMS2, packet.NIMS3, packet.NIMS4), columns: scanColumns, rows: scanRows},
	{name: "nims-real-time", types: of(packet.NIMS1), columns: named("data"), rows: hexRow},
	{name: "pls", types: of(packet.PLS2, packet.PLS4), columns: science.PLS},
	{name: "pls-real-time", types: of(packet.PLS1), columns: science.PLSRealTime},
	{name: "ppr", types: of(packet.PPR1), columns: science.PPR},
	{name: "ppr-bursts", types: of(packet.PPR3), columns: science.BurstSet},
	{name: "pws", types: of(packet.PWL3, packet.PWL4), columns: science.PWSLow},
	{name: "pws-spectra", types: of(packet.PWL1, packet.PWL2), columns: slices.Concat(named("sweep"), row("channel", science.PWSChannels)), rows: sweepRows},
	{name: "pws-waveform", types: of(packet.PWH2, packet.PWH3, packet.PWH4, packet.PWH5), columns: named("samples"), rows: hexRow},
	{name: "ssi", types: of(packet.SSI3), columns: slices.Concat(named("image_number"), payload.SSI3Standard), rows: housekeepingRow},
	{name: "opnav-limbs", types: of(packet.OPN1, packet.OPN3), columns: payload.LimbSetLayout},
	{name: "opnav-stars", types: of(packet.OPN2, packet.OPN4), columns: starColumns},
	{name: "uvs", types: of(packet.UVS2), columns: science.UVS},
	{name: "uvs-sums", types: of(packet.UVS1), columns: sumColumns, rows: sumRow},
}

var sheetByAPID = func() (table [128]*sheet) {
	for i, s := range sheets {
		s.index = i
		for _, t := range s.types {
			table[t.APID] = s
		}
	}
	return table
}()

// sheetOf returns the file that a set belongs in, or nil.
func sheetOf(s *dataset.Set) *sheet {
	if s.Type == packet.EPD1 && len(s.Data) <= longerEPD.Event {
		return epdEvents
	}
	return sheetByAPID[s.Type.Counter().APID]
}

var standardPlan, fastPlan = newPlan(payload.SSI3Standard, payload.SSI3Standard), newPlan(payload.SSI3Standard, payload.SSI3Fast)

func housekeepingRow(_ *sheetWriter, dst, stamp []byte, s *dataset.Set) []byte {
	if dst = appendNumber(append(dst, stamp...), int(s.FID)); len(s.Data) == payload.SSI3Fast.Bytes() {
		return fastPlan.append(dst, s.Data)
	}
	return standardPlan.append(dst, s.Data)
}

func hexRow(_ *sheetWriter, dst, stamp []byte, s *dataset.Set) []byte {
	return appendHex(append(dst, stamp...), s.Data)
}

// sumRow leaves empty each sum of which a byte was lost.
func sumRow(_ *sheetWriter, dst, stamp []byte, s *dataset.Set) []byte {
	dst = s.End.Append(append(append(dst, stamp...), ','))
	eighth := len(s.Data) / 8
	for at := 0; at < len(s.Data); at += 2 {
		if s.Missing != 0 && s.Missing&(1<<(at/eighth)|1<<((at+1)/eighth)) != 0 {
			dst = append(dst, ',')
		} else {
			dst = appendNumber(dst, int(s.Data[at])<<8|int(s.Data[at+1]))
		}
	}
	return dst
}

func sweepRows(_ *sheetWriter, dst, stamp []byte, s *dataset.Set) []byte {
	for i := range len(s.Data) / science.PWSChannels {
		dst = appendNumber(append(dst, stamp...), i+1)
		dst = appendBytes(dst, s.Data[i*science.PWSChannels:][:science.PWSChannels])
	}
	return dst
}

// scanRows gives a row to each detector that editing kept.
func scanRows(_ *sheetWriter, dst, stamp []byte, s *dataset.Set) []byte {
	stamp = appendNumber(appendFlag(stamp, s.Scan.MirrorDown), int(s.Scan.Error))
	for d := range s.Scan.Samples {
		if s.Scan.Detectors&science.Detector(d+1) == 0 {
			continue
		}
		dst = appendNumber(append(dst, stamp...), d+1)
		for position, sample := range &s.Scan.Samples[d] {
			if payload.KeepsPosition(s.Scan.RTIMask, position) {
				dst = appendNumber(dst, int(sample))
			} else {
				dst = append(dst, ',')
			}
		}
	}
	return dst
}
