// The numbers of the vector kernels.
//
// exp(x) is 2^n 2^f, where n is the integer nearest to x/ln 2 and 2^f is its
// Taylor series to the sixth power. ln(s) is n ln 2 + 2 artanh((m-1)/(m+1)),
// where s = 2^n m and m is within a factor of √2 of 1.

#define LOG2E   0
#define FLOOR   4
#define EXP6    8
#define EXP5    12
#define EXP4    16
#define EXP3    20
#define EXP2    24
#define LN2     28
#define ONE     32
#define SQRTH   36
#define LOG7    40
#define LOG5    44
#define LOG3    48
#define TWO     52
#define LOGZERO 56

DATA k<>+LOG2E(SB)/4, $1.4426950408889634
DATA k<>+FLOOR(SB)/4, $-100.0 // keeps shares clear of subnormal numbers
DATA k<>+EXP6(SB)/4, $0.00015403530393381609
DATA k<>+EXP5(SB)/4, $0.0013333558146428443
DATA k<>+EXP4(SB)/4, $0.009618129107628477
DATA k<>+EXP3(SB)/4, $0.05550410866482158
DATA k<>+EXP2(SB)/4, $0.2402265069591007
DATA k<>+LN2(SB)/4, $0.6931471805599453
DATA k<>+ONE(SB)/4, $1.0
DATA k<>+SQRTH(SB)/4, $0.7071067811865476
DATA k<>+LOG7(SB)/4, $0.2857142857142857
DATA k<>+LOG5(SB)/4, $0.4
DATA k<>+LOG3(SB)/4, $0.6666666666666666
DATA k<>+TWO(SB)/4, $2.0
DATA k<>+LOGZERO(SB)/4, $-1e10
GLOBL k<>(SB), RODATA|NOPTR, $60
