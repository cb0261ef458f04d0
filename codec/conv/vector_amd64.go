//go:build !purego

package conv

import "github.com/gllcds/gllcds/codec/internal/gfni"

//go:generate go run -C ../../tools/asm ./conv -out ../../codec/conv/kernel_amd64.s -stubs ../../codec/conv/kernel_amd64.go -pkg conv

const (
	block     = 64
	everyByte = 0x0101010101010101
)

func (e *Encoder) setMatrices() {
	for half := range 2 {
		shift := 24 - 8*half
		for age := range e.response {
			e.matrices[4*half+age] = gfni.Matrix(func(b byte) byte { return byte(e.response[age][b] >> shift) })
		}
		e.matrices[4*half+3] = uint64(byte(e.inversion>>shift)) * everyByte
	}
}

func (v *Inverter) setMatrices() {
	for i := range v.terms {
		v.matrices[i] = gfni.Matrix(func(b byte) byte { return v.terms[i][b] })
	}
	v.matrices[4] = uint64(v.constant) * everyByte
}

// Both kernels end with a block that overlaps the one before it, which is cheaper than a scalar tail.

func (e *Encoder) encode(dst, src []byte) {
	n := len(src)
	if !gfni.Available || e.n != 2 || n < 2+block {
		e.encodeGo(dst, src)
		return
	}
	e.encodeGo(dst, src[:2])
	encodeGFNI(&dst[4], &src[2], (n-2)/block, &e.matrices)
	encodeGFNI(&dst[2*(n-block)], &src[n-block], 1, &e.matrices)
	e.history = [2]byte{src[n-1], src[n-2]}
}

func (v *Inverter) invert(dst, symbols []byte) {
	n := len(dst)
	if !gfni.Available || n < block {
		v.invertGo(dst, symbols)
		return
	}
	invertGFNI(&dst[0], &symbols[2], n/block, &v.matrices)
	invertGFNI(&dst[n-block], &symbols[2+2*(n-block)], 1, &v.matrices)
}
