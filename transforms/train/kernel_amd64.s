//go:build !purego

#include "textflag.h"

// func addMomentsAVX2(sums, mean, x []float32, w float32)
TEXT ·addMomentsAVX2(SB), NOSPLIT, $0-76
	MOVQ         sums_base+0(FP), DI
	MOVQ         mean_base+24(FP), SI
	MOVQ         mean_len+32(FP), CX
	MOVQ         x_base+48(FP), DX
	VBROADCASTSS w+72(FP), Y0
	LEAQ         (DI)(CX*4), BX
	XORQ         AX, AX

loop:
	VMOVUPS     (DX)(AX*4), Y1
	VSUBPS      (SI)(AX*4), Y1, Y1
	VMULPS      Y0, Y1, Y2
	VADDPS      (DI)(AX*4), Y2, Y3
	VMOVUPS     Y3, (DI)(AX*4)
	VFMADD213PS (BX)(AX*4), Y2, Y1
	VMOVUPS     Y1, (BX)(AX*4)
	ADDQ        $8, AX
	CMPQ        AX, CX
	JLT         loop
	VZEROUPPER
	RET
