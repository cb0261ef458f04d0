//go:build !purego

#include "textflag.h"

// SPLIT parts the nibbles of v. V31 holds their mask.
#define SPLIT(v, low, high) \
	VAND  V31.B16, v.B16, low.B16 \
	VUSHR $4, v.B16, high.B16

// TERM adds to sum what a table gives for some nibbles.
#define TERM(table, nibbles, sum) \
	VTBL nibbles.B16, [table.B16], V30.B16 \
	VEOR V30.B16, sum.B16, sum.B16

// func encodeBlocks(dst, src *byte, size int, nibbles *[4][16]byte)
TEXT ·encodeBlocks(SB), NOSPLIT, $0-32
	MOVD  dst+0(FP), R0
	MOVD  src+8(FP), R1
	MOVD  size+16(FP), R2
	MOVD  nibbles+24(FP), R3
	VLD1  (R3), [V4.B16, V5.B16, V6.B16, V7.B16]
	VMOVI $15, V31.B16

sixteen:
	FMOVQ   -2(R1), F20
	FMOVQ   -1(R1), F3
	FMOVQ.P 16(R1), F2
	SPLIT(V2, V16, V17)
	SPLIT(V3, V18, V19)
	VAND    V31.B16, V20.B16, V20.B16
	VTBL    V17.B16, [V4.B16], V0.B16
	TERM(V5, V18, V0)
	TERM(V6, V19, V0)
	TERM(V7, V20, V0)
	VTBL    V16.B16, [V4.B16], V1.B16
	TERM(V5, V17, V1)
	TERM(V6, V18, V1)
	TERM(V7, V19, V1)
	VST2.P  [V0.B16, V1.B16], 32(R0)
	SUB     $16, R2
	CBNZ    R2, sixteen
	RET

// func invertBlocks(dst, src *byte, size int, pairs *[2][32]byte, count int)
TEXT ·invertBlocks(SB), NOSPLIT, $0-40
	MOVD  dst+0(FP), R0
	MOVD  src+8(FP), R1
	MOVD  size+16(FP), R2
	MOVD  pairs+24(FP), R3
	MOVD  count+32(FP), R4
	VMOVI $15, V31.B16

sixteen:
	MOVD  R1, R5
	MOVD  R3, R6
	MOVD  R4, R7
	VMOVI $0, V0.B16

pair:
	VLD2   (R5), [V2.B16, V3.B16]
	VLD1.P 64(R6), [V4.B16, V5.B16, V6.B16, V7.B16]
	SPLIT(V2, V16, V17)
	SPLIT(V3, V18, V19)
	TERM(V4, V16, V0)
	TERM(V5, V17, V0)
	TERM(V6, V18, V0)
	TERM(V7, V19, V0)
	SUB    $2, R5
	SUB    $1, R7
	CBNZ   R7, pair

	VST1.P [V0.B16], 16(R0)
	ADD    $32, R1
	SUB    $16, R2
	CBNZ   R2, sixteen
	RET
