package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// unit is one grey level, as in codec/ict.
const unit = 1560 * 1560

// inverse works on four float64 at a time. Every sum is an integer below 2^53, so it is exact.
func inverse() {
	build.TEXT("inverseAVX2", build.NOSPLIT, "func(block *byte, stride int, t *[64]int16, gain *[64]float64)")
	build.Doc("inverseAVX2 is inverseGo on vectors of four.")
	build.Pragma("noescape")

	table, constants := build.GLOBL("doubles", build.RODATA|build.NOPTR), map[float64]operand.Mem{}
	// The extra half keeps a product with the reciprocal clear of every integer.
	const rounding, reciprocal = unit/2 + 0.5, 1.0 / unit
	for i, v := range []float64{2, 3, 5, rounding, reciprocal} {
		for lane := range 4 {
			build.DATA(32*i+8*lane, operand.F64(v))
		}
		constants[v] = table.Offset(32 * i)
	}

	// The first pass goes along the lines, for four vertical frequencies at a time.
	t, gain := build.Load(build.Param("t"), build.GP64()), build.Load(build.Param("gain"), build.GP64())
	between := build.AllocLocal(64 * 8)
	for half := range 2 {
		var y rows
		for v := range y {
			terms := build.XMM()
			build.VPMOVSXWD(operand.Mem{Base: t, Disp: 16*v + 8*half}, terms)
			y[v] = build.YMM()
			build.VCVTDQ2PD(terms, y[v])
			build.VMULPD(operand.Mem{Base: gain, Disp: 64*v + 32*half}, y[v], y[v])
		}
		x := synthesise(y, constants)
		for side := range 2 {
			for u, row := range transposeFour(x[4*side:]) {
				build.VMOVUPD(row, between.Offset(64*(4*half+u)+32*side))
			}
		}
	}

	stride := build.Load(build.Param("stride"), build.GP64())
	for side := range 2 {
		var y rows
		for u := range y {
			y[u] = build.YMM()
			build.VMOVUPD(between.Offset(64*u+32*side), y[u])
		}
		build.VADDPD(constants[rounding], y[0], y[0])
		line := build.Load(build.Param("block"), build.GP64())
		for _, row := range synthesise(y, constants) {
			greys := build.XMM()
			build.VMULPD(constants[reciprocal], row, row)
			build.VCVTTPD2DQY(row, greys)
			build.VPACKSSDW(greys, greys, greys)
			build.VPACKUSWB(greys, greys, greys)
			build.VMOVD(greys, operand.Mem{Base: line, Disp: 4 * side})
			build.ADDQ(stride, line)
		}
	}
	build.VZEROUPPER()
	build.RET()
}

// synthesise multiplies by the transposed ICT matrix from the left.
func synthesise(y rows, constants map[float64]operand.Mem) (x rows) {
	// dot starts from the vector whose weight is 1.
	dot := func(v []reg.VecVirtual, weights ...float64) reg.VecVirtual {
		sum := build.YMM()
		for i, w := range weights {
			if w == 1 {
				build.VMOVAPD(v[i], sum)
			}
		}
		for i, w := range weights {
			if w > 1 {
				build.VFMADD231PD(constants[w], v[i], sum)
			} else if w < 0 {
				build.VFNMADD231PD(constants[-w], v[i], sum)
			}
		}
		return sum
	}
	add := func(a, b operand.Op) reg.VecVirtual { return apply(build.VADDPD, a, b) }
	sub := func(a, b operand.Op) reg.VecVirtual { return apply(build.VSUBPD, a, b) }
	in := []reg.VecVirtual{y[1], y[3], y[5], y[7]}
	// The second is the negative of its row, which has no weight of 1.
	odd := []reg.VecVirtual{dot(in, 5, 3, 2, 1), dot(in, -3, 1, 5, 2), dot(in, 2, -5, 1, 3), dot(in, 1, -2, 3, -5)}
	steps := []reg.VecVirtual{y[2], y[6]}
	sum, difference, outer, inner := add(y[0], y[4]), sub(y[0], y[4]), dot(steps, 3, 1), dot(steps, 1, -3)
	even := []reg.VecVirtual{add(sum, outer), add(difference, inner), sub(difference, inner), sub(sum, outer)}
	for i := range even {
		x[i], x[7-i] = add(even[i], odd[i]), sub(even[i], odd[i])
	}
	x[1], x[6] = x[6], x[1]
	return x
}

func transposeFour(x []reg.VecVirtual) (y [4]reg.VecVirtual) {
	for i, unpack := range []func(...operand.Op){build.VUNPCKLPD, build.VUNPCKHPD} {
		upper, lower := apply(unpack, x[0], x[1]), apply(unpack, x[2], x[3])
		y[i], y[i+2] = build.YMM(), build.YMM()
		build.VPERM2F128(operand.U8(0x20), lower, upper, y[i])
		build.VPERM2F128(operand.U8(0x31), lower, upper, y[i+2])
	}
	return y
}
