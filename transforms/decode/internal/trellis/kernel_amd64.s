//go:build !purego

#include "go_asm.h"
#include "textflag.h"

DATA dead<>(SB)/4, $-1e30
GLOBL dead<>(SB), RODATA|NOPTR, $4

// rotate makes VPERMPS move each of eight lanes up by one.
DATA rotate<>(SB)/8, $0x0605040302010007
GLOBL rotate<>(SB), RODATA|NOPTR, $8

// OPEN sets SI and CX to the ends of the active list of the frame in R8, R9 to its
// rows and R10 to its tokens.
#define OPEN \
	MOVQ Frame_Active(R8), SI;   \
	MOVQ Frame_Active+8(R8), CX; \
	LEAQ (SI)(CX*4), CX;         \
	MOVQ Frame_Rows(R8), R9;     \
	MOVQ Frame_Tokens(R8), R10

// NEXT sets DX to the next active row, AX to its description and BX to its tokens.
#define NEXT \
	MOVL   (SI), DX;           \
	ADDQ   $4, SI;             \
	IMUL3Q $Row__size, DX, AX; \
	ADDQ   R9, AX;             \
	IMUL3Q $Tokens__size, DX, BX; \
	ADDQ   R10, BX

// OPENLISTS sets R12 to the exits, R13 to the leavers and DI
// to the marks of queued rows.
#define OPENLISTS \
	MOVQ Frame_Exits(R8), R12;   \
	MOVQ Frame_Leavers(R8), R13; \
	MOVQ Frame_Queued(R8), DI

// LIST writes row DX to the list of exits, which it lengthens if BX has a lane.
// The row stays queued if AX has.
#define LIST \
	MOVL  DX, Exit_Row(R12);   \
	MOVL  BX, Exit_Lanes(R12); \
	NEGL  BX;                  \
	SBBQ  BX, BX;              \
	ANDQ  $Tokens__size, BX;   \
	ADDQ  BX, R13;             \
	SHRQ  $4, BX;              \
	ADDQ  BX, R12;             \
	TESTL AX, AX;              \
	SETNE (DI)(DX*1)

// COUNTEXITS turns R12 into the length of its list.
#define COUNTEXITS \
	SUBQ Frame_Exits(R8), R12; \
	SHRQ $3, R12

// LARGEST leaves the largest lane of y, whose lower half is x, in the lowest.
#define LARGEST(y, x) \
	VEXTRACTF128 $1, y, X2;    \
	VMAXPS       X2, x, x;     \
	VPERMILPS    $0x4e, x, X2; \
	VMAXPS       X2, x, x;     \
	VPERMILPS    $0xb1, x, X2; \
	VMAXPS       X2, x, x

#define PICK(low, high, to) \
	VMOVAPS   Z2, to; \
	VPERMI2PS high, low, to

// EMIT adds the emission scores in Z3 to a row.
#define EMIT \
	VSUBPS  Z7, Z3, Z3;               \
	VADDPS  Tokens_Score(BX), Z3, Z3; \
	VMOVUPS Z3, Tokens_Score(BX);     \
	VMAXPS  Z3, Z0, Z0;               \
	VADDPS  Row_ToHub(AX), Z3, Z3;    \
	VMAXPS  Z3, Z1, Z1

// func emitAVX512(f *Frame, emissions []float32, shift float32) (best, hub float32)
TEXT ·emitAVX512(SB), NOSPLIT, $0-48
	MOVQ f+0(FP), R8
	MOVQ emissions_base+8(FP), DI
	VBROADCASTSS shift+32(FP), Z7
	VBROADCASTSS dead<>(SB), Z0
	VMOVAPS Z0, Z1
	OPEN
	CMPQ emissions_len+16(FP), $const_FewStates
	JNE  gatherTest

	// So few scores fit in registers, where picking them is faster than a gather.
	VMOVUPS (DI), Z16
	VMOVUPS 64(DI), Z17
	VMOVUPS 128(DI), Z18
	VMOVUPS 192(DI), Z19
	VMOVUPS 256(DI), Z20
	VMOVUPS 320(DI), Z21
	VMOVUPS 384(DI), Z22
	VMOVUPS 448(DI), Z23
	MOVL $32, AX
	VPBROADCASTD AX, Z8
	VPADDD Z8, Z8, Z9
	JMP  pickTest

