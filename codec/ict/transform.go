package ict

import "encoding/binary"

// The transform is Y = T X Tᵀ, with
//
//	T = 1  1  1  1  1  1  1  1
//	    5  3  2  1 -1 -2 -3 -5
//	    3  1 -1 -3 -3 -1  1  3
//	    3 -1 -5 -2  2  5  1 -3
//	    1 -1 -1  1  1 -1 -1  1
//	    2 -5  1  3 -3 -1  5 -2
//	    1 -3  3 -1 -1  3 -3  1
//	    1 -2  3 -5  5 -3  2 -1

// terms holds a block's quantised terms by columns: vertical frequency u and horizontal frequency v
// at 8v+u. That order saves the vector kernel a second transposition.
type terms [area]int16

// norms holds the squared lengths of the rows of T.
var norms = [Side]int{8, 78, 40, 78, 8, 78, 40, 78}

// commonNorm is the least common multiple of norms.
const commonNorm = 1560

// weight returns √(norms[u]·norms[v]) to the nearest integer, for the term at index i.
func weight(i int) int {
	w := 1
	for w*w+w < norms[i/Side]*norms[i%Side] {
		w++
	}
	return w
}

// quantiser divides each term by its weight times Q, rounding ties away from zero.
//
// No magnitude with its bias reaches 2^17, so a product with a reciprocal is exact in either form:
// the half added to bias keeps a float32 product clear of every integer.
type quantiser struct {
	bias, scale [area]float32 // for the vector kernel
	half        [area]uint32
	reciprocal  [area]uint32 // in units of 2^-32
}

func newQuantiser(q int) (z quantiser) {
	for i := range area {
		step := weight(i) * q
		z.half[i] = uint32(step / 2)
		z.reciprocal[i] = uint32(1<<32/uint64(step) + 1)
		z.bias[i] = float32(z.half[i]) + 0.5
		z.scale[i] = 1 / float32(step)
	}
	return z
}

// forwardGo transforms and quantises a block. Bit i of the result is set if t[i] is not zero.
func (z *quantiser) forwardGo(t *terms, block []byte, stride int) (nonzero uint64) {
	var y [Side][Side]int32
	for r := range Side {
		x := block[r*stride:][:Side]
		y[0][r], y[1][r], y[2][r], y[3][r], y[4][r], y[5][r], y[6][r], y[7][r] = analyse(
			int32(x[0]), int32(x[1]), int32(x[2]), int32(x[3]), int32(x[4]), int32(x[5]), int32(x[6]), int32(x[7]))
	}
	for v := range y {
		x := &y[v]
		x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7] = analyse(x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7])
	}
	for i := area - 1; i >= 0; i-- {
		term := y[i>>3][i&7]
		sign := term >> 31
		size := int32(uint64(uint32(term^sign-sign)+z.half[i]) * uint64(z.reciprocal[i]) >> 32)
		t[i] = int16(size ^ sign - sign)
		nonzero = nonzero<<1 | uint64(uint32(-size)>>31)
	}
	return nonzero
}

// analyse multiplies a vector by T.
func analyse(x0, x1, x2, x3, x4, x5, x6, x7 int32) (y0, y1, y2, y3, y4, y5, y6, y7 int32) {
	s0, s1, s2, s3 := x0+x7, x1+x6, x2+x5, x3+x4
	a, b, c, d := x0-x7, x1-x6, x2-x5, x3-x4
	y0, y4 = s0+s3+(s1+s2), s0+s3-(s1+s2)
	y2, y6 = 3*(s0-s3)+(s1-s2), s0-s3-3*(s1-s2)
	y1, y3 = 5*a+3*b+2*c+d, 3*a-b-5*c-2*d
	y5, y7 = 2*a-5*b+c+3*d, a-2*b+3*c-5*d
	return y0, y1, y2, y3, y4, y5, y6, y7
}

// synthesise multiplies a vector by Tᵀ.
func synthesise(y0, y1, y2, y3, y4, y5, y6, y7 int64) (x0, x1, x2, x3, x4, x5, x6, x7 int64) {
	outer, inner := 3*y2+y6, y2-3*y6
	s0, s1, s2, s3 := y0+y4+outer, y0-y4+inner, y0-y4-inner, y0+y4-outer
	a, b := 5*y1+3*y3+2*y5+y7, 3*y1-y3-5*y5-2*y7
	c, d := 2*y1-5*y3+y5+3*y7, y1-2*y3+3*y5-5*y7
	return s0 + a, s1 + b, s2 + c, s3 + d, s3 - d, s2 - c, s1 - b, s0 - a
}

// unit is one grey level in the inverse transform, which over this denominator is exact.
const unit = commonNorm * commonNorm

// gains holds what each term is worth, in that unit.
type gains struct {
	whole [area]int64
	real  [area]float64 // for the vector kernel
}

func newGain(q int) (g gains) {
	for i := range area {
		g.whole[i] = int64(q * weight(i) * (commonNorm / norms[i/Side]) * (commonNorm / norms[i%Side]))
		g.real[i] = float64(g.whole[i])
	}
	return g
}

// inverse writes the pixels that terms stand for, rounding ties up.
func inverse(block []byte, stride int, t *terms, gain *gains) {
	if [area - 1]int16(t[1:]) == [area - 1]int16{} {
		// Most of a sky is blocks of one grey.
		line := uint64(grey(int64(t[0])*gain.whole[0]+unit/2)) * 0x0101010101010101
		for r := range Side {
			binary.LittleEndian.PutUint64(block[r*stride:], line)
		}
		return
	}
	gain.synthesise(block, stride, t)
}

func inverseGo(block []byte, stride int, t *terms, gain *[area]int64) {
	var z [Side][Side]int64
	for v := range Side {
		y, g := (*[Side]int16)(t[v*Side:]), (*[Side]int64)(gain[v*Side:])
		if *y == [Side]int16{} {
			continue
		}
		z[0][v], z[1][v], z[2][v], z[3][v], z[4][v], z[5][v], z[6][v], z[7][v] = synthesise(
			int64(y[0])*g[0], int64(y[1])*g[1], int64(y[2])*g[2], int64(y[3])*g[3],
			int64(y[4])*g[4], int64(y[5])*g[5], int64(y[6])*g[6], int64(y[7])*g[7])
	}
	for r := range z {
		y, out := &z[r], block[r*stride:][:Side]
		x0, x1, x2, x3, x4, x5, x6, x7 := synthesise(y[0]+unit/2, y[1], y[2], y[3], y[4], y[5], y[6], y[7])
		out[0], out[1], out[2], out[3] = grey(x0), grey(x1), grey(x2), grey(x3)
		out[4], out[5], out[6], out[7] = grey(x4), grey(x5), grey(x6), grey(x7)
	}
}

func grey(x int64) byte { return byte(uint64(min(max(x, 0), 255*unit)) / unit) }
