// Command viterbi writes the AVX2 kernel of codec/viterbi. That package's trellis.go explains the arithmetic.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
	// Three vectors of 16 bytes: all 127, all 128, and a mask of the first byte.
	constants := GLOBL("constants", RODATA|NOPTR)
	for i, v := range []uint64{0x7F7F7F7F7F7F7F7F, 0x7F7F7F7F7F7F7F7F, 0x8080808080808080, 0x8080808080808080, 0xFF, 0} {
		DATA(8*i, U64(v))
	}
	TEXT("advanceVector", NOSPLIT, "func(metrics, spare, labels *uint8, relabel *[4][16]uint8, costs *[2][16]uint8, decisions *uint8, order *uint16, butterflies, steps, least int) int")
	load := func(name string) Register { return Load(Param(name), GP64()) }
	metrics, spare, costs, decisions, steps := load("metrics"), load("spare"), load("costs"), load("decisions"), load("steps")
	least := YMM()
	VMOVQ(load("least"), least.AsX())

	Label("step")
	VPBROADCASTB(least.AsX(), least)
	var byLabel [4]VecVirtual
	relabel := load("relabel")
	for i := range byLabel {
		byLabel[i] = YMM()
		order := YMM()
		VBROADCASTI128(Mem{Base: costs, Disp: 16 * (i % 2)}, byLabel[i])
		VBROADCASTI128(Mem{Base: relabel, Disp: 16 * i}, order)
		VPSHUFB(order, byLabel[i], byLabel[i])
		VPSUBB(least, byLabel[i], byLabel[i])
	}
	VBROADCASTI128(constants, least)
	order, upper, odd, at := load("order"), load("butterflies"), GP64(), GP64()
	MOVQ(upper, odd)
	SHRQ(Imm(3), odd)
	ADDQ(decisions, odd)
	ADDQ(metrics, upper)
	MOVWLZX(Mem{Base: order}, at.As32())

	Label("run")
	var branch [4]VecVirtual
	label := YMM()
	VMOVDQU(Mem{Base: load("labels"), Index: at, Scale: 8}, label)
	for i := range branch {
		branch[i] = YMM()
		VPSHUFB(label, byLabel[i], branch[i])
	}

	Label("butterflies")
	from := [2]VecVirtual{YMM(), YMM()}
	VMOVDQU(Mem{Base: metrics, Index: at, Scale: 8}, from[0])
	VMOVDQU(Mem{Base: upper, Index: at, Scale: 8}, from[1])
	var to [2]VecVirtual
	for input, plane := range []Register{decisions, odd} {
		path, won := [2]VecVirtual{YMM(), YMM()}, GP32()
		for oldest, p := range path {
			VPADDSB(from[oldest], branch[2*oldest+input], p)
		}
		to[input] = YMM()
		VPMINSB(path[0], path[1], to[input])
		VPCMPGTB(path[1], path[0], path[0])
		VPMOVMSKB(path[0], won)
		MOVL(won, Mem{Base: plane, Index: at, Scale: 1})
	}
	VPUNPCKLBW(to[1], to[0], from[0])
	VPUNPCKHBW(to[1], to[0], from[1])
	VPMINSB(to[0], to[1], to[0])
	VPMINSB(to[0], least, least)
	VINSERTI128(Imm(1), from[1].AsX(), from[0], to[0])
	VPERM2I128(Imm(0x31), from[1], from[0], to[1])
	ADDL(at.As32(), at.As32())
	VMOVDQU(to[0], Mem{Base: spare, Index: at, Scale: 8})
	VMOVDQU(to[1], Mem{Base: spare, Index: at, Scale: 8, Disp: 32})
	ADDQ(Imm(2), order)
	MOVWLZX(Mem{Base: order}, at.As32())
	TESTB(Imm(3), at.As8())
	JZ(LabelRef("butterflies"))
	DECL(at.As32())
	TESTB(Imm(3), at.As8())
	JZ(LabelRef("run"))

	Comment("Leave the least byte, without its bias, in the first, and zeros after it.")
	x, t := least.AsX(), XMM()
	VEXTRACTI128(Imm(1), least, t)
	VPMINSB(t, x, x)
	VPADDB(constants.Offset(16), x, x)
	VPSRLW(Imm(8), x, t)
	VPMINUB(t, x, x)
	VPHMINPOSUW(x, x)
	VPAND(constants.Offset(32), x, x)

	SUBQ(metrics, upper)
	SHRQ(Imm(2), upper)
	ADDQ(upper, decisions)
	ADDQ(Imm(32), costs)
	XCHGQ(metrics, spare)
	DECQ(steps)
	JNZ(LabelRef("step"))

	VMOVQ(x, steps)
	Store(steps, ReturnIndex(0))
	VZEROUPPER()
	RET()
	Generate()
}
