//go:build (amd64 || arm64) && !purego

package conv

import "github.com/gllcds/gllcds/codec/internal/vector"

//go:generate go run -C ../../tools/asm ./conv -out ../../codec/conv/kernel_amd64.s

// block is what the kernels' sizes must be a multiple of.
const block = 64

// encodeBlocks turns size bytes into twice as many. It also reads the two bytes before src.
//
//go:noescape
func encodeBlocks(dst, src *byte, size int, nibbles *[4][16]byte)

// invertBlocks makes size bytes from twice as many. Pair i maps the two bytes that lie i pairs before.
//
//go:noescape
func invertBlocks(dst, src *byte, size int, pairs *[2]vector.Map, count int)

// Both end with a block that overlaps the one before it, which is cheaper than a scalar tail.

func (e *Encoder) encode(dst, src []byte) {
	n := len(src)
	if !e.vector || n < 2+block {
		e.encodeGo(dst, src)
		return
	}
	e.encodeGo(dst, src[:2])
	e.blocks(&dst[4], &src[2], (n-2)&^(block-1))
	e.blocks(&dst[2*(n-block)], &src[n-block], block)
	e.history = [2]byte{src[n-1], src[n-2]}
}

func (v *Inverter) invert(dst, symbols []byte) {
	n := len(dst)
	if vector.Set == "" || n < block {
		v.invertGo(dst, symbols)
		return
	}
	v.blocks(&dst[0], &symbols[2], n&^(block-1))
	v.blocks(&dst[n-block], &symbols[2+2*(n-block)], block)
}
