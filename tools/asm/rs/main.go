// Command rs writes the AVX2 kernel of codec/rs. That package's matrix.go explains the method.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
	TEXT("multiply", NOSPLIT, "func(sum *[32]byte, data *byte, size int, rows *[32]byte, groups int, products *[256][32]byte)")
	load := func(name string) Register { return Load(Param(name), GP64()) }
	data, size, rows, products := load("data"), load("size"), load("rows"), load("products")

	// One half of each sum takes the low nibbles, and the other the high ones.
	sums := [2]VecVirtual{YMM(), YMM()}
	for _, sum := range sums {
		VPXOR(sum, sum, sum)
	}
	// loop takes count data bytes at a time, for as long as there are so many.
	loop := func(groups, count int) {
		again, done := fmt.Sprintf("take%dx%d", count, groups), fmt.Sprintf("took%dx%d", count, groups)
		Label(again)
		CMPQ(size, U32(count))
		JB(LabelRef(done))
		for i := range count {
			at, table := GP64(), YMM()
			MOVBLZX(Mem{Base: data, Disp: i}, at.As32())
			SHLL(Imm(5), at.As32())
			VMOVDQU(Mem{Base: products, Index: at, Scale: 1}, table)
			for g, sum := range sums[:groups] {
				product := YMM()
				VPSHUFB(Mem{Base: rows, Disp: 32 * (groups*i + g)}, table, product)
				VPXOR(product, sum, sum)
			}
		}
		ADDQ(U32(count), data)
		ADDQ(U32(32*groups*count), rows)
		SUBQ(U32(count), size)
		JMP(LabelRef(again))
		Label(done)
	}
	CMPQ(load("groups"), Imm(1))
	JE(LabelRef("take8x1"))
	for _, groups := range []int{2, 1} {
		loop(groups, 8)
		loop(groups, 1)
	}

	low := YMM()
	VINSERTI128(Imm(1), sums[1].AsX(), sums[0], low)
	VPERM2I128(Imm(0x31), sums[1], sums[0], sums[0])
	VPXOR(low, sums[0], low)
	VMOVDQU(low, Mem{Base: load("sum")})
	VZEROUPPER()
	RET()
	Generate()
}
