//go:build !purego

#include "textflag.h"
#include "constants.h"

// TERM subtracts (s·x + m)² from sum, where Z8 is x.
#define TERM(s, m, t, sum) \
	VBROADCASTSS     m, t;     \
	VFMADD231PS.BCST s, Z8, t; \
	VFNMADD231PS     t, t, sum

#define STORE(sum, to) \
	VMAXPS  Z15, sum, sum; \
	VMOVUPS sum, to

// func densitiesAVX512(x []Lanes, rows []float32, out []Lanes)
TEXT ·densitiesAVX512(SB), NOSPLIT, $0-72
	MOVQ x_base+0(FP), R8
	MOVQ x_len+8(FP), R9
	MOVQ rows_base+24(FP), SI
	MOVQ out_base+48(FP), DI
	MOVQ out_len+56(FP), CX
	LEAQ 4(R9*8), R10      // bytes in a row
	LEAQ (R10)(R10*2), R11
	SHLQ $6, R9
	ADDQ R8, R9            // end of x
	VBROADCASTSS k<>+LOGZERO(SB), Z15

four:
	CMPQ CX, $4
	JLT  one
	VBROADCASTSS (SI), Z0
	VBROADCASTSS (SI)(R10*1), Z1
	VBROADCASTSS (SI)(R10*2), Z2
	VBROADCASTSS (SI)(R11*1), Z3
	MOVQ R8, AX
	PCALIGN $64

fourDims:
	VMOVUPS (AX), Z8
	TERM(4(SI), 8(SI), Z4, Z0)
	TERM(4(SI)(R10*1), 8(SI)(R10*1), Z5, Z1)
	TERM(4(SI)(R10*2), 8(SI)(R10*2), Z6, Z2)
	TERM(4(SI)(R11*1), 8(SI)(R11*1), Z7, Z3)
	ADDQ $8, SI
	ADDQ $64, AX
	CMPQ AX, R9
	JNE  fourDims
	STORE(Z0, (DI))
	STORE(Z1, 64(DI))
	STORE(Z2, 128(DI))
	STORE(Z3, 192(DI))
	LEAQ 4(SI)(R11*1), SI
	ADDQ $256, DI
	SUBQ $4, CX
	JMP  four

one:
	TESTQ CX, CX
	JEQ   done
	VBROADCASTSS (SI), Z0
	MOVQ  R8, AX

oneDims:
	VMOVUPS (AX), Z8
	TERM(4(SI), 8(SI), Z4, Z0)
	ADDQ $8, SI
	ADDQ $64, AX
	CMPQ AX, R9
	JNE  oneDims
	STORE(Z0, (DI))
	ADDQ $4, SI
	ADDQ $64, DI
	DECQ CX
	JMP  one

done:
	VZEROUPPER
	RET

// func logSumAVX512(terms []Lanes, total *Lanes, shares bool)
TEXT ·logSumAVX512(SB), NOSPLIT, $0-33
	MOVQ terms_base+0(FP), SI
	MOVQ terms_len+8(FP), CX
	MOVQ total+24(FP), DI
	SHLQ $6, CX
	ADDQ SI, CX
	VMOVUPS (SI), Z0
	MOVQ SI, AX

top:
	VMAXPS (AX), Z0, Z0
	ADDQ $64, AX
	CMPQ AX, CX
	JNE  top

	VBROADCASTSS k<>+LOG2E(SB), Z6
	VBROADCASTSS k<>+FLOOR(SB), Z7
	VBROADCASTSS k<>+EXP6(SB), Z8
	VBROADCASTSS k<>+EXP5(SB), Z9
	VBROADCASTSS k<>+EXP4(SB), Z10
	VBROADCASTSS k<>+EXP3(SB), Z11
	VBROADCASTSS k<>+EXP2(SB), Z12
	VBROADCASTSS k<>+LN2(SB), Z13
	VBROADCASTSS k<>+ONE(SB), Z14
	VPXORD Z1, Z1, Z1
	MOVQ SI, AX

exp:
	VMOVUPS     (AX), Z2
	VSUBPS      Z0, Z2, Z2
	VMULPS      Z6, Z2, Z2
	VMAXPS      Z7, Z2, Z2
	VCVTPS2DQ   Z2, Z3
	VCVTDQ2PS   Z3, Z4
	VSUBPS      Z4, Z2, Z2
	VMOVAPS     Z8, Z4
	VFMADD213PS Z9, Z2, Z4
	VFMADD213PS Z10, Z2, Z4
	VFMADD213PS Z11, Z2, Z4
	VFMADD213PS Z12, Z2, Z4
	VFMADD213PS Z13, Z2, Z4
	VFMADD213PS Z14, Z2, Z4
	VPSLLD      $23, Z3, Z3
	VPADDD      Z3, Z4, Z4
	VMOVUPS     Z4, (AX)
	VADDPS      Z4, Z1, Z1
	ADDQ $64, AX
	CMPQ AX, CX
	JNE  exp

	VPSUBD.BCST      k<>+SQRTH(SB), Z1, Z2
	VPSRAD           $23, Z2, Z2
	VPSLLD           $23, Z2, Z3
	VPSUBD           Z3, Z1, Z3
	VCVTDQ2PS        Z2, Z2
	VADDPS           Z14, Z3, Z4
	VSUBPS           Z14, Z3, Z3
	VDIVPS           Z4, Z3, Z3
	VMULPS           Z3, Z3, Z4
	VBROADCASTSS     k<>+LOG7(SB), Z5
	VFMADD213PS.BCST k<>+LOG5(SB), Z4, Z5
	VFMADD213PS.BCST k<>+LOG3(SB), Z4, Z5
	VFMADD213PS.BCST k<>+TWO(SB), Z4, Z5
	VMULPS           Z3, Z5, Z5
	VFMADD231PS      Z13, Z2, Z5
	VADDPS           Z5, Z0, Z0
	VMOVUPS          Z0, (DI)

	CMPB shares+32(FP), $0
	JEQ  done
	VDIVPS Z1, Z14, Z1

share:
	VMULPS  (SI), Z1, Z2
	VMOVUPS Z2, (SI)
	ADDQ $64, SI
	CMPQ SI, CX
	JNE  share

done:
	VZEROUPPER
	RET
