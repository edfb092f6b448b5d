//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twin of fastLoopPortable. While it runs, the chunk's state is in registers:
//
//	SI   the text          R8   the next mark          R11  Chunk.Lexed
//	DI   the name table    R9   the next token         R12  Chunk.gap
//	R13  len(Tokens)       R10  the end of Chunk.Open  R14  the next attribute
//
// None of them moves past a construct until all of it has been accepted. So a jump to done, which stores
// them back, is all that it takes to leave a construct to the general path.
//
// DX is the offset in the text. Y8 and Y9 hold the sets spaces and stops; Y10 is all "=", and Y11 all ";".

#define SET(name, low, high) DATA name<>+0(SB)/8, $low; DATA name<>+8(SB)/8, $high; GLOBL name<>(SB), RODATA|NOPTR, $16

// A byte is in a set if the set's table, indexed by the byte's low four bits, gives that byte back. For
// example, entry 0xA of spaces is 0x0A, so LF is in the set and "*" (0x2A) is not. One VPSHUFB looks up 32
// bytes.
SET(spaces, 0x8080808080808020, 0x80800D80800A0980) // space, tab, LF, CR
SET(stops, 0x8080808080808020, 0x2F3E0D80800A0980)  // those, > and /

#define SPLAT(byte, x, y) MOVL $byte, AX; VMOVD AX, x; VPBROADCASTB x, y

#define END_TAG $0x2F3C    // </
#define SELF_CLOSE $0x3E2F // />

// CLASSIFY_TEXT is classifyText, with the result in AX. It moves BX to the first byte that is not white space;
// that is at the latest the one at to, which is a mark or the padding. (TZCNT sets the carry flag if it finds
// no bit.) Then AX is (from < to) + (BX < to), because Space is 1 and Chars is 2.
#define CLASSIFY_TEXT(from, to, again) \
	MOVQ      from, BX; \
again: \
	VMOVDQU   (SI)(BX*1), Y0; \
	VPSHUFB   Y0, Y8, Y1; \
	VPCMPEQB  Y0, Y1, Y1; \
	VPMOVMSKB Y1, AX; \
	NOTL      AX; \
	TZCNTL    AX, AX; \
	LEAQ      (BX)(AX*1), BX; \
	JCS       again; \
	XORL      AX, AX; \
	CMPL      from, to; \
	ADCL      $0, AX; \
	CMPL      BX, to; \
	ADCL      $0, AX

// FIND is nameTable.find for the text in y, up to the first byte that is set in Y1. It leaves the
// name's length in CX, its key in y, and its entry in BX.
#define FIND(x, y, probe, missing) \
	VPMOVMSKB    Y1, CX; \
	TZCNTL       CX, CX; \
	MOVL         CX, AX; \
	SHLL         $5, AX; \
	VPAND        nameTable_masks(DI)(AX*1), y, y; \
	VEXTRACTI128 $1, y, X1; \
	VPADDQ       x, X1, X1; \
	VMOVQ        X1, AX; \
	VPEXTRQ      $1, X1, BX; \
	IMUL3Q       $const_hashFold, BX, BX; \
	ADDQ         BX, AX; \
	IMULQ        spread-8(SP), AX; \
	SHRQ         $(64-const_slotBits), AX; \
probe: \
	MOVWLZX      nameTable_slots(DI)(AX*2), BX; \
	INCL         AX; \
	SHLL         $5, BX; \
	JEQ          missing; \
	VPXOR        nameTable_keys(DI)(BX*1), y, Y1; \
	VPTEST       Y1, Y1; \
	JNE          probe; \
	SHRL         $5, BX

// TOKEN completes the token at R9, which spans the text from R11 to DX, and moves on to the next token.
#define TOKEN(kind) \
	SHLL $const_gapShift, R12; \
	ORL  $kind, R12; \
	MOVL R12, (R9); \
	MOVL R11, const_tokenStart(R9); \
	MOVL DX, const_tokenBody(R9); \
	MOVL DX, const_tokenEnd(R9); \
	ADDQ $const_tokenSize, R9; \
	INCQ R13

