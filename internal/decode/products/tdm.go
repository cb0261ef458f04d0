package products

import (
	"context"
	"fmt"
	"io"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/internal/decode/dataset"
	"github.com/gllcds/gllcds/internal/decode/decom"
)

// AddTDM takes the next bytes of TDM telemetry. They wait in a spool until Close.
func (w *Writer) AddTDM(bytes []byte) error {
	w.tdm.write(bytes)
	if w.files.err != nil || w.reader == nil && w.vcdus == nil && w.packets == nil {
		return w.files.err
	}
	return w.tdmBits.Append(bytes)
}

func (w *Writer) readTDM(ctx context.Context, sink decom.Sink) (decom.Summary, error) {
	return decom.Read(ctx, io.NewSectionReader(&w.tdmBits, 0, w.tdmBits.Len()), sink)
}

// dumps is the VCDUs that were dumped to tape, and what has come of them.
type dumps struct {
	received map[vcdu.Header]bool // by home channel and sequence number
	// What LPB brings has had no parity to pass, so it is kept apart from vcdus.bin and packets.bin.
	vcdus, packets *file
	reading        bool
}

// isNew notes a dumped VCDU, and reports whether it comes for the first time.
func (d *dumps) isNew(h vcdu.Header) bool {
	key := vcdu.Header{VCID: h.VCID.Home(), Sequence: h.Sequence}
	if d.received == nil {
		d.received = map[vcdu.Header]bool{}
	}
	defer func() { d.received[key] = true }()
	return !d.received[key]
}

// takeDumps joins the VCDUs of BDT frames to those of the transfer frames.
func (w *Writer) takeDumps(ctx context.Context) error {
	d := &w.dumps
	open := func(like *file, l layer.Layer) *file {
		if like == nil {
			return nil
		}
		return w.files.open(dumpPrefix + l.File())
	}
	s, err := w.readTDM(ctx, decom.Sink{VCDU: func(v *vcdu.VCDU) {
		h := v.Header()
		if home := h.VCID.Home(); home == packet.PriorityChannel || home == packet.FillChannel {
			w.warn(fmt.Errorf("a BDT frame is passed over: channel %d is never dumped", h.VCID))
			return
		}
		if !d.reading {
			d.reading, d.vcdus, d.packets = true, open(w.vcdus, layer.VCDUs), open(w.packets, layer.Packets)
		}
		d.vcdus.write(v[:])
		if w.summary.DumpedVCDUs++; !d.isNew(h) {
			return
		}
		if err := w.extractor.Add(v); err != nil {
			w.warn(err)
		}
	}})
	if s.Noisy && w.reader != nil {
		w.reader.Distrust()
	}
	w.summary.TDMFrames, w.summary.CutTDMFrames = s.Whole, s.Cut
	if cut := s.Err(); cut != nil {
		w.warn(cut)
	}
	return err
}

func (w *Writer) addDumpedPacket(place vcdu.Place, bytes []byte) {
	if w.dumps.packets.write(bytes); w.reader != nil {
		w.reader.AddUnprotected(place, bytes)
	}
}

// takeTDM writes the rows and pictures of the TDM frames, after those of the packets.
func (w *Writer) takeTDM(ctx context.Context) error {
	var sink decom.Sink
	if w.sheets != nil {
		sink.Set = func(s *dataset.Set, carrier *tdm.Format) {
			w.count(s)
			w.sheets.add(s, carrier.Name)
		}
	}
	if w.images != nil {
		sink.Picture = w.images.addRecorded
	}
	_, err := w.readTDM(ctx, sink)
	return err
}
