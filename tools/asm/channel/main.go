// Command channel writes the kernels of ground/channel.
// Their plain twins are in that package's gauss.go and noise.go.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
	draw()
	mix()
	quantise()
	Generate()
}

func floats(param string) reg.VecVirtual {
	v := YMM()
	argument, err := Param(param).Resolve()
	if err != nil {
		panic(err)
	}
	VBROADCASTSS(argument.Addr, v)
	return v
}

func bytes(param string) reg.VecVirtual {
	v := YMM()
	VMOVD(Load(Param(param), GP32()), v.AsX())
	VPBROADCASTB(v.AsX(), v)
	return v
}

func table(name string, values ...uint32) reg.VecVirtual {
	data := GLOBL(name, RODATA|NOPTR)
	for i, value := range values {
		DATA(4*i, U32(value))
	}
	v := YMM()
	VMOVDQU(data, v)
	return v
}

func draw() {
	const layerBits = 10
	TEXT("drawAVX2", NOSPLIT, "func(samples *float32, doubts *uint64, groups int, layers *float32, state uint64) uint64")
	Pragma("noescape")
	samples, doubts, left := Load(Param("samples"), GP64()), Load(Param("doubts"), GP64()), Load(Param("groups"), GP64())
	layers, state := Load(Param("layers"), GP64()), Load(Param("state"), GP64())
	increment, mask, one := GP64(), GP64(), YMM()
	MOVQ(U64(0xA0761D6478BD642F), increment)
	MOVQ(U64(0xE7037ED1A0B428DB), mask)
	VPCMPEQD(one, one, one)
	VPSRLD(Imm(31), one, one)

	Label("group")
	Comment("Plain loads fetch the layers, since gathers are slow on many CPUs.")
	halves := [2]reg.VecVirtual{YMM(), YMM()}
	var pairs [4]reg.VecVirtual
	for i := range pairs {
		high, low := GP64(), GP64()
		ADDQ(increment, state)
		MOVQ(state, reg.RDX)
		XORQ(mask, reg.RDX)
		MULXQ(state, low, high)
		XORQ(high, low)
		if half := halves[i/2].AsX(); i%2 == 0 {
			VMOVQ(low, half)
		} else {
			VPINSRQ(Imm(1), low, half, half)
		}
		RORXQ(Imm(32), low, high)
		ANDL(U32(1<<layerBits-1), low.As32())
		ANDL(U32(1<<layerBits-1), high.As32())
		pairs[i] = YMM()
		VMOVQ(Mem{Base: layers, Index: low, Scale: 8}, pairs[i].AsX())
		VPINSRQ(Imm(1), Mem{Base: layers, Index: high, Scale: 8}, pairs[i].AsX(), pairs[i].AsX())
	}
	draws, steps, cores, places, sure, bits := halves[0], YMM(), YMM(), YMM(), YMM(), GP32()
	VINSERTI128(Imm(1), halves[1].AsX(), draws, draws)
	VINSERTI128(Imm(1), pairs[2].AsX(), pairs[0], pairs[0])
	VINSERTI128(Imm(1), pairs[3].AsX(), pairs[1], pairs[1])
	VSHUFPS(Imm(0x88), pairs[1], pairs[0], steps)
	VSHUFPS(Imm(0xDD), pairs[1], pairs[0], cores)
	VPSRAD(Imm(layerBits-1), draws, places)
	VPOR(one, places, places)
	VPABSD(places, sure)
	VPCMPGTD(sure, cores, sure)
	VCVTDQ2PS(places, places)
	VMULPS(steps, places, places)
	VBLENDVPS(sure, places, draws, places)
	VMOVUPS(places, Mem{Base: samples})
	VMOVMSKPS(sure, bits)
	NOTL(bits)
	MOVB(bits.As8(), Mem{Base: doubts})
	ADDQ(Imm(32), samples)
	INCQ(doubts)
	DECQ(left)
	JNZ(LabelRef("group"))
	VZEROUPPER()
	Store(state, ReturnIndex(0))
	RET()
}

func mix() {
	TEXT("mixAVX2", NOSPLIT, "func(samples *float32, packed *byte, bytes int, signal, sigma float32)")
	Pragma("noescape")
	samples, packed, left := Load(Param("samples"), GP64()), Load(Param("packed"), GP64()), Load(Param("bytes"), GP64())
	signal, sigma := floats("signal"), floats("sigma")
	shifts := table("symbolShifts", 0, 1, 2, 3, 4, 5, 6, 7)
	sign := YMM()
	VPCMPEQD(signal, signal, sign)
	VPSLLD(Imm(31), sign, sign)

	Label("byte")
	symbols, noise := YMM(), YMM()
	Comment("A symbol of 0 turns the sign of the signal.")
	VPBROADCASTB(Mem{Base: packed}, symbols)
	VPSLLVD(shifts, symbols, symbols)
	VPANDN(sign, symbols, symbols)
	VPXOR(signal, symbols, symbols)
	VMULPS(Mem{Base: samples}, sigma, noise)
	VADDPS(symbols, noise, noise)
	VMOVUPS(noise, Mem{Base: samples})
	INCQ(packed)
	ADDQ(Imm(32), samples)
	DECQ(left)
	JNZ(LabelRef("byte"))
	VZEROUPPER()
	RET()
}

func quantise() {
	TEXT("quantiseAVX2", NOSPLIT, "func(dst *byte, samples *float32, groups int, scale, offset float32, least, flip uint8)")
	Pragma("noescape")
	dst, samples, left := Load(Param("dst"), GP64()), Load(Param("samples"), GP64()), Load(Param("groups"), GP64())
	scale, offset := floats("scale"), floats("offset")
	least, flip := bytes("least"), bytes("flip")
	order := table("packedOrder", 0, 4, 1, 5, 2, 6, 3, 7)

	Label("group")
	var v [4]reg.VecVirtual
	for i := range v {
		v[i] = YMM()
		VMULPS(Mem{Base: samples, Disp: 32 * i}, scale, v[i])
		VADDPS(offset, v[i], v[i])
		VCVTTPS2DQ(v[i], v[i])
	}
	Comment("Packing saturates, and works within each half of a register.")
	VPACKSSDW(v[1], v[0], v[0])
	VPACKSSDW(v[3], v[2], v[2])
	VPACKUSWB(v[2], v[0], v[0])
	VPERMD(v[0], order, v[0])
	VPMAXUB(least, v[0], v[0])
	VPXOR(flip, v[0], v[0])
	VMOVDQU(v[0], Mem{Base: dst})
	ADDQ(Imm(32), dst)
	ADDQ(U32(128), samples)
	DECQ(left)
	JNZ(LabelRef("group"))
	VZEROUPPER()
	RET()
}
