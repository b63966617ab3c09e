//go:build !purego

#include "textflag.h"
#include "constants.h"

// TERM subtracts (s·x + m)² from the two halves of a sum, where Y8 and Y9 are x.
#define TERM(s, m, low, high) \
	VBROADCASTSS s, Y10;        \
	VBROADCASTSS m, Y11;        \
	VMOVAPS      Y11, Y12;      \
	VFMADD231PS  Y10, Y8, Y11;  \
	VFMADD231PS  Y10, Y9, Y12;  \
	VFNMADD231PS Y11, Y11, low; \
	VFNMADD231PS Y12, Y12, high

#define START(c, low, high) \
	VBROADCASTSS c, low; \
	VMOVAPS      low, high

#define STORE(low, high) \
	VMAXPS  Y13, low, low;   \
	VMAXPS  Y13, high, high; \
	VMOVUPS low, (DI);       \
	VMOVUPS high, 32(DI);    \
	ADDQ    $64, DI

// func densitiesAVX2(x []Lanes, rows []float32, out []Lanes)
TEXT ·densitiesAVX2(SB), NOSPLIT, $0-72
	MOVQ x_base+0(FP), R8
	MOVQ x_len+8(FP), R9
	MOVQ rows_base+24(FP), SI
	MOVQ out_base+48(FP), DI
	MOVQ out_len+56(FP), CX
	LEAQ 4(R9*8), R10      // bytes in a row
	LEAQ (R10)(R10*2), R11
	SHLQ $6, R9
	ADDQ R8, R9            // end of x
	VBROADCASTSS k<>+LOGZERO(SB), Y13

four:
	CMPQ CX, $4
	JLT  one
	START((SI), Y0, Y1)
	START((SI)(R10*1), Y2, Y3)
	START((SI)(R10*2), Y4, Y5)
	START((SI)(R11*1), Y6, Y7)
	MOVQ R8, AX
	PCALIGN $64

fourDims:
	VMOVUPS (AX), Y8
	VMOVUPS 32(AX), Y9
	TERM(4(SI), 8(SI), Y0, Y1)
	TERM(4(SI)(R10*1), 8(SI)(R10*1), Y2, Y3)
	TERM(4(SI)(R10*2), 8(SI)(R10*2), Y4, Y5)
	TERM(4(SI)(R11*1), 8(SI)(R11*1), Y6, Y7)
	ADDQ $8, SI
	ADDQ $64, AX
	CMPQ AX, R9
	JNE  fourDims
	STORE(Y0, Y1)
	STORE(Y2, Y3)
	STORE(Y4, Y5)
	STORE(Y6, Y7)
	LEAQ 4(SI)(R11*1), SI
	SUBQ $4, CX
	JMP  four

one:
	TESTQ CX, CX
	JEQ   done
	START((SI), Y0, Y1)
	MOVQ  R8, AX

oneDims:
	VMOVUPS (AX), Y8
	VMOVUPS 32(AX), Y9
	TERM(4(SI), 8(SI), Y0, Y1)
	ADDQ $8, SI
	ADDQ $64, AX
	CMPQ AX, R9
	JNE  oneDims
	STORE(Y0, Y1)
	ADDQ $4, SI
	DECQ CX
	JMP  one

done:
	VZEROUPPER
	RET

// EXP replaces half a term by the exponential of its distance from top, and adds that to sum.
#define EXP(term, top, sum) \
	VMOVUPS     term, Y2;    \
	VSUBPS      top, Y2, Y2; \
	VMULPS      Y6, Y2, Y2;  \
	VMAXPS      Y7, Y2, Y2;  \
	VCVTPS2DQ   Y2, Y3;      \
	VCVTDQ2PS   Y3, Y4;      \
	VSUBPS      Y4, Y2, Y2;  \
	VMOVAPS     Y8, Y4;      \
	VFMADD213PS Y9, Y2, Y4;  \
	VFMADD213PS Y10, Y2, Y4; \
	VFMADD213PS Y11, Y2, Y4; \
	VFMADD213PS Y12, Y2, Y4; \
	VFMADD213PS Y13, Y2, Y4; \
	VFMADD213PS Y14, Y2, Y4; \
	VPSLLD      $23, Y3, Y3; \
	VPADDD      Y3, Y4, Y4;  \
	VMOVUPS     Y4, term;    \
	VADDPS      Y4, sum, sum

