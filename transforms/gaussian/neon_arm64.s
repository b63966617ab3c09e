//go:build !purego

#include "textflag.h"
#include "constants.h"

// Go's assembler lacks these instructions on four floats. Their operands are
// register numbers, and d = n op m.
#define FADD(m, n, d) WORD $(0x4e20d400 | m<<16 | n<<5 | d)
#define FSUB(m, n, d) WORD $(0x4ea0d400 | m<<16 | n<<5 | d)
#define FMUL(m, n, d) WORD $(0x6e20dc00 | m<<16 | n<<5 | d)
#define FDIV(m, n, d) WORD $(0x6e20fc00 | m<<16 | n<<5 | d)
#define FMAXNM(m, n, d) WORD $(0x4e20c400 | m<<16 | n<<5 | d)
#define FCVTNS(n, d) WORD $(0x4e21a800 | n<<5 | d)
#define SCVTF(n, d) WORD $(0x4e21d800 | n<<5 | d)

// TERM subtracts (s·x + m)² from sum, where V8 is s and V9 is m.
#define TERM(x, t, sum) \
	VMOV  V9.B16, t.B16;     \
	VFMLA V8.S4, x.S4, t.S4; \
	VFMLS t.S4, t.S4, sum.S4

// func densitiesNEON(x []Lanes, rows []float32, out []Lanes)
TEXT ·densitiesNEON(SB), NOSPLIT, $0-72
	MOVD  x_base+0(FP), R0
	MOVD  x_len+8(FP), R1
	MOVD  rows_base+24(FP), R2
	MOVD  out_base+48(FP), R3
	MOVD  out_len+56(FP), R4
	MOVD  $k<>+LOGZERO(SB), R5
	VLD1R (R5), [V31.S4]

component:
	VLD1R.P 4(R2), [V0.S4]
	VMOV    V0.B16, V1.B16
	VMOV    V0.B16, V2.B16
	VMOV    V0.B16, V3.B16
	MOVD    R0, R5
	MOVD    R1, R6

dimension:
	VLD1.P  64(R5), [V4.S4, V5.S4, V6.S4, V7.S4]
	VLD2R.P 8(R2), [V8.S4, V9.S4]
	TERM(V4, V10, V0)
	TERM(V5, V11, V1)
	TERM(V6, V12, V2)
	TERM(V7, V13, V3)
	SUBS $1, R6
	BNE  dimension

	FMAXNM(31, 0, 0)
	FMAXNM(31, 1, 1)
	FMAXNM(31, 2, 2)
	FMAXNM(31, 3, 3)
	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R3)
	SUBS $1, R4
	BNE  component
	RET

// HORNER sets to = c + x·from.
#define HORNER(c, x, from, to) \
	VMOV  c.B16, to.B16; \
	VFMLA x.S4, from.S4, to.S4

// func logSumNEON(terms []Lanes, total *Lanes, shares bool)
TEXT ·logSumNEON(SB), NOSPLIT, $0-33
	MOVD  terms_base+0(FP), R0
	MOVD  terms_len+8(FP), R1
	MOVD  total+24(FP), R2
	MOVBU shares+32(FP), R3

	// The constants in their order: V16 is LOG2E and V29 is TWO.
	MOVD    $k<>(SB), R5
	VLD4R.P 16(R5), [V16.S4, V17.S4, V18.S4, V19.S4]
	VLD4R.P 16(R5), [V20.S4, V21.S4, V22.S4, V23.S4]
	VLD4R.P 16(R5), [V24.S4, V25.S4, V26.S4, V27.S4]
	VLD2R   (R5), [V28.S4, V29.S4]
	MOVD    $4, R4

quarter:
	FMOVQ (R0), F0
	MOVD  R0, R5
	MOVD  R1, R6

top:
	FMOVQ.P 64(R5), F2
	FMAXNM(2, 0, 0)
	SUBS $1, R6
	BNE  top

	VEOR V1.B16, V1.B16, V1.B16
	MOVD R0, R5
	MOVD R1, R6

exp:
	FMOVQ (R5), F2
	FSUB(0, 2, 2)
	FMUL(16, 2, 2)
	FMAXNM(17, 2, 2)
	FCVTNS(2, 3)
	SCVTF(3, 4)
	FSUB(4, 2, 2)
	HORNER(V19, V2, V18, V5)
	HORNER(V20, V2, V5, V4)
	HORNER(V21, V2, V4, V5)
	HORNER(V22, V2, V5, V4)
	HORNER(V23, V2, V4, V5)
	HORNER(V24, V2, V5, V4)
	VSHL $23, V3.S4, V3.S4
	VADD V3.S4, V4.S4, V4.S4
	FMOVQ.P F4, 64(R5)
	FADD(4, 1, 1)
	SUBS $1, R6
	BNE  exp

	// The sum is at least 1, so its exponent is not negative.
	VSUB  V25.S4, V1.S4, V2.S4
	VUSHR $23, V2.S4, V2.S4
	VSHL  $23, V2.S4, V3.S4
	VSUB  V3.S4, V1.S4, V3.S4
	SCVTF(2, 2)
	FADD(24, 3, 4)
	FSUB(24, 3, 3)
	FDIV(4, 3, 3)
	FMUL(3, 3, 4)
	HORNER(V27, V4, V26, V5)
	HORNER(V28, V4, V5, V6)
	HORNER(V29, V4, V6, V5)
	FMUL(3, 5, 5)
	VFMLA V23.S4, V2.S4, V5.S4
	FADD(5, 0, 0)
	FMOVQ.P F0, 16(R2)

	CBZ  R3, next
	FDIV(1, 24, 1)
	MOVD R0, R5
	MOVD R1, R6

share:
	FMOVQ (R5), F2
	FMUL(1, 2, 2)
	FMOVQ.P F2, 64(R5)
	SUBS $1, R6
	BNE  share

next:
	ADD  $16, R0
	SUBS $1, R4
	BNE  quarter
	RET
