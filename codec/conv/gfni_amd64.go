//go:build !purego

package conv

import "github.com/gllcds/gllcds/codec/internal/vector"

//go:generate go run -C ../../tools/asm ./convgfni -out ../../codec/conv/gfni_amd64.s

//go:noescape
func encodeGFNI(dst, src *byte, blocks int, matrices *[8]uint64)

//go:noescape
func invertGFNI(dst, src *byte, blocks int, matrices *[5]uint64)

func (e *Encoder) blocks(dst, src *byte, size int) {
	if vector.GFNI {
		encodeGFNI(dst, src, size/block, &e.matrices)
	} else {
		encodeBlocks(dst, src, size, &e.nibbles)
	}
}

func (v *Inverter) blocks(dst, src *byte, size int) {
	if vector.GFNI {
		invertGFNI(dst, src, size/block, &v.matrices)
	} else {
		invertBlocks(dst, src, size, &v.pairs[0], v.used)
	}
}
