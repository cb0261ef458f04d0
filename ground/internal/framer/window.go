package framer

import (
	"context"
	"slices"

	"github.com/gllcds/gllcds/format/frame"
	"github.com/gllcds/gllcds/internal/files/symbol"
)

// window holds the part of the stream that is being worked on. Beyond it, on
// either side, symbols read as zero. Between fills any goroutine may read it.
type window struct {
	in        Source
	base, end int64 // base is a multiple of 8
	hard      []byte
	soft      []int8 // nil for packed input
}

func (w *window) dropBefore(at int64) {
	if n := int(at-w.base) / 8; n > 0 {
		w.hard = w.hard[:copy(w.hard, w.hard[n:])]
		if w.soft != nil {
			w.soft = w.soft[:copy(w.soft, w.soft[8*n:])]
		}
		w.base += 8 * int64(n)
	}
}

// fill reads until the window reaches the given symbol, or returns io.EOF.
func (w *window) fill(ctx context.Context, to int64) (err error) {
	for w.end < to && err == nil {
		if err := ctx.Err(); err != nil {
			return err
		}
		// Growing a block at a time would copy a batch five times over.
		room := int(to-w.end) + frame.Symbols
		w.hard = slices.Grow(w.hard, room/8)
		if w.in.Hard() {
			w.hard, err = w.in.AppendPacked(w.hard)
			w.end = w.base + 8*int64(len(w.hard))
			continue
		}
		old := len(w.soft)
		w.soft, err = w.in.AppendSoft(slices.Grow(w.soft, room))
		w.hard = symbol.AppendPacked(w.hard, w.soft[old:])
		w.end = w.base + int64(len(w.soft))
	}
	return err
}

// packed fills dst with the hard decisions from a place on.
func (w *window) packed(dst []byte, from place) {
	copyBits(dst, w.hard, from.at-w.base, from.inverted)
}

// symbols fills dst with the soft symbols from a place on.
func (w *window) symbols(dst []int8, from place) {
	clear(dst)
	first, end := max(from.at, w.base), min(from.at+int64(len(dst)), w.end)
	if first >= end {
		return
	}
	out := dst[first-from.at : end-from.at]
	if i := first - w.base; w.soft != nil {
		copy(out, w.soft[i:])
	} else {
		for k := range out {
			out[k] = int8(bitAt(w.hard, int(i)+k))*2 - 1
		}
	}
	if from.inverted {
		for k, y := range out {
			out[k] = -y
		}
	}
}

// erased reports whether any symbol in a range that the window holds is zero.
func (w *window) erased(from, to int64) bool {
	return w.soft != nil && slices.Contains(w.soft[from-w.base:to-w.base], 0)
}

func bitAt(packed []byte, i int) byte { return packed[i>>3] >> (7 - i&7) & 1 }

// copyBits fills dst from src, starting at any bit. What lies outside src is zero.
func copyBits(dst, src []byte, bit int64, invert bool) {
	first, shift := int(bit>>3), bit&7
	if shift == 0 && first >= 0 && first+len(dst) <= len(src) {
		copy(dst, src[first:])
	} else {
		at := func(i int) uint {
			if uint(i) < uint(len(src)) {
				return uint(src[i])
			}
			return 0
		}
		pair := at(first)
		for i := range dst {
			pair = pair<<8 | at(first+i+1)
			dst[i] = byte(pair << shift >> 8)
		}
	}
	if invert {
		for i, b := range dst {
			dst[i] = ^b
		}
	}
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
