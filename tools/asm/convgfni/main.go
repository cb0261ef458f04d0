// Command convgfni writes the GFNI kernels of codec/conv. Encoding and inverting
// are both sums of 8×8 bit matrices times neighbouring bytes, and GF2P8AFFINEQB
// applies one such matrix to 64 bytes at once.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const xor3 = 0x96

func main() {
	ConstraintExpr("!purego")
	encode()
	invert()
	Generate()
}

func encode() {
	TEXT("encodeGFNI", NOSPLIT, "func(dst, src *byte, blocks int, matrices *[8]uint64)")
	Doc("encodeGFNI encodes blocks of 64 bytes. It also reads the two bytes before src.")
	dst, src, blocks, m := arguments(8)
	first, second := shuffles("interleave", func(i int) int { return i/2 + i%2*64 })
	Label("block")
	var out [2]VecVirtual
	in := [3]VecVirtual{ZMM(), ZMM(), ZMM()}
	for age, v := range in {
		VMOVDQU64(Mem{Base: src, Disp: -age}, v)
	}
	for half := range out {
		out[half] = product(m[4*half], in[0])
		VPTERNLOGD(Imm(xor3), product(m[4*half+1], in[1]), product(m[4*half+2], in[2]), out[half])
		VPXORD(m[4*half+3], out[half], out[half])
	}
	VMOVDQU64(pick(first, out[0], out[1]), Mem{Base: dst})
	VMOVDQU64(pick(second, out[0], out[1]), Mem{Base: dst, Disp: 64})
	next(dst, 128, src, 64, blocks)
}

func invert() {
	TEXT("invertGFNI", NOSPLIT, "func(dst, src *byte, blocks int, matrices *[5]uint64)")
	Doc("invertGFNI turns blocks of 128 bytes into 64. It also reads the two bytes before src.")
	dst, src, blocks, m := arguments(5)
	even, odd := shuffles("separate", func(i int) int { return 2*(i%64) + i/64 })
	Label("block")
	sum := ZMM()
	VMOVDQA64(m[4], sum)
	for pair := range 2 {
		a, b := ZMM(), ZMM()
		VMOVDQU64(Mem{Base: src, Disp: 2*pair - 2}, a)
		VMOVDQU64(Mem{Base: src, Disp: 2*pair + 62}, b)
		VPTERNLOGD(Imm(xor3), product(m[2*pair], pick(even, a, b)), product(m[2*pair+1], pick(odd, a, b)), sum)
	}
	VMOVDQU64(sum, Mem{Base: dst})
	next(dst, 64, src, 128, blocks)
}

func arguments(count int) (dst, src, blocks Register, matrices []VecVirtual) {
	Pragma("noescape")
	table := Load(Param("matrices"), GP64())
	for i := range count {
		matrices = append(matrices, ZMM())
		VPBROADCASTQ(Mem{Base: table, Disp: 8 * i}, matrices[i])
	}
	return Load(Param("dst"), GP64()), Load(Param("src"), GP64()), Load(Param("blocks"), GP64()), matrices
}

// shuffles loads the two halves of a 128-byte permutation.
func shuffles(name string, source func(int) int) (first, second VecVirtual) {
	table := GLOBL(name, RODATA|NOPTR)
	for i := 0; i < 128; i += 8 {
		var word uint64
		for j := range 8 {
			word |= uint64(source(i+j)) << (8 * j)
		}
		DATA(i, U64(word))
	}
	first, second = ZMM(), ZMM()
	VMOVDQU64(table, first)
	VMOVDQU64(table.Offset(64), second)
	return first, second
}

func pick(order, a, b VecVirtual) VecVirtual {
	v := ZMM()
	VMOVDQA64(order, v)
	VPERMI2B(b, a, v)
	return v
}

func product(matrix, x VecVirtual) VecVirtual {
	v := ZMM()
	VGF2P8AFFINEQB(Imm(0), matrix, x, v)
	return v
}

func next(dst Register, dstStep uint32, src Register, srcStep uint32, blocks Register) {
	ADDQ(U32(dstStep), dst)
	ADDQ(U32(srcStep), src)
	DECQ(blocks)
	JNZ(LabelRef("block"))
	VZEROUPPER()
	RET()
}
