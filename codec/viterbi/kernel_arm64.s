//go:build !purego

#include "textflag.h"

// Go's assembler lacks these instructions. They take the numbers of registers of 16 bytes, with the destination last.
#define SQADD(m, n, d) WORD $(0x4E200C00 | (m<<16) | (n<<5) | d)
#define SMIN(m, n, d) WORD $(0x4E206C00 | (m<<16) | (n<<5) | d)
#define CMGT(m, n, d) WORD $(0x4E203400 | (m<<16) | (n<<5) | d)
#define SMINV(n, d) WORD $(0x4E31A800 | (n<<5) | d)

// BY_LABEL leaves in v the costs of one of a butterfly's four branches, less the least metric.
#define BY_LABEL(costs, v) \
	VTBL v.B16, [costs.B16], v.B16 \
	VSUB V28.B16, v.B16, v.B16

// BRANCH looks up that cost for 32 butterflies, whose labels are in V0 and V1.
#define BRANCH(table, first, second) \
	VTBL V0.B16, [table.B16], first.B16 \
	VTBL V1.B16, [table.B16], second.B16

// SELECT leaves the better of two paths in to, and all ones in won where that is the upper.
#define SELECT(lower, lowerCost, upper, upperCost, to, won) \
	SQADD(lower, lowerCost, won) \
	SQADD(upper, upperCost, 12)  \
	SMIN(12, won, to)            \
	CMGT(12, won, won)

// func advanceVector(metrics, spare, labels *uint8, relabel *[4][16]uint8, costs *[2][16]uint8, decisions *uint8, order *uint16, butterflies, steps, least int) int
TEXT ·advanceVector(SB), NOSPLIT, $0-88
	MOVD metrics+0(FP), R0
	MOVD spare+8(FP), R1
	MOVD labels+16(FP), R2
	MOVD relabel+24(FP), R3
	MOVD costs+32(FP), R4
	MOVD decisions+40(FP), R5
	MOVD butterflies+56(FP), R6
	MOVD steps+64(FP), R7
	MOVD least+72(FP), R8
	VDUP R8, V28.B16
	MOVD $0x8040201008040201, R8
	VDUP R8, V30.D2              // each butterfly's bit in its byte of decisions
	VMOVI $0x80, V31.B16         // the bias

step:
	VLD1.P 32(R4), [V0.B16, V1.B16]
	VLD1   (R3), [V24.B16, V25.B16, V26.B16, V27.B16]
	BY_LABEL(V0, V24)
	BY_LABEL(V1, V25)
	BY_LABEL(V0, V26)
	BY_LABEL(V1, V27)
	VMOVI  $0x7F, V28.B16
	VMOVI  $0x7F, V29.B16
	ADD    R6>>3, R5, R9         // the decisions for input 1
	MOVD   order+48(FP), R10
	MOVHU  (R10), R11

run:
	ADD  R11<<3, R2, R12
	VLD1 (R12), [V0.B16, V1.B16]
	BRANCH(V24, V16, V17)
	BRANCH(V25, V18, V19)
	BRANCH(V26, V20, V21)
	BRANCH(V27, V22, V23)

butterflies:
	ADD  R11<<3, R0, R12
	VLD1 (R12), [V0.B16, V1.B16]
	ADD  R6, R12
	VLD1 (R12), [V2.B16, V3.B16]
	SELECT(0, 16, 2, 20, 4, 8)
	SELECT(0, 18, 2, 22, 5, 10)
	SELECT(1, 17, 3, 21, 6, 9)
	SELECT(1, 19, 3, 23, 7, 11)
	SMIN(4, 28, 28)
	SMIN(5, 29, 29)
	SMIN(6, 28, 28)
	SMIN(7, 29, 29)
	ADD    R11<<4, R1, R12
	VST2.P [V4.B16, V5.B16], 32(R12)
	VST2   [V6.B16, V7.B16], (R12)

	// Three rounds of sums in pairs gather eight decisions to a byte.
	VAND    V30.B16, V8.B16, V8.B16
	VAND    V30.B16, V9.B16, V9.B16
	VAND    V30.B16, V10.B16, V10.B16
	VAND    V30.B16, V11.B16, V11.B16
	VADDP   V9.B16, V8.B16, V8.B16
	VADDP   V11.B16, V10.B16, V10.B16
	VADDP   V10.B16, V8.B16, V8.B16
	VADDP   V8.B16, V8.B16, V8.B16
	FMOVS   F8, (R5)(R11)
	ADD     R11, R9, R12
	VST1    V8.S[1], (R12)
	MOVHU.W 2(R10), R11
	TST     $3, R11
	BEQ     butterflies
	SUB     $1, R11
	TBZ     $0, R11, run

	SMIN(29, 28, 28)
	SMINV(28, 28)
	VEOR V31.B16, V28.B16, V28.B16
	VDUP V28.B[0], V28.B16
	ADD  R6>>2, R5
	MOVD R0, R12
	MOVD R1, R0
	MOVD R12, R1
	SUB  $1, R7
	CBNZ R7, step

	VMOV V28.B[0], R8
	MOVD R8, ret+80(FP)
	RET
