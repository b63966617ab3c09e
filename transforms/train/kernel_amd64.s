//go:build !purego

#include "textflag.h"

// func stepBackAVX2(beta, next, stay, leave []float64, gain *curve, constants *[3]float64) float64
//
// The last four cells may overlap those before them.
TEXT ·stepBackAVX2(SB), NOSPLIT, $0-120
	MOVQ         beta_base+0(FP), DI
	MOVQ         beta_len+8(FP), CX
	MOVQ         next_base+24(FP), SI
	MOVQ         stay_base+48(FP), R8
	MOVQ         leave_base+72(FP), R9
	MOVQ         gain+96(FP), BX
	MOVQ         constants+104(FP), AX
	VBROADCASTSD (AX), Y8
	VBROADCASTSD 8(AX), Y9
	VBROADCASTSD 16(AX), Y10
	SUBQ         $4, CX
	XORQ         AX, AX

cells:
	VMOVUPD (SI)(AX*8), Y0
	VMOVUPD 8(SI)(AX*8), Y1
	VADDPD  (R8)(AX*8), Y0, Y0
	VADDPD  (R9)(AX*8), Y1, Y1
	VMAXPD  Y0, Y1, Y2
	VMINPD  Y0, Y1, Y3
	VSUBPD  Y3, Y2, Y3
	VMULPD  Y8, Y3, Y3
	VMINPD  Y9, Y3, Y3          // the place in the table; its end for a NaN

	// Four plain loads beat a gather.
	VCVTTPD2DQY Y3, X4
	VROUNDPD    $3, Y3, Y5
	VSUBPD      Y5, Y3, Y3
	VMOVD       X4, R10
	VPEXTRD     $1, X4, R11
	VPEXTRD     $2, X4, R12
	VPEXTRD     $3, X4, R13
	VMOVQ       (BX)(R10*8), X5
	VMOVHPS     (BX)(R11*8), X5, X5
	VMOVQ       (BX)(R12*8), X6
	VMOVHPS     (BX)(R13*8), X6, X6
	VSHUFPS     $0x88, X6, X5, X0   // values
	VSHUFPS     $0xdd, X6, X5, X1   // slopes
	VCVTPS2PD   X0, Y0
	VCVTPS2PD   X1, Y1
	VFMADD231PD Y1, Y3, Y0
	VADDPD      Y0, Y2, Y2
	VMOVUPD     Y2, (DI)(AX*8)
	VMAXPD      Y2, Y10, Y10
	CMPQ        AX, CX
	JEQ         done
	ADDQ        $4, AX
	CMPQ        AX, CX
	CMOVQGT     CX, AX
	JMP         cells

done:
	VEXTRACTF128 $1, Y10, X0
	VMAXPD       X0, X10, X0
	VUNPCKHPD    X0, X0, X1
	VMAXSD       X0, X1, X0
	VMOVSD       X0, ret+112(FP)
	VZEROUPPER
	RET

// func weighAVX2(shares []gaussian.Lanes, occupancy *gaussian.Lanes, masks []uint16, least float32)
TEXT ·weighAVX2(SB), NOSPLIT, $0-60
	MOVQ         shares_base+0(FP), SI
	MOVQ         shares_len+8(FP), CX
	MOVQ         occupancy+24(FP), AX
	MOVQ         masks_base+32(FP), DI
	VBROADCASTSS least+56(FP), Y2
	VMOVUPS      (AX), Y0
	VMOVUPS      32(AX), Y1

components:
	VMULPS    (SI), Y0, Y3
	VMULPS    32(SI), Y1, Y4
	VMOVUPS   Y3, (SI)
	VMOVUPS   Y4, 32(SI)
	VCMPPS    $0x1e, Y2, Y3, Y3 // greater than
	VCMPPS    $0x1e, Y2, Y4, Y4
	VMOVMSKPS Y3, AX
	VMOVMSKPS Y4, BX
	SHLL      $8, BX
	ORL       BX, AX
	MOVW      AX, (DI)
	ADDQ      $64, SI
	ADDQ      $2, DI
	DECQ      CX
	JNZ       components
	VZEROUPPER
	RET

// func addMomentsAVX2(sums, mean, rows []float32, stride int, weights *gaussian.Lanes, lanes uint64) float64
TEXT ·addMomentsAVX2(SB), NOSPLIT, $0-104
	MOVQ   sums_base+0(FP), DI
	MOVQ   mean_base+24(FP), SI
	MOVQ   mean_len+32(FP), CX
	MOVQ   rows_base+48(FP), R8
	MOVQ   stride+72(FP), R9
	MOVQ   weights+80(FP), R10
	MOVQ   lanes+88(FP), R11
	LEAQ   (DI)(CX*4), BX
	VXORPD X5, X5, X5

frames:
	BSFQ         R11, DX
	VBROADCASTSS (R10)(DX*4), Y0
	VCVTSS2SD    X0, X0, X4
	VADDSD       X4, X5, X5
	IMULQ        R9, DX
	LEAQ         (R8)(DX*4), DX
	XORQ         AX, AX

dimensions:
	VMOVUPS     (DX)(AX*4), Y1
	VSUBPS      (SI)(AX*4), Y1, Y1
	VMULPS      Y0, Y1, Y2
	VADDPS      (DI)(AX*4), Y2, Y3
	VMOVUPS     Y3, (DI)(AX*4)
	VFMADD213PS (BX)(AX*4), Y2, Y1
	VMOVUPS     Y1, (BX)(AX*4)
	ADDQ        $8, AX
	CMPQ        AX, CX
	JLT         dimensions
	LEAQ        -1(R11), AX
	ANDQ        AX, R11
	JNZ         frames
	VMOVSD      X5, ret+96(FP)
	VZEROUPPER
	RET

// func addRoundedAVX2(toFirst, toSecond []float64, first, second []float32, scale []float64, lever float64) float64
TEXT ·addRoundedAVX2(SB), NOSPLIT, $0-136
	MOVQ         toFirst_base+0(FP), DI
	MOVQ         toSecond_base+24(FP), BX
	MOVQ         first_base+48(FP), R8
	MOVQ         second_base+72(FP), R9
	MOVQ         scale_base+96(FP), SI
	MOVQ         scale_len+104(FP), CX
	VBROADCASTSD lever+120(FP), Y3
	VXORPD       Y4, Y4, Y4
	XORQ         AX, AX

values:
	VMOVUPD   (SI)(AX*8), Y2
	VCVTPS2PD (R8)(AX*4), Y0
	VCVTPS2PD (R9)(AX*4), Y1
	VADDPD    Y1, Y4, Y4
	VMULPD    Y2, Y0, Y0
	VMULPD    Y2, Y1, Y1
	VMULPD    Y2, Y1, Y1
	VADDPD    Y3, Y0, Y0
	VADDPD    Y3, Y1, Y1
	VSUBPD    Y3, Y0, Y0
	VSUBPD    Y3, Y1, Y1
	VADDPD    (DI)(AX*8), Y0, Y0
	VADDPD    (BX)(AX*8), Y1, Y1
	VMOVUPD   Y0, (DI)(AX*8)
	VMOVUPD   Y1, (BX)(AX*8)
	ADDQ      $4, AX
	CMPQ      AX, CX
	JLT       values

	VEXTRACTF128 $1, Y4, X0
	VADDPD       X0, X4, X0
	VHADDPD      X0, X0, X0
	VMOVSD       X0, ret+128(FP)
	VZEROUPPER
	RET