// DEFERRED is TOKEN for a token that is also listed in Chunk.Deferred. BX is the table entry of its name.
#define DEFERRED(kind) \
	MOVL nameTable_labels(DI)(BX*4), AX; \
	MOVL AX, const_tokenLabel(R9); \
	MOVL $0, const_tokenAttrs(R9); \
	MOVQ c+8(FP), BX; \
	INCQ Chunk_endsAndRefs(BX); \
	MOVQ Chunk_Deferred(BX), AX; \
	MOVQ (Chunk_Deferred+8)(BX), CX; \
	INCQ (Chunk_Deferred+8)(BX); \
	MOVL R13, Deferred_Token(AX)(CX*8); \
	MOVQ R14, BP; \
	SUBQ Chunk_Attrs(BX), BP; \
	SHRQ $4, BP; \
	MOVL BP, Deferred_Attr(AX)(CX*8); \
	TOKEN(kind)

// NEXT skips count marks, and goes on at offset DX with an empty gap.
#define NEXT(count) \
	MOVQ DX, R11; \
	XORL R12, R12; \
	ADDQ $(4*count), R8; \
	JMP  mark

// PREFETCH_TOKENS is PREFETCHW 1024(R9), which the assembler lacks. Another core may still cache the tokens
// that are about to be overwritten. Invalidating its copies is slow, so this starts it early.
#define PREFETCH_TOKENS LONG $0x890D0F41; LONG $1024

// PREDEFINED jumps to character if AX holds the given name, as a little-endian word.
#define PREDEFINED(word) MOVL $word, BX; CMPQ AX, BX; JEQ character

// func fastLoopAVX2(table *nameTable, c *Chunk, marks []uint32) int
TEXT ·fastLoopAVX2(SB), NOSPLIT, $48-48
	MOVQ           table+0(FP), DI
	MOVQ           c+8(FP), BX
	MOVQ           Chunk_Data(BX), SI
	MOVQ           Chunk_Lexed(BX), R11
	MOVBLZX        Chunk_gap(BX), R12
	MOVQ           (Chunk_Tokens+8)(BX), R13
	IMUL3Q         $const_tokenSize, R13, R9
	ADDQ           Chunk_Tokens(BX), R9
	MOVQ           Chunk_Open(BX), AX
	MOVQ           AX, outermost-16(SP)
	IMUL3Q         $OpenElement__size, (Chunk_Open+8)(BX), R10
	ADDQ           AX, R10
	IMUL3Q         $16, (Chunk_Attrs+8)(BX), R14
	ADDQ           Chunk_Attrs(BX), R14
	IMUL3Q         $16, (Chunk_Attrs+16)(BX), AX
	ADDQ           Chunk_Attrs(BX), AX
	MOVQ           AX, attrsEnd-24(SP)
	MOVQ           marks_base+16(FP), R8
	MOVQ           marks_len+24(FP), AX
	LEAQ           (R8)(AX*4), AX
	MOVQ           AX, marksEnd-32(SP)
	MOVQ           $const_hashSpread, AX
	MOVQ           AX, spread-8(SP)
	VBROADCASTI128 spaces<>(SB), Y8
	VBROADCASTI128 stops<>(SB), Y9
	SPLAT(0x3D, X10, Y10)
	SPLAT(0x3B, X11, Y11)

	PCALIGN $64

mark:
	CMPQ    R8, marksEnd-32(SP)
	JAE     done
	MOVL    (R8), DX
	PREFETCH_TOKENS
	CLASSIFY_TEXT(R11, DX, gapSpace)
	ORL     AX, R12
	MOVL    DX, R11
	MOVWLZX (SI)(DX*1), AX
	CMPL    AX, END_TAG
	JEQ     endTag
	CMPB    AX, $'<'
	JNE     reference

	// A start tag. Y2 holds its name and CX the name's length, until it is known whether the element is a Leaf.
	VMOVDQU  1(SI)(DX*1), Y2
	VPSHUFB  Y2, Y9, Y1
	VPCMPEQB Y2, Y1, Y1
	FIND(X2, Y2, probeElement, done)
	MOVL     nameTable_labels(DI)(BX*4), AX
	MOVL     AX, const_tokenLabel(R9)
	MOVL     $0, const_tokenAttrs(R9)
	LEAQ     2(DX)(CX*1), DX
	CMPB     -1(SI)(DX*1), $'>'
	JNE      attributes

