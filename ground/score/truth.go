// Package score compares a decoder's frames, VCDUs, packets or TDM frames with what was sent, and says where and why they differ.
//
// Units are matched by their contents, so no counter has to be trusted. Memory
// holds an index of the units, and never the units themselves.
package score

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"os"
	"slices"
	"sort"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
	"github.com/gllcds/gllcds/format/tdm"
	"github.com/gllcds/gllcds/format/vcdu"
	"github.com/gllcds/gllcds/ground/channel"
	"github.com/gllcds/gllcds/internal/decode/inspect"
	"github.com/gllcds/gllcds/internal/seal"
	"github.com/gllcds/gllcds/internal/validate/sent"
)

// maxUnits is over ten years of packets at the highest rate.
const maxUnits = 1 << 25

type sealedSource = seal.Box[sent.Source]

// Truth is an index of what was sent. It is not safe for concurrent use.
type Truth struct {
	sealedSource

	layer   layer.Layer
	file    *io.SectionReader
	coder   *frame.Coder
	marker  frame.Marker
	maps    inspect.Maps
	silence bool

	onlyENG bool
	open    []*os.File

	units    []unit
	outlooks []channel.Outlook // those of the units; the first is clear
	wraps    []wrap
	recent   map[index][]byte

	seed     maphash.Seed
	byHash   []index
	byAnchor []index
	anchors  filter
}

// index is the place of a unit in the truth.
type index int32

const none index = -1

type unit struct {
	offset       int64
	hash, anchor uint64
	made         int64 // rises in the order in which the stream's units were made
	outlook      int32
	stream       packet.VCID // only the units of one stream have an order among them
	kind         uint8       // a packet's APID, a VCDU's VCID, or a place in tdm.Formats
	traits       trait
}

// newTruth reads a source through. It keeps s.Units, to read from again.
func newTruth(ctx context.Context, s sent.Source) (*Truth, error) {
	coder, err := frame.NewCoder(s.Profile)
	if err != nil {
		return nil, err
	}
	t := &Truth{
		layer: s.Layer, file: s.Units, coder: coder, marker: s.Profile.SyncMarker, maps: s.Maps, silence: s.Silence,
		outlooks: []channel.Outlook{{Chance: channel.Clear}}, recent: map[index][]byte{}, seed: maphash.MakeSeed(),
	}
	if s.Layer == layer.TDM {
		err = t.readTDM(ctx, s.Breaks)
	} else {
		err = t.read(ctx)
	}
	if err != nil {
		return nil, err
	}
	t.byHash = t.sortedBy(func(u *unit) uint64 { return u.hash })
	t.byAnchor = t.sortedBy(func(u *unit) uint64 { return u.anchor })
	t.anchors = newFilter(len(t.units))
	for _, u := range t.units {
		t.anchors.add(u.anchor)
	}
	if err := t.trace(ctx, s); err != nil {
		return nil, err
	}
	for i, o := range s.Excuses {
		t.excuse(i, o)
	}
	return t, nil
}

// excuse sets the outlook of unit i, counted from 0. A TDM frame whose outlook
// has a cause may have wrong bits, unless it is Impossible.
func (t *Truth) excuse(i int, o channel.Outlook) {
	if o.Chance == channel.Clear && o.Cause == "" {
		return
	}
	if t.outlooks[len(t.outlooks)-1] != o {
		t.outlooks = append(t.outlooks, o)
	}
	t.units[i].outlook = int32(len(t.outlooks) - 1)
}

func (t *Truth) read(ctx context.Context) error {
	in := bufio.NewReaderSize(io.NewSectionReader(t.file, 0, t.file.Size()), 1<<16)
	var counters counterWatch
	for offset := int64(0); offset < t.file.Size(); {
		ahead, err := in.Peek(frame.Size)
		if err := cmp.Or(ctx.Err(), ignoreEOF(err)); err != nil {
			return err
		}
		n := t.naturalSize(ahead)
		if n == 0 || n > len(ahead) {
			return fmt.Errorf("byte %d does not start a whole %s", offset, t.layer.Noun())
		}
		if err := t.addUnit(offset, ahead[:n]); err != nil {
			return err
		}
		if t.layer == layer.Packets {
			t.notePacket(&counters, ahead[:n])
		}
		offset += int64(n)
		_, _ = in.Discard(n) // the bytes are buffered, so this cannot fail
	}
	return nil
}

func (t *Truth) addUnit(offset int64, src []byte) error {
	if len(t.units) == maxUnits {
		return fmt.Errorf("it has more than the limit of %s", t.layer.Count(maxUnits))
	}
	u := unit{offset: offset, hash: maphash.Bytes(t.seed, src), made: int64(len(t.units))}
	u.anchor, _ = t.anchorOf(src[t.anchorOffset():], asSent)
	t.units = append(t.units, u)
	return nil
}

func ignoreEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// naturalSize returns the size that a unit starting at src should have, or 0 if it has no header.
func (t *Truth) naturalSize(src []byte) int {
	switch t.layer {
	case layer.Frames:
		return frame.Size
	case layer.VCDUs:
		return vcdu.Size
	case layer.TDM:
		if f := t.tdmFormat(src); f != nil {
			return f.Size()
		}
		return 0
	default:
		if len(src) == 0 || packet.APID(src[0]).Type() == nil { // spares building an error for every byte of noise
			return 0
		}
		n, _ := packet.Len(src)
		return n
	}
}

func (t *Truth) size(i index) int {
	end := t.file.Size()
	if t.layer == layer.TDM {
		return tdm.Formats[t.units[i].kind].Size()
	} else if int(i)+1 < len(t.units) {
		end = t.units[i+1].offset
	}
	return int(end - t.units[i].offset)
}

// bytes reads a unit. Those around a bad stretch of the output are wanted again and again, so the latest are kept.
func (t *Truth) bytes(i index) ([]byte, error) {
	const kept = 256
	if b, ok := t.recent[i]; ok {
		return b, nil
	}
	if len(t.recent) == kept {
		clear(t.recent)
	}
	b := make([]byte, t.size(i))
	if n, err := t.file.ReadAt(b, t.units[i].offset); n < len(b) {
		return nil, fmt.Errorf("reading what was sent: %w", err)
	}
	t.recent[i] = b
	return b, nil
}

func (t *Truth) sortedBy(key func(*unit) uint64) []index {
	order := make([]index, len(t.units))
	for i := range order {
		order[i] = index(i)
	}
	slices.SortFunc(order, func(a, b index) int {
		return cmp.Or(cmp.Compare(key(&t.units[a]), key(&t.units[b])), cmp.Compare(a, b))
	})
	return order
}

// equalTo returns the units that have exactly these bytes, in order. Packets without a time can have twins.
func (t *Truth) equalTo(src []byte) []index {
	return t.withHash(maphash.Bytes(t.seed, src))
}

func (t *Truth) withHash(hash uint64) []index {
	return equalRange(t.byHash, hash, func(i index) uint64 { return t.units[i].hash })
}

func equalRange(order []index, want uint64, key func(index) uint64) []index {
	order = order[sort.Search(len(order), func(i int) bool { return key(order[i]) >= want }):]
	if len(order) > 1 && key(order[0]) == want && key(order[1]) != want {
		return order[:1]
	}
	return order[:sort.Search(len(order), func(i int) bool { return key(order[i]) > want })]
}

// nearest returns the one of some units, which are in order, that is closest to unit i.
func nearest(units []index, i index) index {
	at, _ := slices.BinarySearch(units, i)
	if at == len(units) || at > 0 && i-units[at-1] < units[at]-i {
		at--
	}
	return units[at]
}
