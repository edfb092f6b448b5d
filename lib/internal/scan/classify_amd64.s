//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A byte is in a set if the set's table, indexed by the byte's low four bits, gives that byte back.
// Unused entries hold 0x80, which no lookup of a byte over 0x7F returns: those give 0.
#define SET(name, low, high) DATA name<>+0(SB)/8, $low; DATA name<>+8(SB)/8, $high; GLOBL name<>(SB), RODATA|NOPTR, $16

SET(spaces, 0x8080808080808020, 0x80800D80800A0980) // space, tab, LF, CR
SET(stops, 0x8080808080808080, 0x2F3E3D8080808080)  // = > /
SET(quotes, 0x2780808080228080, 0x8080808080808080) // " '
SET(marks, 0x8026808080808080, 0x8080803C80808080)  // & <

DATA offsets<>+0(SB)/8, $0x0706050403020100
DATA offsets<>+8(SB)/8, $0x0F0E0D0C0B0A0908
DATA offsets<>+16(SB)/8, $0x1716151413121110
DATA offsets<>+24(SB)/8, $0x1F1E1D1C1B1A1918
DATA offsets<>+32(SB)/8, $0x2726252423222120
DATA offsets<>+40(SB)/8, $0x2F2E2D2C2B2A2928
DATA offsets<>+48(SB)/8, $0x3736353433323130
DATA offsets<>+56(SB)/8, $0x3F3E3D3C3B3A3938
GLOBL offsets<>(SB), RODATA|NOPTR, $64

// HALF classifies the 32 bytes at the given offset from SI+DX, and leaves their marks in out.
// As signed numbers, both control characters and bytes over 0x7F are below a space.
#define HALF(at, word, out) \
	VMOVDQU   at(SI)(DX*1), Y0; \
	VPSHUFB   Y0, Y8, Y1; \
	VPCMPEQB  Y0, Y1, Y1; \
	VPMOVMSKB Y1, AX; \
	NOTL      AX; \
	MOVL      AX, (Index_Solid+word)(DI); \
	VPCMPGTB  Y0, Y13, Y2; \
	VPANDN    Y2, Y1, Y2; \
	VPOR      Y2, Y14, Y14; \
	VPSHUFB   Y0, Y9, Y2; \
	VPCMPEQB  Y0, Y2, Y2; \
	VPOR      Y1, Y2, Y2; \
	VPMOVMSKB Y2, AX; \
	MOVL      AX, (Index_Stops+word)(DI); \
	VPSHUFB   Y0, Y10, Y2; \
	VPCMPEQB  Y0, Y2, Y2; \
	VPMOVMSKB Y2, AX; \
	MOVL      AX, (Index_Quotes+word)(DI); \
	VPSHUFB   Y0, Y11, Y2; \
	VPCMPEQB  Y0, Y2, Y2; \
	VPCMPEQB  Y0, Y12, Y3; \
	VPCMPEQB  (at+1)(SI)(DX*1), Y12, Y4; \
	VPAND     Y3, Y4, Y3; \
	VPOR      Y2, Y3, Y2; \
	VPMOVMSKB Y2, out

// MARK stores the offset of the lowest bit of BX and clears it. With none left it stores a value
// that is later overwritten, which costs less than a branch would.
#define MARK(slot) TZCNTQ BX, AX; BLSRQ BX, BX; ADDL DX, AX; MOVL AX, (4*slot)(R9)

// func classifyAVX2(x *Index, text []byte) (count int, plain bool)
TEXT ·classifyAVX2(SB), NOSPLIT, $0-41
	MOVQ           x+0(FP), DI
	MOVQ           text_base+8(FP), SI
	MOVQ           text_len+16(FP), CX
	LEAQ           Index_Marks(DI), R8
	XORL           R10, R10
	XORL           DX, DX
	VBROADCASTI128 spaces<>(SB), Y8
	VBROADCASTI128 stops<>(SB), Y9
	VBROADCASTI128 quotes<>(SB), Y10
	VBROADCASTI128 marks<>(SB), Y11
	MOVL           $0x5D, AX
	VMOVD          AX, X12
	VPBROADCASTB   X12, Y12
	VPBROADCASTB   spaces<>(SB), Y13
	VPXOR          Y14, Y14, Y14

