//go:build !purego

#include "textflag.h"

// FOLD moves z on by 256 bytes and adds the data there. Modulo the polynomial, that is to multiply
// each half of each lane by a power of x.
#define FOLD(z, at) \
	VPCLMULQDQ $0x00, Z4, z, Z5; \
	VPCLMULQDQ $0x11, Z4, z, z; \
	VPTERNLOGQ $0x96, at(SI), Z5, z

// x^2079 and x^2015, with their bits reversed: 2048 bits on, 64 more for the earlier half, and 33
// fewer for the place at which a product of reversed numbers lands.
DATA powers<>+0(SB)/8, $0xDCB17AA4
DATA powers<>+8(SB)/8, $0xB9E02B86
GLOBL powers<>(SB), RODATA|NOPTR, $16

// func foldAVX512(folded *[foldSize]byte, data []byte)
TEXT ·foldAVX512(SB), NOSPLIT, $0-32
	MOVQ            folded+0(FP), DI
	MOVQ            data_base+8(FP), SI
	MOVQ            data_len+16(FP), CX
	VBROADCASTI32X4 powers<>(SB), Z4
	MOVL            $0xFFFFFFFF, AX
	VMOVD           AX, X0
	VPXORQ          (SI), Z0, Z0
	VMOVDQU64       64(SI), Z1
	VMOVDQU64       128(SI), Z2
	VMOVDQU64       192(SI), Z3
	SUBQ            $256, CX

next:
	ADDQ $256, SI
	FOLD(Z0, 0)
	FOLD(Z1, 64)
	FOLD(Z2, 128)
	FOLD(Z3, 192)
	SUBQ $256, CX
	JNZ  next

	VMOVDQU64 Z0, (DI)
	VMOVDQU64 Z1, 64(DI)
	VMOVDQU64 Z2, 128(DI)
	VMOVDQU64 Z3, 192(DI)
	VZEROUPPER
	RET