pick:
	NEXT
	VMOVDQU32 Row_State(AX), Z2
	VPTESTMD  Z8, Z2, K1
	VPTESTMD  Z9, Z2, K2
	PICK(Z16, Z17, Z3)
	PICK(Z18, Z19, Z4)
	PICK(Z20, Z21, Z5)
	PICK(Z22, Z23, Z6)
	VMOVAPS   Z4, K1, Z3
	VMOVAPS   Z6, K1, Z5
	VMOVAPS   Z5, K2, Z3
	EMIT

pickTest:
	CMPQ SI, CX
	JNE  pick
	JMP  done

gather:
	NEXT
	VMOVDQU32  Row_State(AX), Z2
	KXNORW     K0, K0, K1
	VPXOR      X3, X3, X3
	VGATHERDPS (DI)(Z2*4), K1, Z3
	EMIT

gatherTest:
	CMPQ SI, CX
	JNE  gather

done:
	VEXTRACTF64X4 $1, Z0, Y2
	VMAXPS        Y2, Y0, Y0
	VEXTRACTF64X4 $1, Z1, Y2
	VMAXPS        Y2, Y1, Y1
	LARGEST(Y0, X0)
	LARGEST(Y1, X1)
	VMOVSS X0, best+40(FP)
	VMOVSS X1, hub+44(FP)
	VZEROUPPER
	RET

// func stepAVX512(f *Frame, threshold, bar float32) (exits int)
TEXT ·stepAVX512(SB), NOSPLIT, $0-24
	MOVQ f+0(FP), R8
	VBROADCASTSS threshold+8(FP), Z8
	VBROADCASTSS bar+12(FP), Z9
	VBROADCASTSS dead<>(SB), Z10
	OPEN
	OPENLISTS
	JMP  test

row:
	NEXT
	VMOVUPS   Tokens_Score(BX), Z0
	VMOVDQU32 Tokens_Record(BX), Z1
	VMOVUPS   Z0, Tokens_Score(R13)
	VMOVDQU32 Z1, Tokens_Record(R13)
	VCMPPS    $13, Z8, Z0, K1       // alive
	VBLENDMPS Z0, Z10, K1, Z0
	VADDPS    Row_Leave(AX), Z0, Z2
	VCMPPS    $13, Z8, Z2, K2
	VADDPS    Row_Reach(AX), Z0, Z2
	VCMPPS    $13, Z9, Z2, K2, K2   // leaving
	VALIGND   $15, Z0, Z0, Z2
	VADDPS    Row_Arrive(AX), Z2, Z2
	VADDPS    Row_Stay(AX), Z0, Z0
	VCMPPS    $14, Z0, Z2, K3       // arriving is better
	VMAXPS    Z2, Z0, Z0
	VALIGND   $15, Z1, Z1, K3, Z1
	VMOVUPS   Z0, Tokens_Score(BX)
	VMOVDQU32 Z1, Tokens_Record(BX)
	KMOVW     K1, AX
	KMOVW     K2, BX
	LIST

test:
	CMPQ SI, CX
	JNE  row
	COUNTEXITS
	MOVQ R12, exits+16(FP)
	VZEROUPPER
	RET

// FETCH fills x with the emission scores of four states of the row.
#define FETCH(at, x) \
	MOVL      Row_State+at(AX), R11;    \
	MOVL      Row_State+at+4(AX), R12;  \
	MOVL      Row_State+at+8(AX), R13;  \
	MOVL      Row_State+at+12(AX), R14; \
	VMOVSS    (DI)(R11*4), x;           \
	VINSERTPS $0x10, (DI)(R12*4), x, x; \
	VINSERTPS $0x20, (DI)(R13*4), x, x; \
	VINSERTPS $0x30, (DI)(R14*4), x, x

