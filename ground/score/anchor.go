package score

import (
	"encoding/binary"
	"math/bits"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/format/layer"
	"github.com/gllcds/gllcds/format/packet"
)

// An anchor is the first eight bytes that tell a unit from the others. It finds
// a unit whose remainder is damaged, and the next unit after a wrong length.
const anchorSize = 8

// anchorOffset returns where a unit's anchor lies.
func (t *Truth) anchorOffset() int {
	switch t.layer {
	case layer.Frames:
		return frame.MarkerSize
	case layer.TDM:
		return len(tdmSync)
	default:
		return 0
	}
}

// view is a way in which a decoder may have mangled every byte.
type view struct {
	inverted, reversed bool
	late               int // bits
}

var (
	asSent   = view{}
	allViews = func() []view {
		all := []view{asSent, {inverted: true}, {reversed: true}}
		for late := 1; late < 8; late++ {
			all = append(all, view{late: late}, view{late: late, inverted: true})
		}
		return all
	}()
)

var (
	sizeSpan = packet.FixedHeader.Span("size")
	// A packet's size is left out of its anchor, because decoders rewrite it.
	sizeMask = (uint64(1)<<sizeSpan.Bits - 1) << (64 - sizeSpan.Offset - sizeSpan.Bits)
)

// anchorOf returns the anchor that src starts with, once a view is undone.
func (t *Truth) anchorOf(src []byte, v view) (uint64, bool) {
	if len(src) < anchorSize || v.late > 0 && len(src) == anchorSize {
		return 0, false
	}
	anchor := binary.BigEndian.Uint64(src)
	if v.late > 0 {
		anchor = anchor<<v.late | uint64(src[anchorSize])>>(8-v.late)
	}
	if v.reversed {
		anchor = bits.ReverseBytes64(bits.Reverse64(anchor))
	}
	if v.inverted {
		anchor = ^anchor
	}
	if t.layer == layer.Packets {
		anchor &^= sizeMask
	}
	return anchor, true
}

// anchored returns the units whose anchor src starts with, under the first of some views that shows any.
func (t *Truth) anchored(src []byte, views []view) []index {
	for _, v := range views {
		// Zero is the anchor of packets too short to have one, and what blank output is made of.
		if anchor, ok := t.anchorOf(src, v); ok && anchor != 0 && t.anchors.mayHave(anchor) {
			if found := equalRange(t.byAnchor, anchor, func(i index) uint64 { return t.units[i].anchor }); len(found) > 0 {
				return found
			}
		}
	}
	return nil
}

// filter rules out nearly every absent key at the cost of one look-up, which makes a search through noise quick.
type filter struct {
	words []uint64
	shift int
}

func newFilter(keys int) filter {
	log := bits.Len(uint(keys))
	return filter{words: make([]uint64, 1<<log), shift: 64 - log}
}

func (f filter) place(key uint64) (word *uint64, mask uint64) {
	const golden = 0x9E3779B97F4A7C15
	mixed := (key ^ key>>32) * golden
	return &f.words[mixed>>f.shift], 1<<(mixed>>20&63) | 1<<(mixed>>26&63)
}

func (f filter) add(key uint64) {
	word, mask := f.place(key)
	*word |= mask
}

func (f filter) mayHave(key uint64) bool {
	word, mask := f.place(key)
	return *word&mask == mask
}
