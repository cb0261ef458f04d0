package vcdu

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/gllcds/gllcds/format/packet"
)

// Place is where a packet starts in the stream of its home channel.
// Sorting by Index, then Offset, gives the order in which packets were made.
type Place struct {
	VCID   packet.VCID // as its first VCDU was sent
	Index  int64       // the sequence number of that VCDU, counted on past each wrap
	Offset int
}

// Extractor takes packets out of VCDUs that arrive in any order, as dumped ones do.
// It hands over each packet when the last of its pieces has arrived.
type Extractor struct {
	emit   func(Place, []byte)
	latest [Channels]int64
	seen   [Channels]bool
	count  int64
	starts map[key]piece // unfinished packets, by the VCDU that must continue them
	rests  map[key]piece // carry-over bytes whose packet has not begun yet
	broken int64
	spare  [][]byte // buffers of packets that have been handed over
}

type key struct {
	channel packet.VCID
	index   int64
}

type piece struct {
	place   Place
	bytes   []byte
	arrival int64
}

// maxPieces bounds the memory for pieces whose other part never comes.
const maxPieces = 1 << 16

// NewExtractor returns an Extractor that hands packets to emit. Their bytes are valid during the call.
func NewExtractor(emit func(Place, []byte)) *Extractor {
	return &Extractor{emit: emit, starts: map[key]piece{}, rests: map[key]piece{}}
}

// Fragments returns how many pieces of packets have not been joined into whole ones.
func (e *Extractor) Fragments() int64 { return e.broken + int64(len(e.starts)+len(e.rests)) }

// Add takes the next VCDU. An error tells why some of it was passed over; the Extractor carries on.
func (e *Extractor) Add(v *VCDU) error {
	h := v.Header()
	k := e.locate(h)
	e.forgetOld()
	if h.Pointer >= DataSize && h.Pointer != NoStart {
		return fmt.Errorf("VCDU %d of channel %d: pointer %d is neither 0 to 441 nor 511", h.Sequence, h.VCID, h.Pointer)
	}
	data := v.Data()
	at := min(h.Pointer, DataSize)
	if start, ok := e.starts[k]; ok {
		delete(e.starts, k)
		e.join(start, k, data[:at])
	} else if at > 0 {
		e.rests[k] = piece{bytes: slices.Clone(data[:at]), arrival: e.count}
	}
	for at < DataSize && data[at] != byte(packet.FILL.APID) {
		place := Place{VCID: h.VCID, Index: k.index, Offset: at}
		n, err := packet.Len(data[at:])
		if errors.Is(err, packet.ErrCorrupt) {
			return fmt.Errorf("VCDU %d of channel %d, byte %d: %w", h.Sequence, h.VCID, at, err)
		}
		if err != nil || at+n > DataSize {
			e.await(piece{place: place, bytes: append(e.buffer(), data[at:]...), arrival: e.count}, key{k.channel, k.index + 1})
			break
		}
		e.emit(place, data[at:at+n])
		at += n
	}
	return nil
}

func (e *Extractor) buffer() (b []byte) {
	if n := len(e.spare); n > 0 {
		b, e.spare = e.spare[n-1], e.spare[:n-1]
	}
	return b
}

// locate counts the sequence number on past its wraps.
func (e *Extractor) locate(h Header) key {
	channel := h.VCID.Home()
	index := int64(h.Sequence)
	if e.seen[channel] {
		index = h.Sequence.Nearest(e.latest[channel])
	}
	e.latest[channel], e.seen[channel] = index, true
	return key{channel, index}
}

func (e *Extractor) await(start piece, k key) {
	rest, ok := e.rests[k]
	if !ok {
		e.starts[k] = start
		return
	}
	delete(e.rests, k)
	e.join(start, k, rest.bytes)
}

// join adds the carry-over of VCDU k, which must end the packet unless it fills the VCDU.
func (e *Extractor) join(start piece, k key, rest []byte) {
	start.bytes = append(start.bytes, rest...)
	n, err := packet.Len(start.bytes)
	switch {
	case err == nil && n == len(start.bytes):
		e.emit(start.place, start.bytes)
		e.spare = append(e.spare, start.bytes[:0])
	case err == nil && n > len(start.bytes) && len(rest) == DataSize:
		e.await(start, key{k.channel, k.index + 1})
	default:
		e.broken++
	}
}

func (e *Extractor) forgetOld() {
	e.count++
	before := len(e.starts) + len(e.rests)
	if before < maxPieces {
		return
	}
	// A VCDU leaves at most two pieces, so this frees at least half.
	old := func(_ key, p piece) bool { return p.arrival < e.count-maxPieces/4 }
	maps.DeleteFunc(e.starts, old)
	maps.DeleteFunc(e.rests, old)
	e.broken += int64(before - len(e.starts) - len(e.rests))
}
