// Command viterbi writes the add-compare-select kernel of codec/viterbi.
// That package's trellis.go explains the arithmetic.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
	TEXT("advanceAVX2", NOSPLIT, "func(metrics, spare *int8, labels *uint8, relabel *[4][16]uint8, costs *[2][16]uint8, decisions *uint8, butterflies, steps, least int) int")
	Pragma("noescape")
	load := func(name string) Register { return Load(Param(name), GP64()) }
	metrics, spare, labels, relabel := load("metrics"), load("spare"), load("labels"), load("relabel")
	costs, decisions, butterflies, steps := load("costs"), load("decisions"), load("butterflies"), load("steps")
	plane, rise := GP64(), GP64()
	MOVQ(butterflies, plane)
	SHRQ(Imm(3), plane)
	Load(Param("least"), rise)
	XORL(U32(0x80), rise.As32())
	offset := YMM()
	VMOVD(rise.As32(), offset.AsX())

	Label("step")
	VPBROADCASTB(offset.AsX(), offset)
	var branch [4]VecVirtual
	for i := range branch {
		branch[i] = YMM()
		order := YMM()
		VBROADCASTI128(Mem{Base: costs, Disp: 16 * (i % 2)}, branch[i])
		VBROADCASTI128(Mem{Base: relabel, Disp: 16 * i}, order)
		VPSHUFB(order, branch[i], branch[i])
		VPSUBB(offset, branch[i], branch[i])
	}
	least := YMM()
	VBROADCASTI128(ceiling(), least)
	i, upper := GP64(), GP64()
	XORL(i.As32(), i.As32())
	LEAQ(Mem{Base: metrics, Index: butterflies, Scale: 1}, upper)

	Label("butterflies")
	label, from := YMM(), [2]VecVirtual{YMM(), YMM()}
	VMOVDQU(Mem{Base: labels, Index: i, Scale: 1}, label)
	VMOVDQU(Mem{Base: metrics, Index: i, Scale: 1}, from[0])
	VMOVDQU(Mem{Base: upper, Index: i, Scale: 1}, from[1])
	var to [2]VecVirtual
	for input, dst := range []Mem{{Base: decisions}, {Base: decisions, Index: plane, Scale: 1}} {
		path := [2]VecVirtual{YMM(), YMM()}
		for oldest, p := range path {
			VPSHUFB(label, branch[2*oldest+input], p)
			VPADDSB(from[oldest], p, p)
		}
		greater, mask := YMM(), GP32()
		VPCMPGTB(path[1], path[0], greater)
		VPMOVMSKB(greater, mask)
		MOVL(mask, dst)
		to[input] = YMM()
		VPMINSB(path[0], path[1], to[input])
	}
	VPMINSB(to[0], to[1], label)
	VPMINSB(label, least, least)
	a, b, low, high := YMM(), YMM(), to[0], to[1]
	VPUNPCKLBW(high, low, a)
	VPUNPCKHBW(high, low, b)
	VINSERTI128(Imm(1), b.AsX(), a, low)
	VPERM2I128(Imm(0x31), b, a, high)
	VMOVDQU(low, Mem{Base: spare, Index: i, Scale: 2})
	VMOVDQU(high, Mem{Base: spare, Index: i, Scale: 2, Disp: 32})
	ADDQ(U32(4), decisions)
	ADDQ(U32(32), i)
	CMPQ(i, butterflies)
	JB(LabelRef("butterflies"))

	reduce(least, offset)
	ADDQ(plane, decisions)
	ADDQ(Imm(32), costs)
	XCHGQ(metrics, spare)
	DECQ(steps)
	JNZ(LabelRef("step"))

	VMOVD(offset.AsX(), rise.As32())
	SUBQ(U32(128), rise)
	Store(rise, ReturnIndex(0))
	VZEROUPPER()
	RET()
	Generate()
}

// reduce leaves in dst's first byte how far the least byte of src stands above −128, and zeros after it.
func reduce(src, dst VecVirtual) {
	t := YMM()
	x := src.AsX()
	VEXTRACTI128(Imm(1), src.AsY(), t.AsX())
	VPMINSB(t.AsX(), x, x)
	VPADDB(ceiling().Offset(16), x, x)
	VPSRLW(Imm(8), x, t.AsX())
	VPMINUB(t.AsX(), x, x)
	VPHMINPOSUW(x, dst.AsX())
	VPAND(ceiling().Offset(32), dst.AsX(), dst.AsX())
}

var constants *Mem

// ceiling returns three 16-byte constants: all 127, all 128, and a mask of the first byte.
func ceiling() Mem {
	if constants == nil {
		m := GLOBL("constants", RODATA|NOPTR)
		for i, v := range []uint64{0x7F7F7F7F7F7F7F7F, 0x7F7F7F7F7F7F7F7F, 0x8080808080808080, 0x8080808080808080, 0xFF, 0} {
			DATA(8*i, U64(v))
		}
		constants = &m
	}
	return *constants
}
