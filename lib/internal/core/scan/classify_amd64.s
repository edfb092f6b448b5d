//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A byte is in a set if the set's table, indexed by the byte's low four bits, gives that byte back.
// Unused entries hold 0x80, which no lookup of a byte over 0x7F returns: those give 0.
#define SET(name, low, high) DATA name<>+0(SB)/8, $low; DATA name<>+8(SB)/8, $high; GLOBL name<>(SB), RODATA|NOPTR, $16

SET(spaces, 0x8080808080808020, 0x80800D80800A0980) // space, tab, LF, CR
SET(marks, 0x8026808080808080, 0x8080803C80808080)  // & <

#define SPLAT(byte, x, y) MOVL $byte, AX; VMOVD AX, x; VPBROADCASTB x, y

// HALF classifies the 32 bytes at the given offset from SI+DX, and adds their CRs to Y14.
// As signed numbers, both control characters and bytes over 0x7F are below a space.
#define HALF(at, marks, odd, feeds) \
	VMOVDQU   at(SI)(DX*1), Y0; \
	VPSHUFB   Y0, Y8, Y1; \
	VPCMPEQB  Y0, Y1, Y1; \
	VPCMPGTB  Y0, Y13, odd; \
	VPANDN    odd, Y1, odd; \
	VPCMPEQB  Y0, Y9, feeds; \
	VPCMPEQB  Y0, Y10, Y1; \
	VPOR      Y1, Y14, Y14; \
	VPCMPEQB  Y0, Y12, Y1; \
	VPCMPEQB  (at+1)(SI)(DX*1), Y12, Y2; \
	VPAND     Y1, Y2, Y1; \
	VPSHUFB   Y0, Y11, Y2; \
	VPCMPEQB  Y0, Y2, Y2; \
	VPOR      Y1, Y2, Y2; \
	VPMOVMSKB Y2, marks

// MARK stores the offset of the lowest bit of BX and clears it. With none left it stores a value
// that is later overwritten, which costs less than a branch would.
#define MARK(slot) TZCNTQ BX, AX; BLSRQ BX, BX; ADDL DX, AX; MOVL AX, (4*slot)(R9)

// func classifyAVX2(x *Index, text []byte) (odd int, returns bool)
TEXT ·classifyAVX2(SB), NOSPLIT, $0-41
	MOVQ           x+0(FP), DI
	MOVQ           text_base+8(FP), SI
	MOVQ           text_len+16(FP), CX
	XORL           DX, DX
	XORL           R8, R8                // line feeds
	XORL           R10, R10              // marks
	XORL           R12, R12              // odd vectors
	XORL           R13, R13              // nonzero if the last vector did not end in ASCII
	VBROADCASTI128 spaces<>(SB), Y8
	VBROADCASTI128 marks<>(SB), Y11
	SPLAT(0x0A, X9, Y9)
	SPLAT(0x0D, X10, Y10)
	SPLAT(0x5D, X12, Y12)
	SPLAT(0x20, X13, Y13)
	VPXOR          Y14, Y14, Y14

vector:
	HALF(0, BX, Y3, Y5)
	HALF(32, R11, Y4, Y6)
	SHLQ    $32, R11
	ORQ     R11, BX
	LEAQ    Index_Marks(DI)(R10*4), R9
	POPCNTQ BX, AX
	ADDQ    AX, R10

	VPMOVMSKB Y5, AX
	VPMOVMSKB Y6, R11
	POPCNTL   AX, AX
	POPCNTL   R11, R11
	ADDQ      AX, R8
	ADDQ      R11, R8

	// Every offset is stored, and kept only if the count moves on: NEG sets the carry for all but 0.
	VPOR      Y3, Y4, Y3
	VPMOVMSKB Y3, AX
	MOVL      DX, Index_odd(DI)(R12*4)
	ORL       R13, AX
	NEGL      AX
	ADCQ      $0, R12
	MOVBLZX   63(SI)(DX*1), R13
	SHRL      $7, R13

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
	ADDQ  $64, DX
	CMPQ  DX, CX
	JB    vector

	MOVQ   R10, Index_Count(DI)
	MOVQ   R8, Index_Lines(DI)
	MOVQ   R12, odd+32(FP)
	VPTEST Y14, Y14
	SETNE  returns+40(FP)
	VZEROUPPER
	RET

