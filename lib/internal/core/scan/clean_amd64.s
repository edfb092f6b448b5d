//go:build !purego

#include "textflag.h"

#define TABLE(name, low, high) DATA name<>+0(SB)/8, $low; DATA name<>+8(SB)/8, $high; GLOBL name<>(SB), RODATA|NOPTR, $16
#define SPLAT(name, word) \
	DATA name<>+0(SB)/8, $word; DATA name<>+8(SB)/8, $word; DATA name<>+16(SB)/8, $word; DATA name<>+24(SB)/8, $word; \
	GLOBL name<>(SB), RODATA|NOPTR, $32

// Some lead bytes allow only some second bytes. Three tables, indexed by the high and low halves of
// a byte and the high half of the next, share a bit exactly where a pair is forbidden:
//
//	0x01  C0 or C1, then anything    0x08  F0, then 8x
//	0x02  E0, then 8x or 9x          0x10  F4, then 9x, Ax or Bx
//	0x04  ED, then Ax or Bx          0x20  F5 to FF, then anything
TABLE(leadHigh, 0x0000000000000000, 0x3806000100000000)
TABLE(leadLow, 0x202020100000010B, 0x2020242020202020)
TABLE(nextHigh, 0x2121212121212121, 0x212121213535332B)
TABLE(spaces, 0x8080808080808020, 0x80800D80800A0980)

SPLAT(x0F, 0x0F0F0F0F0F0F0F0F)
SPLAT(x20, 0x2020202020202020)
SPLAT(x40, 0x4040404040404040)
SPLAT(x60, 0x6060606060606060)
SPLAT(x70, 0x7070707070707070)
SPLAT(x80, 0x8080808080808080)
SPLAT(xBD, 0xBDBDBDBDBDBDBDBD)
SPLAT(xBF, 0xBFBFBFBFBFBFBFBF)
SPLAT(xC0, 0xC0C0C0C0C0C0C0C0)
SPLAT(xEF, 0xEFEFEFEFEFEFEFEF)

// CONTROLS sets out to nonzero where v has a control character other than white space.
#define CONTROLS(v, out) \
	VPSHUFB  v, Y11, Y2; \
	VPCMPEQB v, Y2, Y2; \
	VPSUBUSB v, Y13, out; \
	VPANDN   out, Y2, out

// SEQUENCES adds to Y7 the faults that end in v, which was loaded from the given offset: forbidden
// pairs; U+FFFE and U+FFFF; and continuation bytes anywhere but in the one, two or three places
// after a byte of at least C0, E0 or F0, which the subtractions turn into a top bit.
#define SEQUENCES(at, v) \
	VMOVDQU  (at-1)(SI)(AX*1), Y2; \
	VMOVDQU  (at-2)(SI)(AX*1), Y3; \
	VPSRLW   $4, Y2, Y4; \
	VPAND    Y12, Y4, Y4; \
	VPSHUFB  Y4, Y8, Y4; \
	VPAND    Y12, Y2, Y5; \
	VPSHUFB  Y5, Y9, Y5; \
	VPAND    Y5, Y4, Y4; \
	VPSRLW   $4, v, Y5; \
	VPAND    Y12, Y5, Y5; \
	VPSHUFB  Y5, Y10, Y5; \
	VPAND    Y5, Y4, Y4; \
	VPOR     Y4, Y7, Y7; \
	VPCMPEQB xEF<>(SB), Y3, Y4; \
	VPCMPEQB xBF<>(SB), Y2, Y5; \
	VPAND    Y5, Y4, Y4; \
	VPSUBUSB xBD<>(SB), v, Y5; \
	VPAND    Y5, Y4, Y4; \
	VPOR     Y4, Y7, Y7; \
	VMOVDQU  (at-3)(SI)(AX*1), Y4; \
	VPSUBUSB x40<>(SB), Y2, Y2; \
	VPSUBUSB x60<>(SB), Y3, Y3; \
	VPSUBUSB x70<>(SB), Y4, Y4; \
	VPOR     Y3, Y2, Y2; \
	VPOR     Y4, Y2, Y2; \
	VPCMPGTB v, Y14, Y3; \
	VPXOR    Y3, Y2, Y2; \
	VPAND    x80<>(SB), Y2, Y2; \
	VPOR     Y2, Y7, Y7

#define CONSTANTS \
	VBROADCASTI128 leadHigh<>(SB), Y8; \
	VBROADCASTI128 leadLow<>(SB), Y9; \
	VBROADCASTI128 nextHigh<>(SB), Y10; \
	VBROADCASTI128 spaces<>(SB), Y11; \
	VMOVDQU        x0F<>(SB), Y12; \
	VMOVDQU        x20<>(SB), Y13; \
	VMOVDQU        xC0<>(SB), Y14

// func cleanAVX2(text []byte) int
TEXT ·cleanAVX2(SB), NOSPLIT, $0-32
	MOVQ text_base+0(FP), SI
	MOVQ text_len+8(FP), CX
	ANDQ $-64, CX
	XORL AX, AX
	CONSTANTS

vector:
	CMPQ      AX, CX
	JAE       done
	VMOVDQU   (SI)(AX*1), Y0
	VMOVDQU   32(SI)(AX*1), Y1
	CONTROLS(Y0, Y7)
	CONTROLS(Y1, Y6)
	VPOR      Y6, Y7, Y7
	VPOR      -3(SI)(AX*1), Y0, Y2
	VPOR      Y1, Y2, Y2
	VPMOVMSKB Y2, BX
	TESTL     BX, BX
	JZ        check
	SEQUENCES(0, Y0)
	SEQUENCES(32, Y1)

check:
	VPTEST Y7, Y7
	JNZ    done
	ADDQ   $64, AX
	JMP    vector

done:
	MOVQ AX, ret+24(FP)
	VZEROUPPER
	RET

// func validAVX2(text []byte, offsets []uint32) bool
TEXT ·validAVX2(SB), NOSPLIT, $0-49
	MOVQ  text_base+0(FP), SI
	MOVQ  offsets_base+24(FP), DI
	MOVQ  offsets_len+32(FP), CX
	VPXOR Y7, Y7, Y7
	CONSTANTS

vector:
	SUBQ    $1, CX
	JB      done
	MOVL    (DI)(CX*4), AX
	VMOVDQU (SI)(AX*1), Y0
	VMOVDQU 32(SI)(AX*1), Y1
	CONTROLS(Y0, Y5)
	CONTROLS(Y1, Y6)
	VPOR    Y5, Y6, Y6
	VPOR    Y6, Y7, Y7
	SEQUENCES(0, Y0)
	SEQUENCES(32, Y1)
	JMP     vector

done:
	VPTEST Y7, Y7
	SETEQ  ret+48(FP)
	VZEROUPPER
	RET