// EMITHALF adds the emission scores to eight lanes. Plain loads beat a gather.
#define EMITHALF(at) \
	FETCH(at, X3);                          \
	FETCH(at+16, X4);                       \
	VINSERTF128 $1, X4, Y3, Y3;             \
	VSUBPS     Y7, Y3, Y3;                  \
	VADDPS     Tokens_Score+at(BX), Y3, Y3; \
	VMOVUPS    Y3, Tokens_Score+at(BX);     \
	VMAXPS     Y3, Y0, Y0;                  \
	VADDPS     Row_ToHub+at(AX), Y3, Y3;    \
	VMAXPS     Y3, Y1, Y1

// func emitAVX2(f *Frame, emissions []float32, shift float32) (best, hub float32)
TEXT ·emitAVX2(SB), NOSPLIT, $0-48
	MOVQ f+0(FP), R8
	MOVQ emissions_base+8(FP), DI
	VBROADCASTSS shift+32(FP), Y7
	VBROADCASTSS dead<>(SB), Y0
	VMOVAPS Y0, Y1
	OPEN
	JMP  test

row:
	NEXT
	EMITHALF(0)
	EMITHALF(32)

test:
	CMPQ SI, CX
	JNE  row
	LARGEST(Y0, X0)
	LARGEST(Y1, X1)
	VMOVSS X0, best+40(FP)
	VMOVSS X1, hub+44(FP)
	VZEROUPPER
	RET

// STEPHALF steps eight lanes. Y4 and Y5 bring the score and the record of the lane
// before them, and take away those of their last. It leaves the masks of the lanes
// that live in Y6, and of those that leave in Y7.
#define STEPHALF(at) \
	VMOVUPS   Tokens_Score+at(BX), Y0;   \
	VMOVUPS   Tokens_Record+at(BX), Y1;  \
	VMOVUPS   Y0, Tokens_Score+at(R13);  \
	VMOVUPS   Y1, Tokens_Record+at(R13); \
	VCMPPS    $13, Y8, Y0, Y6;           \
	VBLENDVPS Y6, Y0, Y10, Y0;           \
	VADDPS    Row_Leave+at(AX), Y0, Y2;  \
	VCMPPS    $13, Y8, Y2, Y7;           \
	VADDPS    Row_Reach+at(AX), Y0, Y2;  \
	VCMPPS    $13, Y9, Y2, Y2;           \
	VANDPS    Y2, Y7, Y7;                \
	VPERMPS   Y0, Y11, Y12;              \
	VPERMPS   Y1, Y11, Y13;              \
	VBLENDPS  $1, Y4, Y12, Y2;           \
	VBLENDPS  $1, Y5, Y13, Y3;           \
	VMOVAPS   Y12, Y4;                   \
	VMOVAPS   Y13, Y5;                   \
	VADDPS    Row_Arrive+at(AX), Y2, Y2; \
	VADDPS    Row_Stay+at(AX), Y0, Y0;   \
	VCMPPS    $14, Y0, Y2, Y12;          \
	VMAXPS    Y2, Y0, Y0;                \
	VBLENDVPS Y12, Y3, Y1, Y1;           \
	VMOVUPS   Y0, Tokens_Score+at(BX);   \
	VMOVUPS   Y1, Tokens_Record+at(BX)

// func stepAVX2(f *Frame, threshold, bar float32) (exits int)
TEXT ·stepAVX2(SB), NOSPLIT, $0-24
	MOVQ f+0(FP), R8
	VBROADCASTSS threshold+8(FP), Y8
	VBROADCASTSS bar+12(FP), Y9
	VBROADCASTSS dead<>(SB), Y10
	VPMOVZXBD    rotate<>(SB), Y11
	OPEN
	OPENLISTS
	JMP  test

