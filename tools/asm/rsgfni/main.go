// Command rsgfni writes the GFNI kernel of codec/rs.
// That package's gfni_amd64.go explains the method.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func main() {
	ConstraintExpr("!purego")
	TEXT("parityGFNI", 0, "func(parity *[256]byte, data *byte, size int, weights *byte, groups, stride int, into, back uint64)")
	Pragma("noescape")
	parity, data, size := Load(Param("parity"), GP64()), Load(Param("data"), GP64()), Load(Param("size"), GP64())
	weights, groups, stride := Load(Param("weights"), GP64()), Load(Param("groups"), GP64()), Load(Param("stride"), GP64())
	into, back := ZMM(), ZMM()
	VPBROADCASTQ(Load(Param("into"), GP64()), into)
	VPBROADCASTQ(Load(Param("back"), GP64()), back)

	Comment("Copy the data into the instruction's field, behind zeros, so that it ends at a multiple of 16.")
	buffer := AllocLocal(16 + 256)
	start, end, at, left := GP64(), GP64(), GP64(), GP64()
	v := ZMM()
	VPXORD(v, v, v)
	VMOVDQU(v.AsX(), buffer)
	LEAQ(buffer.Offset(16), at)
	LEAQ(Mem{Base: at, Index: size, Scale: 1}, end)
	MOVQ(size, left)
	Label("convert")
	bits, mask := GP64(), K()
	MOVQ(I32(-1), bits)
	BZHIQ(left, bits, bits)
	KMOVQ(bits, mask)
	VMOVDQU8_Z(Mem{Base: data}, mask, v)
	VGF2P8AFFINEQB(Imm(0), into, v, v)
	VMOVDQU64(v, Mem{Base: at})
	ADDQ(Imm(64), data)
	ADDQ(Imm(64), at)
	SUBQ(Imm(64), left)
	JG(LabelRef("convert"))
	ADDQ(Imm(15), size)
	ANDQ(I8(-16), size)
	MOVQ(end, start)
	SUBQ(size, start)

	Label("group")
	sum, row := ZMM(), GP64()
	VPXORD(sum, sum, sum)
	MOVQ(start, at)
	MOVQ(weights, row)
	Label("multiply")
	var product [4]Op
	for i := range product {
		product[i] = ZMM()
		VPBROADCASTD(Mem{Base: at, Disp: 4 * i}, product[i])
		VGF2P8MULB(Mem{Base: row, Disp: 64 * i}, product[i], product[i])
	}
	const xor3 = 0x96
	VPTERNLOGD(Imm(xor3), product[0], product[1], product[2])
	VPTERNLOGD(Imm(xor3), product[2], product[3], sum)
	ADDQ(U32(256), row)
	ADDQ(Imm(16), at)
	CMPQ(at, end)
	JB(LabelRef("multiply"))

	Comment("Each parity byte is the sum of four neighbours.")
	for _, shift := range []uint64{16, 8} {
		VPSRLD(Imm(shift), sum, v)
		VPXORD(v, sum, sum)
	}
	VGF2P8AFFINEQB(Imm(0), back, sum, sum)
	VPMOVDB(sum, Mem{Base: parity})
	ADDQ(Imm(16), parity)
	ADDQ(stride, weights)
	DECQ(groups)
	JNZ(LabelRef("group"))
	VZEROUPPER()
	RET()
	Generate()
}
