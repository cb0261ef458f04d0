package live

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/sclk"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/export/framing"
	"github.com/gllcds/gllcds/internal/export/stream"
	"github.com/gllcds/gllcds/internal/files/symbol"
	"github.com/gllcds/gllcds/internal/run/trace"
)

// Layers lists what can be streamed.
var Layers = []layer.Layer{layer.Symbols, layer.Frames, layer.VCDUs, layer.Packets, layer.TDM}

// Formats lists the forms that streamed symbols can take.
var Formats = []symbol.Format{symbol.Packed, symbol.U8, symbol.I8, symbol.F32}

// blockSize is the most bytes in a unit of symbols. It fits an Ethernet frame.
const blockSize = 1024

// piece is a unit whose last bit is sent at end, or packed symbols that are sent evenly from start.
type piece struct {
	start, end sclk.Time
	data       []byte
}

// outbox holds what the spacecraft has sent of a layer until it is due. That matters
// at the end of a run, when the frame under way is finished in one go.
type outbox struct {
	pieces []piece
	forms  [][]byte           // for symbols: what each packed byte becomes
	flat   *framing.Flattener // nil unless packets are to be flattened
	framer framing.Framer
	hub    *stream.Hub
	err    error // of the first packet that could not be flattened
}

func newOutbox(ctx context.Context, l layer.Layer, format symbol.Format) (*outbox, error) {
	if l != layer.Symbols {
		return &outbox{}, nil
	}
	if !slices.Contains(Formats, format) {
		return nil, fmt.Errorf("a stream's symbols are one of %v, not %s: pipe them through gllcds channel", Formats, format)
	}
	var packed [256]byte
	for i := range packed {
		packed[i] = byte(i)
	}
	clean, err := channel.New(channel.Source{}, channel.Options{Format: channel.Format(format)})
	if err != nil {
		return nil, err
	}
	var forms bytes.Buffer
	if _, err := clean.Transmit(ctx, &forms, bytes.NewReader(packed[:])); err != nil {
		return nil, err
	}
	return &outbox{forms: slices.Collect(slices.Chunk(forms.Bytes(), format.Bits()))}, nil
}

// observer returns the hooks that feed a layer to the outbox.
func (o *outbox) observer(l layer.Layer, start sclk.Time) trace.Observer {
	add := func(end sclk.Time, data []byte) {
		o.pieces = append(o.pieces, piece{start, end, bytes.Clone(data)})
		start = end
	}
	return map[layer.Layer]trace.Observer{
		layer.Symbols: {Symbols: add},
		layer.TDM:     {TDMFrame: add},
		layer.Frames:  {Frame: func(f *trace.Frame) { add(f.End, f.Bytes) }},
		layer.VCDUs: {Frame: func(f *trace.Frame) {
			for i := range f.Channels {
				add(f.End, f.VCDU(i)[:])
			}
		}},
		layer.Packets: {Packet: func(p *trace.Packet) {
			switch {
			case p.Fate != trace.Sent:
			case o.flat == nil:
				add(p.Settled, p.Bytes)
			default:
				o.err = cmp.Or(o.err, o.flat.Flatten(p.Bytes, p.Time, func(unit []byte) { add(p.Settled, unit) }))
			}
		}},
	}[l]
}

// release sends what is due by now.
func (o *outbox) release(now sclk.Time) {
	due := 0
	for ; due < len(o.pieces) && o.pieces[due].end <= now; due++ {
		o.put(o.pieces[due].data)
	}
	if o.pieces = slices.Delete(o.pieces, 0, due); len(o.pieces) > 0 && o.forms != nil && now > o.pieces[0].start {
		p := &o.pieces[0]
		size, length := sclk.Duration(len(p.data)), p.end.Sub(p.start)
		n := size * now.Sub(p.start) / length
		o.put(p.data[:n])
		p.start, p.data = p.start.Add(length*n/size), p.data[n:]
	}
	o.hub.Flush()
}

func (o *outbox) put(data []byte) {
	if o.forms == nil {
		o.hub.Put(o.framer.Append(nil, data), 1)
		return
	}
	for packed := range slices.Chunk(data, blockSize/len(o.forms[0])) {
		block := make([]byte, 0, blockSize)
		for _, b := range packed {
			block = append(block, o.forms[b]...)
		}
		o.hub.Put(o.framer.Append(nil, block), 8*int64(len(packed)))
	}
}
