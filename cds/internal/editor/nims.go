package editor

import (
	"github.com/gllcds/gllcds/cds/internal/store"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/internal/format/ontape"
	"github.com/gllcds/gllcds/internal/format/payload"
)

// nimsFID tells the record rate. It is 0 for the formats that hold the full stream (GLL-3-280 §3.10.5.8).
var nimsFID = map[*tdm.Format]uint8{tdm.LPU: 4, tdm.LNR: 8}

// nims rebuilds mirror scans from the recorded stream, and hands them to the writer of subpackets.
type nims struct {
	writer *payload.NIMSWriter
	scans  ontape.Scans
}

func newNIMS(o *output) editor {
	fid := nimsFID[o.packets.From[0]]
	return &nims{
		writer: payload.NewNIMSWriter(o.packets.Plain != nil, o.Table.NIMSEdit, func(at sclk.Time, first bool, data []byte) {
			o.make(store.Draft{Type: o.packets, FID: fid, Time: at, First: first, Data: data})
		}),
	}
}

func (n *nims) take(r record) { n.scans.Add(r.format, r.time, r.bytes, n.writer.Add) }

func (n *nims) close() { n.writer.Close() }