vector:
	HALF(0, 0, BX)
	HALF(32, 4, R11)
	SHLQ    $32, R11
	ORQ     R11, BX
	LEAQ    (R8)(R10*4), R9
	POPCNTQ BX, AX
	ADDQ    AX, R10

six:
	MARK(0)
	MARK(1)
	MARK(2)
	MARK(3)
	MARK(4)
	MARK(5)
	ADDQ  $24, R9
	TESTQ BX, BX
	JNZ   six
	ADDQ  $8, DI
	ADDQ  $64, DX
	CMPQ  DX, CX
	JB    vector

	MOVQ   R10, count+32(FP)
	VPTEST Y14, Y14
	SETEQ  plain+40(FP)
	VZEROUPPER
	RET

// func classifyAVX512(x *Index, text []byte) (count int, plain bool)
TEXT ·classifyAVX512(SB), NOSPLIT, $0-41
	MOVQ            x+0(FP), DI
	MOVQ            text_base+8(FP), SI
	MOVQ            text_len+16(FP), CX
	LEAQ            Index_Marks(DI), R8
	XORL            R10, R10
	XORL            DX, DX
	VBROADCASTI32X4 spaces<>(SB), Z8
	VBROADCASTI32X4 stops<>(SB), Z9
	VBROADCASTI32X4 quotes<>(SB), Z10
	VBROADCASTI32X4 marks<>(SB), Z11
	MOVL            $0x5D, AX
	VPBROADCASTB    AX, Z12
	VPBROADCASTB    spaces<>(SB), Z13
	VMOVDQU64       offsets<>(SB), Z14
	KXORQ           K7, K7, K7

vector:
	VMOVDQU64     (SI)(DX*1), Z0
	VPSHUFB       Z0, Z8, Z1
	VPCMPB        $4, Z0, Z1, K1          // not equal
	KMOVQ         K1, Index_Solid(DI)
	VPCMPGTB      Z0, Z13, K1, K2
	KORQ          K2, K7, K7
	VPSHUFB       Z0, Z9, Z1
	VPCMPB        $4, Z0, Z1, K1, K2
	KNOTQ         K2, K2
	KMOVQ         K2, Index_Stops(DI)
	VPSHUFB       Z0, Z10, Z1
	VPCMPEQB      Z0, Z1, K2
	KMOVQ         K2, Index_Quotes(DI)
	VPSHUFB       Z0, Z11, Z1
	VPCMPEQB      Z0, Z1, K2
	VPCMPEQB      Z0, Z12, K3
	VPCMPEQB      1(SI)(DX*1), Z12, K3, K3
	KORQ          K2, K3, K2
	VPCOMPRESSB.Z Z14, K2, Z1
	KMOVQ         K2, AX
	POPCNTQ       AX, AX
	VPBROADCASTD  DX, Z2
	LEAQ          (R8)(R10*4), R9
	ADDQ          AX, R10

sixteen:
	VPMOVZXBD X1, Z3
	VPADDD    Z2, Z3, Z3
	VMOVDQU32 Z3, (R9)
	SUBQ      $16, AX
	JG        more
	ADDQ      $8, DI
	ADDQ      $64, DX
	CMPQ      DX, CX
	JB        vector

	MOVQ     R10, count+32(FP)
	KORTESTQ K7, K7
	SETEQ    plain+40(FP)
	VZEROUPPER
	RET

more:
	VALIGND $4, Z1, Z1, Z1
	ADDQ    $64, R9
	JMP     sixteen
