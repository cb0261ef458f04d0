// Command viterbi writes the add-compare-select kernels of codec/viterbi.
// That package's trellis.go explains the arithmetic.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// isa is what differs between the two kernels.
type isa struct {
	name      string
	width     int
	unroll    int
	vector    func() VecVirtual
	move      func(src, dst Op)
	broadcast func(src, dst Op) // 16 bytes to every lane
	// decide stores a bit for each byte of a that is greater than b's.
	decide func(a, b VecVirtual, dst Mem)
	// interleaver returns a function that merges two vectors byte by byte. It may destroy them.
	interleaver func() func(even, odd VecVirtual) (low, high VecVirtual)
}

var avx2 = isa{
	name: "advanceAVX2", width: 32, unroll: 1, vector: YMM, move: VMOVDQU, broadcast: VBROADCASTI128,
	decide: func(a, b VecVirtual, dst Mem) {
		greater, mask := YMM(), GP32()
		VPCMPGTB(b, a, greater)
		VPMOVMSKB(greater, mask)
		MOVL(mask, dst)
	},
	interleaver: func() func(even, odd VecVirtual) (low, high VecVirtual) {
		return func(even, odd VecVirtual) (low, high VecVirtual) {
			a, b := YMM(), YMM()
			VPUNPCKLBW(odd, even, a)
			VPUNPCKHBW(odd, even, b)
			VINSERTI128(Imm(1), b.AsX(), a, even)
			VPERM2I128(Imm(0x31), b, a, odd)
			return even, odd
		}
	},
}

var avx512 = isa{
	name: "advanceAVX512", width: 64, unroll: 2, vector: ZMM,
	move:      func(src, dst Op) { VMOVDQU64(src, dst) },
	broadcast: func(src, dst Op) { VBROADCASTI32X4(src, dst) },
	decide: func(a, b VecVirtual, dst Mem) {
		mask := K()
		VPCMPGTB(b, a, mask)
		KMOVQ(mask, dst)
	},
	interleaver: func() func(even, odd VecVirtual) (low, high VecVirtual) {
		table := GLOBL("interleave", RODATA|NOPTR)
		order := make([]byte, 128)
		for i := range order {
			order[i] = byte(i/2 + i%2*64)
		}
		for i := 0; i < len(order); i += 8 {
			DATA(i, String(order[i:i+8]))
		}
		first, second := ZMM(), ZMM()
		VMOVDQU64(table, first)
		VMOVDQU64(table.Offset(64), second)
		return func(even, odd VecVirtual) (low, high VecVirtual) {
			low = ZMM()
			VMOVDQA64(first, low)
			VPERMI2B(odd, even, low)
			VPERMT2B(odd, second, even)
			return low, even
		}
	},
}

func main() {
	ConstraintExpr("!purego")
	avx2.kernel()
	avx512.kernel()
	Generate()
}

func (v isa) kernel() {
	TEXT(v.name, NOSPLIT, "func(metrics, spare *int8, labels *uint8, relabel *[4][16]uint8, costs *[2][16]uint8, decisions *uint8, butterflies, steps, least int) int")
	Pragma("noescape")
	load := func(name string) Register { return Load(Param(name), GP64()) }
	metrics, spare, labels, relabel := load("metrics"), load("spare"), load("labels"), load("relabel")
	costs, decisions, butterflies, steps := load("costs"), load("decisions"), load("butterflies"), load("steps")
	plane, rise := GP64(), GP64()
	MOVQ(butterflies, plane)
	SHRQ(Imm(3), plane)
	Load(Param("least"), rise)
	XORL(U32(0x80), rise.As32())
	interleave := v.interleaver()
	offset := v.vector()
	VMOVD(rise.As32(), offset.AsX())

	Label("step")
	VPBROADCASTB(offset.AsX(), offset)
	var branch [4]VecVirtual
	for i := range branch {
		branch[i] = v.vector()
		order := v.vector()
		v.broadcast(Mem{Base: costs, Disp: 16 * (i % 2)}, branch[i])
		v.broadcast(Mem{Base: relabel, Disp: 16 * i}, order)
		VPSHUFB(order, branch[i], branch[i])
		VPSUBB(offset, branch[i], branch[i])
	}
	least := v.vector()
	v.broadcast(ceiling(), least)
	i, upper := GP64(), GP64()
	XORL(i.As32(), i.As32())
	LEAQ(Mem{Base: metrics, Index: butterflies, Scale: 1}, upper)

	Label("butterflies")
	for u := range v.unroll {
		at := u * v.width
		label, from := v.vector(), [2]VecVirtual{v.vector(), v.vector()}
		v.move(Mem{Base: labels, Index: i, Scale: 1, Disp: at}, label)
		v.move(Mem{Base: metrics, Index: i, Scale: 1, Disp: at}, from[0])
		v.move(Mem{Base: upper, Index: i, Scale: 1, Disp: at}, from[1])
		var to [2]VecVirtual
		for input, dst := range []Mem{{Base: decisions}, {Base: decisions, Index: plane, Scale: 1}} {
			path := [2]VecVirtual{v.vector(), v.vector()}
			for oldest, p := range path {
				VPSHUFB(label, branch[2*oldest+input], p)
				VPADDSB(from[oldest], p, p)
			}
			v.decide(path[0], path[1], dst.Offset(at/8))
			to[input] = v.vector()
			VPMINSB(path[0], path[1], to[input])
		}
		VPMINSB(to[0], to[1], label)
		VPMINSB(label, least, least)
		low, high := interleave(to[0], to[1])
		v.move(low, Mem{Base: spare, Index: i, Scale: 2, Disp: 2 * at})
		v.move(high, Mem{Base: spare, Index: i, Scale: 2, Disp: 2*at + v.width})
	}
	ADDQ(U32(v.unroll*v.width/8), decisions)
	ADDQ(U32(v.unroll*v.width), i)
	CMPQ(i, butterflies)
	JB(LabelRef("butterflies"))

	v.reduce(least, offset)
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
}

// reduce leaves in dst's first byte how far the least byte of src stands above −128, and zeros after it.
func (v isa) reduce(src, dst VecVirtual) {
	t := YMM()
	if v.width == 64 {
		VEXTRACTI64X4(Imm(1), src, t)
		VPMINSB(t, src.AsY(), src.AsY())
	}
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