#define PLACES(n) DATA places<>+(8*n)(SB)/8, $(0x0706050403020100+n*0x0808080808080808)

// The numbers 0 to 63.
PLACES(0); PLACES(1); PLACES(2); PLACES(3); PLACES(4); PLACES(5); PLACES(6); PLACES(7)
GLOBL places<>(SB), RODATA|NOPTR, $64

#define SPLAT512(byte, z) MOVL $byte, AX; VPBROADCASTB AX, z

// func classifyAVX512(x *Index, text []byte) (odd int)
TEXT ·classifyAVX512(SB), NOSPLIT, $0-40
	MOVQ            x+0(FP), DI
	MOVQ            text_base+8(FP), SI
	MOVQ            text_len+16(FP), CX
	XORL            DX, DX
	XORL            R8, R8                       // line ends
	LEAQ            Index_Marks(DI), R9          // the next mark
	XORL            R12, R12                     // odd vectors
	XORL            R13, R13                     // nonzero if the last vector did not end in ASCII
	VBROADCASTI32X4 spaces<>(SB), Z8
	VBROADCASTI32X4 marks<>(SB), Z11
	VMOVDQU64       places<>(SB), Z7
	VPXORD          Z14, Z14, Z14                // DX in every lane
	SPLAT512(0x0A, Z9)
	SPLAT512(0x0D, Z10)
	SPLAT512(0x5D, Z12)
	SPLAT512(0x20, Z13)
	MOVL            $64, AX
	VPBROADCASTD    AX, Z6

	PCALIGN $64

vector:
	VMOVDQU64 (SI)(DX*1), Z0
	VMOVDQU64 1(SI)(DX*1), Z1

	// A line ends at each LF, and at each CR that no LF follows.
	VPCMPEQB Z0, Z9, K1
	VPCMPEQB Z0, Z10, K2
	VPCMPB   $4, Z1, Z9, K2, K2
	KORQ     K1, K2, K1
	KMOVQ    K1, AX
	POPCNTQ  AX, AX
	ADDQ     AX, R8

	// The odd vectors are found and listed as in classifyAVX2.
	VPSHUFB  Z0, Z8, Z2
	VPCMPGTB Z0, Z13, K3
	VPCMPB   $4, Z0, Z2, K3, K3
	KMOVQ    K3, AX
	MOVL     DX, Index_odd(DI)(R12*4)
	ORQ      R13, AX
	NEGQ     AX
	ADCQ     $0, R12
	MOVBLZX  63(SI)(DX*1), R13
	SHRL     $7, R13

	// The places of the marks are squeezed together, and stored sixteen at a time however few they are.
	VPSHUFB       Z0, Z11, Z2
	VPCMPEQB      Z0, Z2, K4
	VPCMPEQB      Z0, Z12, K5
	VPCMPEQB      Z1, Z12, K5, K5
	KORQ          K4, K5, K4
	VPCOMPRESSB.Z Z7, K4, Z3
	KMOVQ         K4, AX
	POPCNTQ       AX, AX
	MOVQ          R9, BX
	LEAQ          (R9)(AX*4), R9

sixteen:
	VPMOVZXBD X3, Z4
	VPADDD    Z14, Z4, Z4
	VMOVDQU32 Z4, (BX)
	SUBL      $16, AX
	JGT       more
	VPADDD    Z6, Z14, Z14
	ADDQ      $64, DX
	CMPQ      DX, CX
	JB        vector

	LEAQ Index_Marks(DI), AX
	SUBQ AX, R9
	SHRQ $2, R9
	MOVQ R9, Index_Count(DI)
	MOVQ R8, Index_Lines(DI)
	MOVQ R12, odd+32(FP)
	VZEROUPPER
	RET

more:
	VALIGND $4, Z3, Z3, Z3
	ADDQ    $64, BX
	JMP     sixteen