body:
	// Most elements end at the next mark, so compare the name there with the key. The key is padded with zeros
	// and the text has none, so the first difference is at offset CX exactly if the names start alike.
	MOVL      4(R8), R15
	CMPW      (SI)(R15*1), END_TAG
	JNE       open
	VPCMPEQB  2(SI)(R15*1), Y2, Y1
	VPMOVMSKB Y1, AX
	NOTL      AX
	TZCNTL    AX, AX
	CMPL      AX, CX
	JNE       open
	LEAQ      3(R15)(CX*1), BP
	CMPB      -1(SI)(BP*1), $'>'
	JNE       open
	CLASSIFY_TEXT(DX, R15, innerSpace)
	SHLL      $(const_innerShift-const_gapShift), AX
	ORL       AX, R12
	TOKEN(const_leafWord)
	MOVL      BP, (const_tokenEnd-const_tokenSize)(R9)
	MOVL      BP, DX
	NEXT(2)

open:
	MOVL const_tokenLabel(R9), AX
	LEAL 1(R11), BX
	MOVL R13, OpenElement_Token(R10)
	MOVL AX, OpenElement_label(R10)
	MOVL BX, OpenElement_name(R10)
	MOVL CX, OpenElement_nameSize(R10)
	ADDQ $OpenElement__size, R10
	TOKEN(const_openWord)
	NEXT(1)

endTag:
	CMPQ      R10, outermost-16(SP)
	JEQ       outerEndTag
	MOVL      (OpenElement_name-OpenElement__size)(R10), AX
	MOVL      (OpenElement_nameSize-OpenElement__size)(R10), CX
	VMOVDQU   (SI)(AX*1), Y0
	VPCMPEQB  2(SI)(DX*1), Y0, Y1
	VPMOVMSKB Y1, AX
	NOTL      AX
	TZCNTL    AX, AX
	CMPL      AX, CX
	JB        done
	LEAQ      3(DX)(CX*1), DX
	CMPB      -1(SI)(DX*1), $'>'
	JNE       done
	SUBQ      $OpenElement__size, R10
	MOVQ      c+8(FP), BX
	LEAL      -1(R13), AX
	CMPL      AX, OpenElement_Token(R10)
	JEQ       leaf

end:
	MOVL OpenElement_label(R10), AX
	MOVL AX, const_tokenLabel(R9)
	MOVL $0, const_tokenAttrs(R9)
	INCQ Chunk_endsAndRefs(BX)
	TOKEN(const_endWord)
	NEXT(1)

leaf:
	CMPQ R13, Chunk_beforeSection(BX)
	JEQ  end
	MOVB $const_leafWord, -const_tokenSize(R9)
	MOVB R12, (const_innerShift/8-const_tokenSize)(R9)
	MOVL DX, (const_tokenEnd-const_tokenSize)(R9)
	NEXT(1)

attributes:
	// BP is the next attribute, and R15 has a bit for each table entry seen.
	MOVQ CX, nameSize-40(SP)
	DECQ DX
	MOVQ R14, BP
	XORL R15, R15
	CMPB (SI)(DX*1), $' '
	JA   tagEnd

space:
	INCQ    DX
	MOVBLZX (SI)(DX*1), AX
	CMPL    AX, $' '
	JLS     space
	CMPL    AX, $'>'
	JEQ     tagEnd
	CMPL    AX, $'/'
	JEQ     tagEnd

	VMOVDQU      (SI)(DX*1), Y3
	VPCMPEQB     Y3, Y10, Y1
	FIND(X3, Y3, probeAttribute, done)
	BTSQ         BX, R15
	JCS          done
	CMPQ         BP, attrsEnd-24(SP)
	JEQ          done
	MOVL         nameTable_labels(DI)(BX*4), AX
	MOVL         AX, const_attrLabel(BP)
	LEAQ         2(DX)(CX*1), DX
	MOVL         DX, const_attrStart(BP)
	VPBROADCASTB -1(SI)(DX*1), Y3
	CMPB         -1(SI)(DX*1), $'"'
	JEQ          value
	CMPB         -1(SI)(DX*1), $0x27
	JNE          done

