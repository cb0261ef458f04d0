//go:build !purego

#include "textflag.h"

// TABLES loads multiplication by the next data byte into V4 and V5.
#define TABLES \
	MOVBU.P 1(R0), R4     \
	ADD     R4<<5, R3, R4 \
	VLD1    (R4), [V4.B16, V5.B16]

// GROUP adds its products with the next weights to two sums, for their low nibbles and their high ones.
#define GROUP(low, high) \
	VLD1.P 32(R2), [V6.B16, V7.B16] \
	VTBL   V6.B16, [V4.B16], V6.B16 \
	VTBL   V7.B16, [V5.B16], V7.B16 \
	VEOR   V6.B16, low.B16, low.B16 \
	VEOR   V7.B16, high.B16, high.B16

// func multiply(sum *[32]byte, data *byte, size int, rows *[32]byte, groups int, products *[256][32]byte)
TEXT ·multiply(SB), NOSPLIT, $0-48
	MOVD  data+8(FP), R0
	MOVD  size+16(FP), R1
	MOVD  rows+24(FP), R2
	MOVD  groups+32(FP), R4
	MOVD  products+40(FP), R3
	VMOVI $0, V0.B16
	VMOVI $0, V1.B16
	VMOVI $0, V2.B16
	VMOVI $0, V3.B16
	TBNZ  $0, R4, one

two:
	TABLES
	GROUP(V0, V2)
	GROUP(V1, V3)
	SUB  $1, R1
	CBNZ R1, two
	B    done

one:
	TABLES
	GROUP(V0, V2)
	SUB  $1, R1
	CBNZ R1, one

done:
	MOVD sum+0(FP), R0
	VEOR V2.B16, V0.B16, V0.B16
	VEOR V3.B16, V1.B16, V1.B16
	VST1 [V0.B16, V1.B16], (R0)
	RET
