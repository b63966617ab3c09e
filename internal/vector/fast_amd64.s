//go:build !purego

#include "textflag.h"

// NEXT repeats a loop until AX, which grows by step, reaches CX, and then returns.
#define NEXT(step) \
	ADDQ $step, AX; \
	CMPQ AX, CX;    \
	JLT  loop;      \
	VZEROUPPER;     \
	RET

// func withinAVX2(values []float32, most uint32) int
TEXT ·withinAVX2(SB), NOSPLIT, $0-40
	MOVQ         values_base+0(FP), SI
	MOVQ         values_len+8(FP), CX
	MOVL         most+24(FP), AX
	VMOVD        AX, X2
	VPBROADCASTD X2, Y2
	VPCMPEQD     Y3, Y3, Y3
	VPSRLD       $1, Y3, Y3 // all but the sign
	XORQ         AX, AX

loop:
	VPAND    (SI)(AX*4), Y3, Y0
	VPAND    32(SI)(AX*4), Y3, Y1
	VPMAXSD  Y0, Y1, Y0
	VPCMPGTD Y2, Y0, Y0
	VTESTPS  Y0, Y0
	JNE      done
	ADDQ     $16, AX
	CMPQ     AX, CX
	JLT      loop

done:
	MOVQ AX, ret+32(FP)
	VZEROUPPER
	RET

// func addScaledAVX2(dst, x []float32, k float32)
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-52
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	VBROADCASTSS k+48(FP), Y1
	XORQ         AX, AX

loop:
	VMULPS  (SI)(AX*4), Y1, Y0
	VADDPS  (DI)(AX*4), Y0, Y0
	VMOVUPS Y0, (DI)(AX*4)
	NEXT(8)

// func addDifferenceAVX2(dst, x, y []float32, k float32)
TEXT ·addDifferenceAVX2(SB), NOSPLIT, $0-76
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	MOVQ         y_base+48(FP), BX
	VBROADCASTSS k+72(FP), Y1
	XORQ         AX, AX

loop:
	VMOVUPS (SI)(AX*4), Y0
	VSUBPS  (BX)(AX*4), Y0, Y0
	VMULPS  Y1, Y0, Y0
	VADDPS  (DI)(AX*4), Y0, Y0
	VMOVUPS Y0, (DI)(AX*4)
	NEXT(8)

// func divideAVX2(dst, x []float32)
TEXT ·divideAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	XORQ AX, AX

loop:
	VMOVUPS (DI)(AX*4), Y0
	VDIVPS  (SI)(AX*4), Y0, Y0
	VMOVUPS Y0, (DI)(AX*4)
	NEXT(8)

// func shortsAVX2(dst []float32, b []byte, rotation uint64)
TEXT ·shortsAVX2(SB), NOSPLIT, $0-56
	MOVQ  dst_base+0(FP), DI
	MOVQ  dst_len+8(FP), CX
	MOVQ  b_base+24(FP), SI
	VMOVQ rotation+48(FP), X2 // 8 swaps the bytes, and 0 does nothing
	XORQ  AX, AX

loop:
	VMOVDQU   (SI)(AX*2), X0
	VPSLLW    X2, X0, X1
	VPSRLW    X2, X0, X0
	VPOR      X1, X0, X0
	VPMOVSXWD X0, Y0
	VCVTDQ2PS Y0, Y0
	VMOVUPS   Y0, (DI)(AX*4)
	NEXT(8)

DATA reversed<>+0(SB)/8, $0x0405060700010203
DATA reversed<>+8(SB)/8, $0x0c0d0e0f08090a0b
GLOBL reversed<>(SB), RODATA|NOPTR, $16

// func reverseAVX2(dst, b []byte)
TEXT ·reverseAVX2(SB), NOSPLIT, $0-48
	MOVQ           dst_base+0(FP), DI
	MOVQ           dst_len+8(FP), CX
	MOVQ           b_base+24(FP), SI
	VBROADCASTI128 reversed<>(SB), Y1
	XORQ           AX, AX

loop:
	VMOVDQU (SI)(AX*1), Y0
	VPSHUFB Y1, Y0, Y0
	VMOVDQU Y0, (DI)(AX*1)
	NEXT(32)

// PAIR loads four values of a frame into x, and above them in y those of the fourth frame after it.
#define PAIR(frame, x, y) \
	MOVQ        (8*frame)(BX), R8;    \
	MOVQ        (8*frame+32)(BX), R9; \
	VMOVUPS     (R10)(R8*4), x;       \
	VINSERTF128 $1, (R10)(R9*4), y, y

// EIGHT fills eight lanes, from the given one, of the four rows at R11.
#define EIGHT(lane) \
	PAIR((lane+0), X0, Y0);        \
	PAIR((lane+1), X1, Y1);        \
	PAIR((lane+2), X2, Y2);        \
	PAIR((lane+3), X3, Y3);        \
	VUNPCKLPS Y1, Y0, Y4;          \
	VUNPCKHPS Y1, Y0, Y5;          \
	VUNPCKLPS Y3, Y2, Y6;          \
	VUNPCKHPS Y3, Y2, Y7;          \
	VUNPCKLPD Y6, Y4, Y0;          \
	VUNPCKHPD Y6, Y4, Y1;          \
	VUNPCKLPD Y7, Y5, Y2;          \
	VUNPCKHPD Y7, Y5, Y3;          \
	VMOVUPS   Y0, (4*lane)(R11);     \
	VMOVUPS   Y1, (4*lane+64)(R11);  \
	VMOVUPS   Y2, (4*lane+128)(R11); \
	VMOVUPS   Y3, (4*lane+192)(R11)

// func transposeAVX2(rows, values []float32, starts *[Lanes]int)
TEXT ·transposeAVX2(SB), NOSPLIT, $0-56
	MOVQ rows_base+0(FP), DI
	MOVQ rows_len+8(FP), CX
	MOVQ values_base+24(FP), SI
	MOVQ starts+48(FP), BX
	SHRQ $4, CX
	LEAQ -4(CX), DX // the last four rows
	XORQ AX, AX

loop:
	CMPQ    AX, DX
	CMOVQGT DX, AX
	LEAQ    (SI)(AX*4), R10
	IMUL3Q  $64, AX, R11
	ADDQ    DI, R11
	EIGHT(0)
	EIGHT(8)
	NEXT(4)