value:
	VPCMPEQB  (SI)(DX*1), Y3, Y1
	VPMOVMSKB Y1, AX
	TZCNTL    AX, CX
	ADDQ      CX, DX
	CMPL      DX, 4(R8)
	JAE       done
	TESTL     AX, AX
	JEQ       value
	MOVQ      DX, const_attrEnd(BP) // and clears HasEntity
	ADDQ      $16, BP
	INCQ      DX
	CMPB      (SI)(DX*1), $' '
	JLS       space

tagEnd:
	MOVQ BP, AX
	SUBQ R14, AX
	SHRL $4, AX
	MOVL AX, const_tokenAttrs(R9)
	INCQ DX
	CMPB -1(SI)(DX*1), $'>'
	JNE  selfClosed
	MOVQ BP, R14
	MOVQ nameSize-40(SP), CX
	JMP  body

selfClosed:
	CMPW -1(SI)(DX*1), SELF_CLOSE
	JNE  done
	INCQ DX
	MOVQ BP, R14
	TOKEN(const_selfClosedWord)
	NEXT(1)

reference:
	CMPB     AX, $'&'
	JNE      done
	CMPB     AH, $'#'
	JEQ      number
	VMOVDQU  1(SI)(DX*1), Y3
	VPCMPEQB Y3, Y11, Y1
	FIND(X3, Y3, probeEntity, predefined)
	LEAQ     2(DX)(CX*1), DX
	DEFERRED(const_refWord)
	NEXT(1)

outerEndTag:
	VMOVDQU  2(SI)(DX*1), Y3
	VPSHUFB  Y3, Y9, Y1
	VPCMPEQB Y3, Y1, Y1
	FIND(X3, Y3, probeOuter, done)
	LEAQ     3(DX)(CX*1), DX
	CMPB     -1(SI)(DX*1), $'>'
	JNE      done
	DEFERRED(const_endWord)
	NEXT(1)

predefined:
	LEAQ  1(DX)(CX*1), DX
	VMOVQ X3, AX
	PREDEFINED(0x706D61)   // amp
	PREDEFINED(0x746C)     // lt
	PREDEFINED(0x7467)     // gt
	PREDEFINED(0x746F7571) // quot
	PREDEFINED(0x736F7061) // apos
	JMP   done

number:
	// A character reference: CX is the base and BX the value. Only values from a space to U+D7FF are taken
	// here.
	MOVL $10, CX
	XORL BX, BX
	INCQ DX
	CMPB 1(SI)(DX*1), $'x'
	JNE  digit
	MOVL $16, CX
	INCQ DX

digit:
	INCQ    DX
	MOVBLZX (SI)(DX*1), AX
	CMPL    AX, $';'
	JEQ     numberEnd
	LEAL    -0x30(AX), BP
	ORL     $0x20, AX
	SUBL    $0x61, AX
	MOVBLZX AX, AX
	ADDL    $10, AX
	CMPL    BP, $10
	CMOVLCS BP, AX
	CMPL    AX, CX
	JAE     done
	IMULL   CX, BX
	ADDL    AX, BX
	CMPL    BX, $0xD800
	JB      digit
	JMP     done

numberEnd:
	CMPL BX, $' '
	JB   done

character:
	LEAQ 1(DX), R11
	ORL  $const_chars, R12
	ADDQ $4, R8
	JMP  mark

done:
	MOVQ c+8(FP), BX
	MOVQ R11, Chunk_Lexed(BX)
	MOVB R12, Chunk_gap(BX)
	MOVQ R13, (Chunk_Tokens+8)(BX)
	SUBQ outermost-16(SP), R10
	SHRQ $4, R10
	MOVQ R10, (Chunk_Open+8)(BX)
	SUBQ Chunk_Attrs(BX), R14
	SHRQ $4, R14
	MOVQ R14, (Chunk_Attrs+8)(BX)
	SUBQ marks_base+16(FP), R8
	SHRQ $2, R8
	MOVQ R8, ret+40(FP)
	VZEROUPPER
	RET
