// Command viterbi writes the AVX2 and AVX-512 kernels of codec/viterbi. That package's trellis.go explains the arithmetic.
package main

import (
	"encoding/binary"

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
	// Then the order in which the bytes of two vectors of 64 take turns.
	var turns [128]byte
	for i := range turns {
		turns[i] = byte(i/2 + i%2*64)
	}
	for i := 0; i < len(turns); i += 8 {
		DATA(48+i, U64(binary.LittleEndian.Uint64(turns[i:])))
	}
	advance("advanceVector", false, constants)
	advance("advance512", true, constants)
	Generate()
}

func advance(name string, wide bool, constants Mem) {
	vector, broadcast, move, size := YMM, VBROADCASTI128, VMOVDQU, 32
	if wide {
		vector, size = ZMM, 64
		broadcast, move = func(from, to Op) { VBROADCASTI32X4(from, to) }, func(from, to Op) { VMOVDQU64(from, to) }
	}
	TEXT(name, NOSPLIT, "func(metrics, spare, labels *uint8, relabel *[4][16]uint8, costs *[2][16]uint8, decisions *uint8, order *uint16, butterflies, steps, least int) int")
	load := func(name string) Register { return Load(Param(name), GP64()) }
	metrics, spare, costs, decisions, steps := load("metrics"), load("spare"), load("costs"), load("decisions"), load("steps")
	least := vector()
	VMOVQ(load("least"), least.AsX())
	turns := [2]VecVirtual{ZMM(), ZMM()}
	if wide {
		move(constants.Offset(48), turns[0])
		move(constants.Offset(112), turns[1])
	}

	Label("step")
	VPBROADCASTB(least.AsX(), least)
	var byLabel [4]VecVirtual
	relabel := load("relabel")
	for i := range byLabel {
		byLabel[i] = vector()
		order := vector()
		broadcast(Mem{Base: costs, Disp: 16 * (i % 2)}, byLabel[i])
		broadcast(Mem{Base: relabel, Disp: 16 * i}, order)
		VPSHUFB(order, byLabel[i], byLabel[i])
		VPSUBB(least, byLabel[i], byLabel[i])
	}
	broadcast(constants, least)
	order, upper, odd, at := load("order"), load("butterflies"), GP64(), GP64()
	MOVQ(upper, odd)
	SHRQ(Imm(3), odd)
	ADDQ(decisions, odd)
	ADDQ(metrics, upper)
	MOVWLZX(Mem{Base: order}, at.As32())

	Label("run")
	var branch [4]VecVirtual
	label := vector()
	move(Mem{Base: load("labels"), Index: at, Scale: 8}, label)
	for i := range branch {
		branch[i] = vector()
		VPSHUFB(label, byLabel[i], branch[i])
	}

	Label("butterflies")
	from := [2]VecVirtual{vector(), vector()}
	move(Mem{Base: metrics, Index: at, Scale: 8}, from[0])
	move(Mem{Base: upper, Index: at, Scale: 8}, from[1])
	var to [2]VecVirtual
	for input, plane := range []Register{decisions, odd} {
		path := [2]VecVirtual{vector(), vector()}
		for oldest, p := range path {
			VPADDSB(from[oldest], branch[2*oldest+input], p)
		}
		to[input] = vector()
		VPMINSB(path[0], path[1], to[input])
		if decided := (Mem{Base: plane, Index: at, Scale: 1}); wide {
			won := K()
			VPCMPGTB(path[1], path[0], won)
			KMOVQ(won, decided)
		} else {
			won := GP32()
			VPCMPGTB(path[1], path[0], path[0])
			VPMOVMSKB(path[0], won)
			MOVL(won, decided)
		}
	}
	both := vector()
	VPMINSB(to[0], to[1], both)
	VPMINSB(both, least, least)
	if wide {
		move(turns[0], from[0])
		VPERMI2B(to[1], to[0], from[0])
		VPERMT2B(to[1], turns[1], to[0])
		to = [2]VecVirtual{from[0], to[0]}
	} else {
		VPUNPCKLBW(to[1], to[0], from[0])
		VPUNPCKHBW(to[1], to[0], from[1])
		VINSERTI128(Imm(1), from[1].AsX(), from[0], to[0])
		VPERM2I128(Imm(0x31), from[1], from[0], to[1])
	}
	ADDL(at.As32(), at.As32())
	move(to[0], Mem{Base: spare, Index: at, Scale: 8})
	move(to[1], Mem{Base: spare, Index: at, Scale: 8, Disp: size})
	ADDQ(Imm(2), order)
	MOVWLZX(Mem{Base: order}, at.As32())
	TESTB(Imm(3), at.As8())
	JZ(LabelRef("butterflies"))
	DECL(at.As32())
	TESTB(Imm(3), at.As8())
	JZ(LabelRef("run"))

	Comment("Leave the least byte, without its bias, in the first, and zeros after it.")
	x, t := least.AsX(), XMM()
	if wide {
		VEXTRACTI64X4(Imm(1), least, t.AsY())
		VPMINSB(t.AsY(), least.AsY(), least.AsY())
	}
	VEXTRACTI128(Imm(1), least.AsY(), t)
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
}
