package editor

import (
	"github.com/gllcds/gllcds/cds/internal/store"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/ontape"
	"github.com/gllcds/gllcds/internal/format/payload"
	"github.com/gllcds/gllcds/internal/format/science"
)

// nimsFID tells the record rate. It is 0 for the formats that hold the full stream (GLL-3-280 §3.10.5.8).
var nimsFID = map[*tdm.Format]uint8{tdm.LPU: 4, tdm.LNR: 8}

// nims rebuilds mirror scans from the recorded stream, and hands them to the writer of subpackets.
type nims struct {
	writer    *payload.NIMSWriter
	assembler ontape.Assembler
	from      sclk.Time // of the scan under way
	bytes     []byte
	scan      science.NIMSHalf
}

func newNIMS(o *output) editor {
	fid := nimsFID[o.packets.From[0]]
	return &nims{
		assembler: ontape.Assembler{Content: tdm.NIMS},
		writer: payload.NewNIMSWriter(o.packets.Plain != nil, o.Table.NIMSEdit, func(at sclk.Time, first bool, data []byte) {
			o.make(store.Draft{Type: o.packets, FID: fid, Time: at, First: first, Data: data})
		}),
	}
}

func (n *nims) take(r record) {
	if r.format.Period() == sclk.MinorFrame {
		n.bytes = r.format.Gather(n.bytes[:0], r.bytes, tdm.NIMS)
		for half := range 2 {
			n.scan.ParseCut(n.bytes, half)
			n.writer.Add(r.time.Add(sclk.Duration(half)*sclk.HalfFrame), &n.scan)
		}
		return
	}
	t, unit := n.assembler.Add(r.format, r.time, r.bytes)
	if unit == nil {
		return
	}
	if t == t.Floor(sclk.HalfFrame) {
		n.from, n.bytes = t, n.bytes[:0]
	}
	if t != n.from.Add(sclk.Duration(len(n.bytes)/science.NIMSUnitSize)*sclk.RTI) {
		return // a unit of this scan is missing
	}
	if n.bytes = append(n.bytes, unit...); len(n.bytes) == science.NIMSScanRTIs*science.NIMSUnitSize {
		n.scan.Parse(n.bytes)
		n.writer.Add(n.from, &n.scan)
	}
}

func (n *nims) close() { n.writer.Close() }
