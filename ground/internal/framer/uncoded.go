package framer

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/gllcds/gllcds/format/tdm"
)

// The low-rate channel, the IUS connector and the tape carry TDM without a code, a bit to a symbol (GLL-3-280 §3.4.3).

const headerBits = 8 * tdm.HeaderSize

// plainHeader returns the format of the uncoded header at a place, or nil.
func (w *window) plainHeader(p place) *tdm.Format {
	var head [tdm.HeaderSize]byte
	if p.at < w.base || p.at+headerBits > w.end {
		return nil
	}
	if w.packed(head[:], p); binary.BigEndian.Uint32(head[:]) != tdm.Sync {
		return nil
	}
	_, f, _ := tdm.ParseHeader(head[:])
	return f
}

// findPlainHeader returns the first uncoded header that starts in a range, at any bit and in either polarity.
// Coded symbols hold one by chance about once in 10^13.
func (w *window) findPlainHeader(from, to int64) (first place, found bool) {
	for shift := range int64(16) {
		// Wherever it starts, the sync code fills the three bytes after its first.
		late, inverted := shift%8, shift >= 8
		var middle [4]byte
		binary.BigEndian.PutUint32(middle[:], uint32(tdm.Sync)<<(8-late)^-uint32(shift/8))
		for i, end := int(from-w.base)/8+1, min(int(to-w.base)/8+4, len(w.hard)); i < end; i++ {
			n := bytes.Index(w.hard[i:end], middle[:3])
			if i += n; n < 0 {
				break
			}
			if p := (place{w.base + 8*int64(i-1) + late, inverted}); p.at >= from && p.at < to && w.plainHeader(p) != nil {
				first, found, to = p, true, p.at
				break
			}
		}
	}
	return first, found
}

// HoldsUncoded reports whether packed symbols hold the header of a TDM frame as it is.
func HoldsUncoded(packed []byte) bool {
	w := window{hard: packed, end: 8 * int64(len(packed))}
	_, found := w.findPlainHeader(0, w.end)
	return found
}

// findUncoded looks among the new symbols, until a transfer frame has shown that the stream is coded.
func (r *framer) findUncoded() (place, bool) {
	if r.tdm.frameEnd > 0 {
		return place{}, false
	}
	from := max(r.searched-headerBits, r.window.base)
	r.searched = r.window.end
	return r.window.findPlainHeader(from, r.searched)
}

// plainReader passes on uncoded bits as whole, upright bytes.
type plainReader struct {
	*window
	sink  func(firstSymbol int64, data []byte) error
	next  place // where the next byte starts
	size  int   // of the latest frame
	since int   // bytes passed on from its start
	data  []byte
}

// readUncoded takes the rest of the stream, in which a header has been found.
func (r *framer) readUncoded(ctx context.Context, first place) error {
	p := plainReader{window: r.window, sink: r.tdm.sink, next: place{r.window.base + first.at%8, first.inverted}}
	for {
		if p.next.at-p.base > batchSymbols {
			p.dropBefore(p.next.at)
		}
		err := p.fill(ctx, p.next.at+headerBits)
		if err == nil {
			err = p.fill(ctx, p.next.at+p.reach()+headerBits)
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if p.end-p.next.at < 8 {
			return nil
		}
		if err := p.step(); err != nil {
			return err
		}
	}
}

// reach returns how far ahead a step looks for a header: past the frame that starts here, or else a little way.
func (p *plainReader) reach() int64 {
	if f := p.plainHeader(p.next); f != nil {
		return 8*int64(f.Size()) + 1
	}
	return 8*int64(tdm.ENG.Size()) + 1
}

// step passes on a frame, or else the bytes up to the next header. One that is off the
// grid shows a slip or a change of polarity, and the bytes that follow are taken as it lies.
func (p *plainReader) step() error {
	from, reach := p.next, p.reach()
	if f := p.plainHeader(from); f != nil {
		p.size, p.since = f.Size(), 0
		if p.plainHeader(place{from.at + 8*int64(p.size), from.inverted}) != nil {
			return p.pass(p.size)
		}
	}
	header, found := p.findPlainHeader(from.at+1, from.at+reach)
	if !found {
		return p.pass(int(min(reach-8, p.end-from.at) / 8))
	}
	n := int(header.at-from.at) / 8
	offGrid := (header.at-from.at)%8 != 0 || header.inverted != from.inverted
	if all := p.since + n; offGrid && n > 0 && p.size > 0 && (all%p.size == 0 || all%tdm.ENG.Size() == 0) {
		n-- // so that the frame in which it happened cannot pass for whole
	}
	err := p.pass(n)
	p.next = header
	return err
}

func (p *plainReader) pass(n int) error {
	from := p.next
	p.data = resize(p.data, n)
	p.packed(p.data, from)
	p.next.at, p.since = from.at+8*int64(n), p.since+n
	return p.sink(from.at, p.data)
}
