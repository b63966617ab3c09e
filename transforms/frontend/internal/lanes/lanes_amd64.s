//go:build !purego

#include "textflag.h"

// A Row is 64 bytes: two registers. lanes.go says what each routine computes.

TEXT ·combineAVX(SB), NOSPLIT, $0-56
	MOVQ   dst+0(FP), DI
	MOVQ   weights_base+8(FP), BX
	MOVQ   weights_len+16(FP), CX
	MOVQ   rows_base+32(FP), SI
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	JMP    test

loop:
	VBROADCASTSS (BX), Y2
	VMULPS       (SI), Y2, Y3
	VMULPS       32(SI), Y2, Y4
	VADDPS       Y3, Y0, Y0
	VADDPS       Y4, Y1, Y1
	ADDQ         $4, BX
	ADDQ         $64, SI

test:
	DECQ    CX
	JGE     loop
	VMOVUPS Y0, (DI)
	VMOVUPS Y1, 32(DI)
	VZEROUPPER
	RET

TEXT ·dotAVX(SB), NOSPLIT, $0-56
	MOVQ   dst+0(FP), DI
	MOVQ   a_base+8(FP), BX
	MOVQ   a_len+16(FP), CX
	MOVQ   b_base+32(FP), SI
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	JMP    test

loop:
	VMOVUPS (BX), Y2
	VMOVUPS 32(BX), Y3
	VMULPS  (SI), Y2, Y2
	VMULPS  32(SI), Y3, Y3
	VADDPS  Y2, Y0, Y0
	VADDPS  Y3, Y1, Y1
	ADDQ    $64, BX
	ADDQ    $64, SI

test:
	DECQ    CX
	JGE     loop
	VMOVUPS Y0, (DI)
	VMOVUPS Y1, 32(DI)
	VZEROUPPER
	RET

TEXT ·subtractAVX(SB), NOSPLIT, $0-32
	MOVQ    rows_base+0(FP), DI
	MOVQ    rows_len+8(FP), CX
	MOVQ    offset+24(FP), SI
	VMOVUPS (SI), Y0
	VMOVUPS 32(SI), Y1
	JMP     test

loop:
	VMOVUPS (DI), Y2
	VMOVUPS 32(DI), Y3
	VSUBPS  Y0, Y2, Y2
	VSUBPS  Y1, Y3, Y3
	VMOVUPS Y2, (DI)
	VMOVUPS Y3, 32(DI)
	ADDQ    $64, DI

test:
	DECQ CX
	JGE  loop
	VZEROUPPER
	RET

// SHAPE does half of the row at DI, with k in Y0 and the window in Y1.
#define SHAPE(o) \
	VMULPS  (o-64)(DI), Y0, Y2; \
	VMOVUPS o(DI), Y3;          \
	VSUBPS  Y2, Y3, Y3;         \
	VMULPS  Y1, Y3, Y3;         \
	VMOVUPS Y3, o(DI)

TEXT ·shapeAVX(SB), NOSPLIT, $0-52
	MOVQ         rows_len+8(FP), CX
	MOVQ         CX, DI
	SHLQ         $6, DI
	ADDQ         rows_base+0(FP), DI
	MOVQ         window_base+24(FP), SI
	VBROADCASTSS k+48(FP), Y0
	JMP          test

loop:
	SUBQ         $64, DI
	VBROADCASTSS (SI)(CX*4), Y1
	SHAPE(0)
	SHAPE(32)

test:
	DECQ CX
	JG   loop
	VZEROUPPER
	RET

// ROTATE multiplies Y2 + i·Y3 by the twiddle Y0 + i·Y1, giving Y4 + i·Y5.
#define ROTATE \
	VMULPS Y0, Y2, Y4; \
	VMULPS Y1, Y3, Y6; \
	VSUBPS Y6, Y4, Y4; \
	VMULPS Y1, Y2, Y5; \
	VMULPS Y0, Y3, Y6; \
	VADDPS Y6, Y5, Y5

// LOAD reads half of the complex rows at DI and SI into Y8, Y9 and Y10, Y11.
#define LOAD(o) \
	VMOVUPS o(DI), Y8;       \
	VMOVUPS (o+64)(DI), Y9;  \
	VMOVUPS o(SI), Y10;      \
	VMOVUPS (o+64)(SI), Y11

#define BUTTERFLY(o) \
	LOAD(o);                \
	VSUBPS  Y10, Y8, Y2;    \
	VSUBPS  Y11, Y9, Y3;    \
	VADDPS  Y10, Y8, Y8;    \
	VADDPS  Y11, Y9, Y9;    \
	ROTATE;                 \
	VMOVUPS Y8, o(DI);      \
	VMOVUPS Y9, (o+64)(DI); \
	VMOVUPS Y4, o(SI);      \
	VMOVUPS Y5, (o+64)(SI)

TEXT ·butterfliesAVX(SB), NOSPLIT, $0-48
	MOVQ rows_base+0(FP), DI
	MOVQ rows_len+8(FP), R8
	SHLQ $6, R8
	ADDQ DI, R8                  // the end of the rows
	MOVQ twiddles_len+32(FP), R9
	SHLQ $7, R9                  // the bytes in half a group

group:
	LEAQ (DI)(R9*1), SI
	MOVQ twiddles_base+24(FP), BX
	MOVQ twiddles_len+32(FP), CX

loop:
	VBROADCASTSS (BX), Y0
	VBROADCASTSS 4(BX), Y1
	BUTTERFLY(0)
	BUTTERFLY(32)
	ADDQ         $8, BX
	ADDQ         $128, DI
	ADDQ         $128, SI
	DECQ         CX
	JG           loop
	MOVQ         SI, DI
	CMPQ         DI, R8
	JB           group
	VZEROUPPER
	RET

DATA quarter<>+0(SB)/4, $0.25
GLOBL quarter<>(SB), RODATA|NOPTR, $4

// POWER leaves half a row of one bin's power in out; Y7 holds a quarter.
#define POWER(o, out) \
	LOAD(o);            \
	VADDPS Y11, Y9, Y2; \
	VSUBPS Y8, Y10, Y3; \
	VADDPS Y10, Y8, Y8; \
	VSUBPS Y11, Y9, Y9; \
	ROTATE;             \
	VADDPS Y4, Y8, Y8;  \
	VADDPS Y5, Y9, Y9;  \
	VMULPS Y8, Y8, Y8;  \
	VMULPS Y9, Y9, Y9;  \
	VADDPS Y9, Y8, Y8;  \
	VMULPS Y7, Y8, out

TEXT ·untangleAVX(SB), NOSPLIT, $0-73
	MOVQ         dst_base+0(FP), DX
	MOVQ         rows_base+24(FP), R8
	MOVQ         bins_base+48(FP), BX
	MOVQ         bins_len+56(FP), CX
	MOVBLZX      root+72(FP), AX
	VBROADCASTSS quarter<>(SB), Y7

loop:
	MOVL         (BX), DI
	MOVL         4(BX), SI
	SHLQ         $6, DI
	SHLQ         $6, SI
	ADDQ         R8, DI
	ADDQ         R8, SI
	VBROADCASTSS 8(BX), Y0
	VBROADCASTSS 12(BX), Y1
	POWER(0, Y12)
	POWER(32, Y13)
	TESTL        AX, AX
	JZ           store
	VSQRTPS      Y12, Y12
	VSQRTPS      Y13, Y13

store:
	VMOVUPS Y12, (DX)
	VMOVUPS Y13, 32(DX)
	ADDQ    $64, DX
	ADDQ    $16, BX
	DECQ    CX
	JG      loop
	VZEROUPPER
	RET