// LOG sets half the total to top plus the logarithm of sum.
#define LOG(total, top, sum) \
	VPSUBD      Y6, sum, Y2; \
	VPSRAD      $23, Y2, Y2; \
	VPSLLD      $23, Y2, Y3; \
	VPSUBD      Y3, sum, Y3; \
	VCVTDQ2PS   Y2, Y2;      \
	VADDPS      Y14, Y3, Y4; \
	VSUBPS      Y14, Y3, Y3; \
	VDIVPS      Y4, Y3, Y3;  \
	VMULPS      Y3, Y3, Y4;  \
	VMOVAPS     Y7, Y11;     \
	VFMADD213PS Y8, Y4, Y11; \
	VFMADD213PS Y9, Y4, Y11; \
	VFMADD213PS Y10, Y4, Y11; \
	VMULPS      Y3, Y11, Y11; \
	VFMADD231PS Y13, Y2, Y11; \
	VADDPS      Y11, top, top; \
	VMOVUPS     top, total

// func logSumAVX2(terms []Lanes, total *Lanes, shares bool)
TEXT ·logSumAVX2(SB), NOSPLIT, $0-33
	MOVQ terms_base+0(FP), SI
	MOVQ terms_len+8(FP), CX
	MOVQ total+24(FP), DI
	SHLQ $6, CX
	ADDQ SI, CX
	VBROADCASTSS k<>+LOG2E(SB), Y6
	VBROADCASTSS k<>+FLOOR(SB), Y7
	VBROADCASTSS k<>+EXP6(SB), Y8
	VBROADCASTSS k<>+EXP5(SB), Y9
	VBROADCASTSS k<>+EXP4(SB), Y10
	VBROADCASTSS k<>+EXP3(SB), Y11
	VBROADCASTSS k<>+EXP2(SB), Y12
	VBROADCASTSS k<>+LN2(SB), Y13
	VBROADCASTSS k<>+ONE(SB), Y14
	VMOVUPS (SI), Y0
	VMOVUPS 32(SI), Y5
	MOVQ    SI, AX

top:
	VMAXPS (AX), Y0, Y0
	VMAXPS 32(AX), Y5, Y5
	ADDQ   $64, AX
	CMPQ   AX, CX
	JNE    top
	VPXOR  Y1, Y1, Y1
	VPXOR  Y15, Y15, Y15
	MOVQ   SI, AX

exp:
	EXP((AX), Y0, Y1)
	EXP(32(AX), Y5, Y15)
	ADDQ $64, AX
	CMPQ AX, CX
	JNE  exp

	VBROADCASTSS k<>+SQRTH(SB), Y6
	VBROADCASTSS k<>+LOG7(SB), Y7
	VBROADCASTSS k<>+LOG5(SB), Y8
	VBROADCASTSS k<>+LOG3(SB), Y9
	VBROADCASTSS k<>+TWO(SB), Y10
	LOG((DI), Y0, Y1)
	LOG(32(DI), Y5, Y15)
	CMPB   shares+32(FP), $0
	JEQ    done
	VDIVPS Y1, Y14, Y1
	VDIVPS Y15, Y14, Y15

share:
	VMULPS  (SI), Y1, Y2
	VMULPS  32(SI), Y15, Y3
	VMOVUPS Y2, (SI)
	VMOVUPS Y3, 32(SI)
	ADDQ    $64, SI
	CMPQ    SI, CX
	JNE     share

done:
	VZEROUPPER
	RET
