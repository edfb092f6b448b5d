//go:build !purego

#include "textflag.h"

// func findTagAVX2(text []byte, length int, first, last byte) int
TEXT ·findTagAVX2(SB), NOSPLIT, $0-48
	MOVQ         text_base+0(FP), SI
	MOVQ         text_len+8(FP), CX
	MOVQ         length+24(FP), DI
	ADDQ         SI, DI
	MOVBLZX      first+32(FP), AX
	VMOVD        AX, X8
	VPBROADCASTB X8, Y8
	MOVBLZX      last+33(FP), AX
	VMOVD        AX, X9
	VPBROADCASTB X9, Y9
	MOVL         $0x3C, AX // "<"
	VMOVD        AX, X10
	VPBROADCASTB X10, Y10
	MOVL         $0x2F, AX // "/"
	VMOVD        AX, X11
	VPBROADCASTB X11, Y11
	XORL         AX, AX

vector:
	VMOVDQU   (SI)(AX*1), Y0
	VPCMPEQB  Y0, Y10, Y1
	VPCMPEQB  Y0, Y11, Y0
	VPOR      Y1, Y0, Y0
	VPCMPEQB  1(SI)(AX*1), Y8, Y1
	VPCMPEQB  (DI)(AX*1), Y9, Y2
	VPAND     Y1, Y0, Y0
	VPAND     Y2, Y0, Y0
	VPMOVMSKB Y0, BX
	TESTL     BX, BX
	JNZ       found
	ADDQ      $32, AX
	CMPQ      AX, CX
	JB        vector

found:
	// With no match AX is the length, and nothing is added to it.
	TZCNTL BX, BX
	ANDL   $31, BX
	ADDQ   BX, AX
	MOVQ   AX, ret+40(FP)
	VZEROUPPER
	RET
