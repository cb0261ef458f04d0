// Command conv writes the AVX2 kernels of codec/conv. Encoding and inverting are
// both sums of linear maps of neighbouring nibbles, and a shuffle applies one such map to 32 of them.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
	// A shuffle that puts the even bytes before the odd ones, and the mask of a nibble.
	constants := GLOBL("constants", RODATA|NOPTR)
	for i, v := range []uint64{0x0E0C0A0806040200, 0x0F0D0B0907050301, 0x0F} {
		DATA(8*i, U64(v))
	}
	encode(constants.Offset(16))
	invert(constants, constants.Offset(16))
	Generate()
}

func encode(nibbleMask Mem) {
	TEXT("encodeBlocks", NOSPLIT, "func(dst, src *byte, size int, nibbles *[4][16]byte)")
	dst, src, size, nibbles := load("dst"), load("src"), load("size"), load("nibbles")
	mask := YMM()
	VPBROADCASTB(nibbleMask, mask)
	var tables [4]VecVirtual
	for age := range tables {
		tables[age] = YMM()
		VBROADCASTI128(Mem{Base: nibbles, Disp: 16 * age}, tables[age])
	}

	Label("block")
	var byAge []VecVirtual
	for back := range 2 {
		v := YMM()
		VMOVDQU(Mem{Base: src, Disp: -back}, v)
		byAge = append(byAge, split(v, mask)...)
	}
	byAge = append(byAge, YMM())
	VPAND(Mem{Base: src, Disp: -2}, mask, byAge[4])
	first, second := YMM(), YMM()
	for i, sum := range []VecVirtual{second, first} {
		VPSHUFB(byAge[i], tables[0], sum)
		for age := 1; age < len(tables); age++ {
			add(tables[age], byAge[i+age], sum)
		}
	}
	low, high := YMM(), YMM()
	VPUNPCKLBW(second, first, low)
	VPUNPCKHBW(second, first, high)
	VINSERTI128(Imm(1), high.AsX(), low, first)
	VPERM2I128(Imm(0x31), high, low, second)
	VMOVDQU(first, Mem{Base: dst})
	VMOVDQU(second, Mem{Base: dst, Disp: 32})
	next(dst, 64, src, 32, size)
}

func invert(evenFirst, nibbleMask Mem) {
	TEXT("invertBlocks", NOSPLIT, "func(dst, src *byte, size int, pairs *[2][32]byte, count int)")
	dst, src, size := load("dst"), load("src"), load("size")
	mask, separate := YMM(), YMM()
	VPBROADCASTB(nibbleMask, mask)
	VBROADCASTI128(evenFirst, separate)

	Label("block")
	at, pair, left, sum := GP64(), load("pairs"), load("count"), YMM()
	MOVQ(src, at)
	VPXOR(sum, sum, sum)

	Label("pair")
	a, b, even, odd := YMM(), YMM(), YMM(), YMM()
	for i, v := range []VecVirtual{a, b} {
		VMOVDQU(Mem{Base: at, Disp: 32 * i}, v)
		VPSHUFB(separate, v, v)
	}
	VPUNPCKLQDQ(b, a, even)
	VPUNPCKHQDQ(b, a, odd)
	for i, nibble := range append(split(even, mask), split(odd, mask)...) {
		table := YMM()
		VBROADCASTI128(Mem{Base: pair, Disp: 16 * i}, table)
		add(table, nibble, sum)
	}
	SUBQ(Imm(2), at)
	ADDQ(Imm(64), pair)
	DECQ(left)
	JNZ(LabelRef("pair"))

	VPERMQ(Imm(0b11_01_10_00), sum, sum)
	VMOVDQU(sum, Mem{Base: dst})
	next(dst, 32, src, 64, size)
}

func load(name string) Register { return Load(Param(name), GP64()) }

// split returns the low nibbles of v, then the high ones.
func split(v, mask VecVirtual) []VecVirtual {
	high := YMM()
	VPSRLW(Imm(4), v, high)
	VPAND(mask, v, v)
	VPAND(mask, high, high)
	return []VecVirtual{v, high}
}

func add(table, nibbles, sum VecVirtual) {
	term := YMM()
	VPSHUFB(nibbles, table, term)
	VPXOR(term, sum, sum)
}

func next(dst Register, dstStep uint64, src Register, srcStep uint64, size Register) {
	ADDQ(Imm(dstStep), dst)
	ADDQ(Imm(srcStep), src)
	SUBQ(Imm(32), size)
	JNZ(LabelRef("block"))
	VZEROUPPER()
	RET()
}