row:
	NEXT
	VMOVAPS Y10, Y4
	STEPHALF(0)
	VMOVAPS   Y6, Y14
	VMOVMSKPS Y7, R14
	STEPHALF(32)
	VORPS     Y14, Y6, Y6
	VMOVMSKPS Y6, AX
	VMOVMSKPS Y7, BX
	SHLL      $8, BX
	ORL       R14, BX
	LIST

test:
	CMPQ SI, CX
	JNE  row
	COUNTEXITS
	MOVQ R12, exits+16(FP)
	VZEROUPPER
	RET

// func travelAVX(f *Frame, trips int)
//
// How far a token gets, and whether it wins there, cannot be predicted, so neither takes a branch.
TEXT ·travelAVX(SB), NOSPLIT, $0-16
	MOVQ  f+0(FP), R8
	MOVQ  Frame_Trips(R8), SI
	MOVQ  trips+8(FP), DI
	IMULQ $Trip__size, DI
	ADDQ  SI, DI
	MOVQ  Frame_Hops(R8), R9
	MOVQ  Frame_Tokens(R8), R10
	MOVQ  Frame_Queued(R8), R11
	MOVL  $1, AX
	VMOVD AX, X7 // adds one to a trip's hop
	MOVQ  SI, DX
	JMP   fetchTest

fetch:
	MOVL       Trip_Hop(DX), AX
	SHLQ       $4, AX
	PREFETCHT0 (R9)(AX*1)
	ADDQ       $Trip__size, DX

fetchTest:
	CMPQ DX, DI
	JNE  fetch
	JMP  test

trip:
	MOVL     Trip_Hop(SI), AX
	SHLQ     $4, AX
	VPADDD   (SI), X7, X0
	VMOVUPS  X0, (DI)
	VMOVSS   Trip_Spare(SI), X1
	LEAQ     Trip__size(DI), DX
	VUCOMISS Hop_Loss(R9)(AX*1), X1
	CMOVQCC  DX, DI
	MOVL     Hop_Offset(R9)(AX*1), BX
	MOVL     Hop_Member(R9)(AX*1), CX
	VMOVSS   Trip_Score(SI), X2
	VADDSS   Hop_Weight(R9)(AX*1), X2, X2
	VMOVSS   Tokens_Score(R10)(BX*1), X3
	MOVL     Tokens_Record(R10)(BX*1), DX
	VUCOMISS X3, X2
	CMOVLHI  Trip_Record(SI), DX
	VMAXSS   X3, X2, X2
	VMOVSS   X2, Tokens_Score(R10)(BX*1)
	MOVL     DX, Tokens_Record(R10)(BX*1)
	MOVB     $1, (R11)(CX*1)
	ADDQ     $Trip__size, SI

test:
	CMPQ SI, DI
	JNE  trip
	RET

// func listAVX2(to []int32, marks []uint8, first, end int) int
TEXT ·listAVX2(SB), NOSPLIT, $0-72
	MOVQ to_base+0(FP), DI
	MOVQ marks_base+24(FP), SI
	MOVQ first+48(FP), DX
	MOVQ end+56(FP), R8
	XORQ R9, R9
	JMP  test

marks:
	VMOVDQU   (SI)(DX*1), Y0
	VMOVDQU   32(SI)(DX*1), Y1
	VPSLLW    $7, Y0, Y0
	VPSLLW    $7, Y1, Y1
	VPMOVMSKB Y0, AX
	VPMOVMSKB Y1, BX
	SHLQ      $32, BX
	ORQ       BX, AX
	JEQ       next

mark:
	TZCNTQ AX, BX
	ADDQ   DX, BX
	CMPQ   BX, R8
	JGE    done
	MOVL   BX, (DI)(R9*4)
	INCQ   R9
	LEAQ   -1(AX), BX
	ANDQ   BX, AX
	JNE    mark

next:
	ADDQ $const_Slack, DX

test:
	CMPQ DX, R8
	JLT  marks

done:
	MOVQ R9, ret+64(FP)
	VZEROUPPER
	RET
