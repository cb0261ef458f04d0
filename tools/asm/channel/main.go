// Command channel writes the kernels of internal/ground/channel.
// Their plain twins are in that package's noise.go.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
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
