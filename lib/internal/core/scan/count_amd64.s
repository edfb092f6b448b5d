//go:build !purego

#include "textflag.h"

// func asciiAVX2(text []byte) int
TEXT ·asciiAVX2(SB), NOSPLIT, $0-32
	MOVQ text_base+0(FP), SI
	MOVQ text_len+8(FP), CX
	ANDQ $-64, CX
	XORL AX, AX

vector:
	CMPQ      AX, CX
	JAE       done
	VMOVDQU   (SI)(AX*1), Y0
	VPOR      32(SI)(AX*1), Y0, Y1
	VPMOVMSKB Y1, BX
	ADDQ      $64, AX
	TESTL     BX, BX
	JZ        vector

	// If the first half is ASCII, the joined halves show the second.
	VPMOVMSKB Y0, DX
	SHLQ      $32, BX
	ORQ       DX, BX
	TZCNTQ    BX, BX
	LEAQ      -64(AX)(BX*1), AX

done:
	MOVQ AX, ret+24(FP)
	VZEROUPPER
	RET

// LINES adds to DX the LFs, and the CRs that no LF follows, among 32 bytes.
#define LINES(at) \
	VMOVDQU   at(SI)(AX*1), Y0; \
	VPCMPEQB  Y0, Y8, Y1; \
	VPCMPEQB  Y0, Y9, Y2; \
	VPCMPEQB  (at+1)(SI)(AX*1), Y8, Y3; \
	VPANDN    Y2, Y3, Y2; \
	VPOR      Y1, Y2, Y1; \
	VPMOVMSKB Y1, BX; \
	POPCNTL   BX, BX; \
	ADDQ      BX, DX

// func countLinesAVX2(text []byte) int
TEXT ·countLinesAVX2(SB), NOSPLIT, $0-32
	MOVQ         text_base+0(FP), SI
	MOVQ         text_len+8(FP), CX
	MOVL         $0x0A, AX
	VMOVD        AX, X8
	VPBROADCASTB X8, Y8
	MOVL         $0x0D, AX
	VMOVD        AX, X9
	VPBROADCASTB X9, Y9
	XORL         AX, AX
	XORL         DX, DX

vector:
	LINES(0)
	LINES(32)
	ADDQ $64, AX
	CMPQ AX, CX
	JB   vector

	MOVQ DX, ret+24(FP)
	VZEROUPPER
	RET

// CHARS takes from DX the continuation bytes among 32 bytes: as signed numbers, all below 0xC0.
#define CHARS(at) \
	VPCMPGTB  at(SI)(AX*1), Y8, Y0; \
	VPMOVMSKB Y0, BX; \
	POPCNTL   BX, BX; \
	SUBQ      BX, DX

// func countCharsAVX2(text []byte) int
TEXT ·countCharsAVX2(SB), NOSPLIT, $0-32
	MOVQ         text_base+0(FP), SI
	MOVQ         text_len+8(FP), CX
	MOVL         $0xC0, AX
	VMOVD        AX, X8
	VPBROADCASTB X8, Y8
	XORL         AX, AX
	MOVQ         CX, DX

vector:
	CHARS(0)
	CHARS(32)
	ADDQ $64, AX
	CMPQ AX, CX
	JB   vector

	MOVQ DX, ret+24(FP)
	VZEROUPPER
	RET
