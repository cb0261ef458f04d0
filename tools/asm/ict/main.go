// Command ict writes the AVX2 kernels of codec/ict: the forward transform and quantiser of one block, and their inverse.
//
// Every sum of the forward transform is an integer below 2^24, so float32 arithmetic is exact, fused or not.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rows is an 8×8 matrix of float32, a row to a register.
type rows [8]reg.VecVirtual

func main() {
	build.ConstraintExpr("!purego")
	build.TEXT("forwardAVX2", build.NOSPLIT, "func(t *[64]int16, block *byte, stride int, bias, scale *[64]float32) uint64")
	build.Doc("forwardAVX2 is forwardGo on vectors of eight.")
	build.Pragma("noescape")

	factors := newFactors()
	y := analyse(transpose(analyse(load(), factors)), factors)
	build.Store(store(quantise(y)), build.ReturnIndex(0))
	build.VZEROUPPER()
	build.RET()
	inverse()
	build.Generate()
}

func load() (x rows) {
	line := build.Load(build.Param("block"), build.GP64())
	stride := build.Load(build.Param("stride"), build.GP64())
	for i := range x {
		x[i] = build.YMM()
		build.VPMOVZXBD(operand.Mem{Base: line}, x[i])
		build.VCVTDQ2PS(x[i], x[i])
		if i < len(x)-1 {
			build.ADDQ(stride, line)
		}
	}
	return x
}

// newFactors lays out a vector of each magnitude in the matrix.
func newFactors() map[int]operand.Mem {
	table := build.GLOBL("factors", build.RODATA|build.NOPTR)
	factors := map[int]operand.Mem{}
	for i, factor := range []int{2, 3, 5} {
		for lane := range 8 {
			build.DATA(32*i+4*lane, operand.F32(factor))
		}
		factors[factor] = table.Offset(32 * i)
	}
	return factors
}

// apply returns op(a, b) in a new register.
func apply(op func(...operand.Op), a, b operand.Op) reg.VecVirtual {
	out := build.YMM()
	op(b, a, out)
	return out
}

func add(a, b operand.Op) reg.VecVirtual { return apply(build.VADDPS, a, b) }
func sub(a, b operand.Op) reg.VecVirtual { return apply(build.VSUBPS, a, b) }

// analyse multiplies by the ICT matrix from the left.
func analyse(x rows, factors map[int]operand.Mem) (y rows) {
	// dot needs a positive first weight.
	dot := func(v []reg.VecVirtual, weights ...int) reg.VecVirtual {
		sum := build.YMM()
		for i, w := range weights {
			switch {
			case i == 0 && w == 1:
				build.VMOVAPS(v[i], sum)
			case i == 0:
				build.VMULPS(factors[w], v[i], sum)
			case w == 1:
				build.VADDPS(v[i], sum, sum)
			case w == -1:
				build.VSUBPS(v[i], sum, sum)
			case w > 0:
				build.VFMADD231PS(factors[w], v[i], sum)
			default:
				build.VFNMADD231PS(factors[-w], v[i], sum)
			}
		}
		return sum
	}
	var even, odd [4]reg.VecVirtual
	for i := range even {
		even[i], odd[i] = add(x[i], x[7-i]), sub(x[i], x[7-i])
	}
	outer, inner := add(even[0], even[3]), add(even[1], even[2])
	y[0], y[4] = add(outer, inner), sub(outer, inner)
	steps := []reg.VecVirtual{sub(even[0], even[3]), sub(even[1], even[2])}
	y[2], y[6] = dot(steps, 3, 1), dot(steps, 1, -3)
	y[1], y[3] = dot(odd[:], 5, 3, 2, 1), dot(odd[:], 3, -1, -5, -2)
	y[5], y[7] = dot(odd[:], 2, -5, 1, 3), dot(odd[:], 1, -2, 3, -5)
	return y
}

func transpose(x rows) (y rows) {
	var pairs, quads rows
	for i := 0; i < 8; i += 2 {
		pairs[i], pairs[i+1] = apply(build.VUNPCKLPS, x[i], x[i+1]), apply(build.VUNPCKHPS, x[i], x[i+1])
	}
	for _, i := range []int{0, 1, 4, 5} {
		at := i + i%2
		quads[at] = apply(build.VUNPCKLPD, pairs[i], pairs[i+2])
		quads[at+1] = apply(build.VUNPCKHPD, pairs[i], pairs[i+2])
	}
	for i := range 4 {
		y[i], y[i+4] = build.YMM(), build.YMM()
		build.VPERM2F128(operand.U8(0x20), quads[i+4], quads[i], y[i])
		build.VPERM2F128(operand.U8(0x31), quads[i+4], quads[i], y[i+4])
	}
	return y
}

// quantise divides each magnitude and gives it back its sign, leaving 32-bit integers.
func quantise(y rows) rows {
	bias := build.Load(build.Param("bias"), build.GP64())
	scale := build.Load(build.Param("scale"), build.GP64())
	magnitude := build.YMM()
	build.VPCMPEQD(y[0], y[0], magnitude)
	build.VPSRLD(operand.U8(1), magnitude, magnitude)
	for i, row := range y {
		term := add(apply(build.VANDPS, row, magnitude), operand.Mem{Base: bias, Disp: 32 * i})
		build.VMULPS(operand.Mem{Base: scale, Disp: 32 * i}, term, term)
		build.VCVTTPS2DQ(term, term)
		build.VPSIGND(row, term, row)
	}
	return y
}

// store writes the terms as 16-bit integers and returns the mask of those that are not zero.
func store(y rows) reg.GPVirtual {
	// Packing works within each half of a register, so the quarters come out as 0, 2, 1, 3.
	pack := func(op func(...operand.Op), a, b reg.VecVirtual) reg.VecVirtual {
		packed := apply(op, a, b)
		build.VPERMQ(operand.U8(0b11_01_10_00), packed, packed)
		return packed
	}
	t := build.Load(build.Param("t"), build.GP64())
	zero := apply(build.VXORPS, y[0], y[0])
	var masks [2]reg.GPVirtual
	for half := range masks {
		a, b := pack(build.VPACKSSDW, y[4*half], y[4*half+1]), pack(build.VPACKSSDW, y[4*half+2], y[4*half+3])
		build.VMOVDQU(a, operand.Mem{Base: t, Disp: 64 * half})
		build.VMOVDQU(b, operand.Mem{Base: t, Disp: 64*half + 32})
		masks[half] = build.GP64()
		build.VPMOVMSKB(apply(build.VPCMPEQB, pack(build.VPACKSSWB, a, b), zero), masks[half].As32())
	}
	build.SHLQ(operand.U8(32), masks[1])
	build.ORQ(masks[1], masks[0])
	build.NOTQ(masks[0])
	return masks[0]
}
