//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define K     R13
#define TOKEN SI
#define DATA  R8
#define SIZES R15
#define OUT DI
#define WORDS R10
#define TOP   R11
#define DUE   R12
#define SHORT AX
#define WIDE  R14

#define lastToken 0(SP)
#define nextAttr  8(SP)
#define lastAttr  16(SP)
#define goodText  24(SP) // where OUT and WORDS stood after the last whole token
#define goodWords 32(SP)

// MOVE appends n bytes to the text, in whole strides.
#define MOVE(from, n, i) \
	XORL    i, i;                 \
	VMOVDQU (from)(i*1), Y0;      \
	VMOVDQU 32(from)(i*1), Y1;    \
	VMOVDQU Y0, (OUT)(i*1);     \
	VMOVDQU Y1, 32(OUT)(i*1);   \
	ADDL    $const_stride, i;     \
	CMPL    i, n;                 \
	JB      -6(PC);               \
	ADDQ    n, OUT

// EMIT appends the short word, and the wide one unless it is 0.
#define EMIT \
	MOVL  SHORT, (WORDS);             \
	ADDQ  $4, WORDS;                  \
	TESTL WIDE, WIDE;                 \
	JZ    4(PC);                      \
	ORL   $const_hasWide, -4(WORDS);  \
	MOVL  WIDE, (WORDS);              \
	ADDQ  $4, WORDS

// func packAVX2(k *packing)
TEXT ·packAVX2(SB), NOSPLIT, $40-8
	MOVQ         k+0(FP), K
	IMUL3Q       $const_tokenSize, packing_next(K), TOKEN
	ADDQ         packing_tokens(K), TOKEN
	IMUL3Q       $const_tokenSize, (packing_tokens+8)(K), AX
	ADDQ         packing_tokens(K), AX
	MOVQ         AX, lastToken
	IMUL3Q       $const_attrSize, packing_attr(K), AX
	ADDQ         packing_attrs(K), AX
	MOVQ         AX, nextAttr
	MOVQ         packing_data(K), DATA
	MOVQ         packing_sizes(K), SIZES
	MOVQ         packing_text(K), OUT
	ADDQ         (packing_text+8)(K), OUT
	MOVQ         packing_words(K), WORDS
	ADDQ         (packing_words+8)(K), WORDS
	IMUL3Q       $4, (packing_stack+8)(K), TOP
	ADDQ         packing_stack(K), TOP
	MOVL         packing_due(K), DUE
	VMOVDQU      ·reversed(SB), Y4
	JMP          start

	PCALIGN $32

next:
	ADDQ $const_tokenSize, TOKEN

start:
	MOVQ OUT, goodText
	MOVQ WORDS, goodWords
	CMPQ TOKEN, lastToken
	JAE  done
	MOVL (TOKEN), DX
	MOVL const_tokenLabel(TOKEN), CX
	CMPB DL, $const_kindRef
	JHI  mark
	CMPL CX, $const_shortLabels
	JAE  done

	// One product moves the two contents of the head, and the low bit of the kind, to their places
	// in the top byte. That bit is set for Open and clear for Leaf, as in their shapes.
	MOVL   DX, SHORT
	ANDL   $(const_plainContent<<const_headGap|const_plainContent<<const_headInner|1), SHORT
	IMUL3L $(1<<(24+const_gapContentShift-const_headGap)|1<<(24+const_innerContentShift-const_headInner)|1<<(24+const_shapeShift)), SHORT, SHORT
	SHRL   $24, SHORT
	XORL   WIDE, WIDE
	TESTL  $(const_contentMarkup<<const_headGap|const_contentMarkup<<const_headInner|const_flagSelfClosed<<const_headFlags), DX
	JNZ    rareHead

gap:
	MOVL    (const_tokenEnd-const_tokenSize)(TOKEN), R9
	MOVL    const_tokenStart(TOKEN), BX
	SUBL    R9, BX
	CMPL    BX, $32
	JHI     longGap
	VMOVDQU (DATA)(R9*1), Y0
	VMOVDQU Y0, (OUT)
	ADDQ    BX, OUT

gapMoved:
	SHLL $const_gapShift, BX
	ORL  BX, SHORT
	MOVL (SIZES)(CX*4), R9
	MOVL const_tokenBody(TOKEN), BX
	SUBL const_tokenStart(TOKEN), BX
	SUBL R9, BX                      // the inside, and perhaps a "/"
	CMPB DL, $const_kindEnd
	JEQ  end
	CMPL CX, packing_tagLabels(K)
	JAE  done
	DECB DL
	CMPB DL, $(const_kindLeaf-1)
	JHI  ref

	// An Open or a Leaf. With no end tag, the inner text comes out below zero.
	TESTL $const_dueRefs, DUE
	JNZ   done
	SHLL  $const_labelShift, CX
	ORL   CX, SHORT
	XORL  CX, CX
	MOVL  const_tokenEnd(TOKEN), DX
	SUBL  const_tokenBody(TOKEN), DX
	ADDL  packing_slash(K), R9
	SUBL  R9, DX
	CMOVLCS CX, DX
	MOVBLZX DL, CX
	CMPL  CX, DX
	JNE   longInner

innerSized:
	SHLL  $const_innerShift, CX
	ORL   CX, SHORT
	TESTL BX, BX
	JNZ   inside

bare:
	EMIT

inner:
	MOVL const_tokenBody(TOKEN), R9
	ADDQ DATA, R9
	MOVE(R9, DX, BX)

	MOVBLZX const_tokenGap(TOKEN), AX
	IMUL3L  $const_bothContents, AX, AX
	MOVL    const_tokenLabel(TOKEN), CX
	SHLL    $const_valueShift, CX
	ORL     DUE, AX
	ORL     CX, AX
	MOVL    AX, (TOP)
	ADDQ    packing_push(K), TOP
	MOVBLZX (TOKEN), DUE
	ANDL    $const_kindOpen, DUE
	ADDQ    DUE, packing_depth(K)
	INCQ    packing_elements(K)
	ADDL    DUE, DUE
	XORL    $(const_closeBit|const_closeRight), DUE
	JMP     next

inside:
	TESTB $const_flagSelfClosed, const_tokenFlags(TOKEN)
	JZ    3(PC)
	SUBL  packing_slash(K), BX
	JZ    bare
	SUBL  packing_slash(K), R9
	SUBL  packing_slash(K), R9
	ADDL  const_tokenStart(TOKEN), R9 // where the inside starts
	ADDQ  DATA, R9
	MOVE(R9, BX, CX)
	SUBQ  DATA, R9

	// What follows the last value and its quote is the tail.
	MOVL   const_tokenAttrs(TOKEN), CX
	TESTL  CX, CX
	JZ     tail
	IMUL3Q $const_attrSize, CX, CX
	ADDQ   nextAttr, CX
	MOVQ   CX, lastAttr
	LEAL   -1(BX)(R9*1), BX
	SUBL   (const_attrEnd-const_attrSize)(CX), BX
	ORL    $const_hasAttrs, SHORT

tail:
	CMPL  BX, $(1<<const_tailBits)
	JAE   done
	LEAL  (WIDE)(BX*2), WIDE
	TESTL CX, CX
	JZ    bare
	EMIT
	MOVQ  nextAttr, CX

attribute:
	MOVL    const_attrLabel(CX), AX
	CMPL    AX, packing_attrLabels(K)
	JAE     done
	SHLL    $const_attrLabelShift, AX
	MOVL    const_attrStart(CX), BX
	SUBL    R9, BX
	CMPL    BX, $(1<<const_attrSkipBits)
	JAE     done
	LEAL    (AX)(BX*4), AX
	MOVL    const_attrEnd(CX), R9
	MOVL    R9, BX
	SUBL    const_attrStart(CX), BX
	CMPL    BX, $(1<<const_attrLengthBits)
	JAE     done
	SHLL    $const_attrLengthShift, BX
	ORL     BX, AX
	MOVBLZX const_attrHasEntity(CX), BX
	LEAL    (AX)(BX*2), AX
	MOVL    AX, (WORDS)
	ADDQ    $4, WORDS
	ADDQ    $const_attrSize, CX
	CMPQ    CX, lastAttr
	JB      attribute
	ORL     $const_attrLast, AX
	MOVL    AX, -4(WORDS)
	MOVQ    CX, nextAttr
	JMP     inner

end:
	CMPL  BX, packing_slash(K)
	JNE   done
	CMPQ  packing_depth(K), $1
	JEQ   done
	TESTL $(const_flagNameless<<const_headFlags), DX
	JNZ   5(PC)
	CMPL  CX, packing_tagLabels(K)
	JAE   done
	MOVQ  packing_endLabels(K), DX
	MOVL  (DX)(CX*4), CX
	SHLL  $const_labelShift, CX
	ORL   CX, SHORT
	XORL  $((const_shapeOpen^const_shapeEnd)<<const_shapeShift), SHORT
	TESTL $const_closeRight, DUE
	JZ    ended
	CMPQ  packing_push(K), $0
	JEQ   ended
	TESTL $const_dueRefs, DUE
	JNZ   done

	// The run pops off eight entries at a time, up to the first that has closeBit and no closeRight.
	MOVQ    TOP, R9
	SUBQ    packing_stack(K), R9
	SHRQ    $2, R9
	MOVQ    packing_peak(K), BX
	CMPQ    BX, R9
	CMOVQLT R9, BX
	MOVQ    BX, packing_peak(K)
	CMPQ    R9, packing_room(K)
	CMOVQGT packing_room(K), R9
	MOVQ    TOP, DX
	XORL    BX, BX

run:
	ADDQ      $8, BX
	CMPQ      BX, R9
	JGT       done
	SUBQ      $32, DX
	VPERMD    (DX), Y4, Y0
	VMOVDQU   Y0, -32(WORDS)(BX*4)
	VPSLLD    $31, Y0, Y1
	VPSLLD    $30, Y0, Y0
	VPANDN    Y1, Y0, Y0
	VMOVMSKPS Y0, CX
	TZCNTL    CX, CX
	JCS       run
	LEAQ      -7(BX)(CX*1), BX

	// The last child also tells what follows it.
	MOVL    -4(TOP), DX
	TESTL   $const_closeBit, DX
	JZ      done
	MOVBLZX const_tokenGap(TOKEN), CX
	SHLL    $const_closeInnerShift, CX
	ANDL    $const_closeInnerMask, DUE
	ORL     CX, DX
	ORL     DUE, DX
	MOVL    DX, (WORDS)
	SUBQ    BX, packing_room(K)
	SHLQ    $2, BX
	SUBQ    BX, TOP
	ADDQ    BX, WORDS

ended:
	EMIT
	DECQ packing_depth(K)
	MOVL $(const_closeBit|const_closeRight), DUE
	JMP  next

ref:
	CMPW (TOKEN), $const_kindRef // neither Text nor Expanded
	JNE  done
	SHLL $const_labelShift, CX
	LEAL (const_shapeRef<<const_shapeShift)(SHORT)(CX*1), SHORT
	EMIT
	CMPQ    packing_push(K), $0
	JEQ     next
	MOVBLZX const_tokenGap(TOKEN), AX
	IMUL3L  $const_bothContents, AX, AX
	ORL     AX, DUE
	ORL     $(const_contentMarkup*const_bothContents|const_dueRefs), DUE
	JMP     next

rareHead:
	TESTL $(const_contentMarkup<<const_headInner), DX
	JNZ   done
	TESTL $(const_contentMarkup<<const_headGap), DX
	SETNE WIDE
	TESTL $(const_flagSelfClosed<<const_headFlags), DX
	JZ    gap
	ORL   $(const_shapeSelfClosed<<const_shapeShift), SHORT
	JMP   gap

longGap:
	ADDQ DATA, R9
	MOVE(R9, BX, CX)
	MOVL const_tokenLabel(TOKEN), CX
	MOVL BX, R9
	SHRL $const_gapBits, R9
	SHLL $const_wideGapShift, R9
	ORL  R9, WIDE
	ANDL $((1<<const_gapBits)-1), BX
	JMP  gapMoved

longInner:
	MOVL DX, CX
	SHRL $const_innerBits, CX
	SHLL $const_wideInnerShift, CX
	ORL  CX, WIDE
	MOVBLZX DL, CX
	JMP  innerSized

	// The tokens that have no text.
mark:
	CMPB DL, $const_Close
	JEQ  close
	MOVL $(const_formMark|const_markSeparator<<const_markShift), SHORT
	CMPB DL, $const_Separator
	JEQ  marked
	CMPB DL, $const_Annotation
	JNE  done
	CMPL CX, $const_valueLimit
	JAE  done
	MOVL $(const_formMark|const_markAnnotation<<const_markShift), SHORT
	JMP  valued

close:
	CMPL    CX, packing_labels(K)
	JAE     done
	MOVBLZX const_tokenFlags(TOKEN), BX
	MOVL    BX, SHORT
	ANDL    $1, SHORT
	SHRL    $const_leadShift, BX
	LEAL    const_closeBit(SHORT)(SHORT*1), SHORT
	LEAL    (SHORT)(BX*4), SHORT
	SHRL    $const_headInner, DX
	SHLL    $const_closeInnerShift, DX
	ORL     DX, SHORT

valued:
	SHLL $const_valueShift, CX
	ORL  CX, SHORT

marked:
	MOVL SHORT, (WORDS)
	ADDQ $4, WORDS
	JMP  next

done:
	SUBQ   packing_tokens(K), TOKEN
	MOVQ   TOKEN, AX
	XORL   DX, DX
	MOVL   $const_tokenSize, CX
	DIVL   CX
	MOVQ   AX, packing_next(K)
	MOVQ   nextAttr, AX
	SUBQ   packing_attrs(K), AX
	MOVL   $const_attrSize, CX
	DIVQ   CX
	MOVQ   AX, packing_attr(K)
	MOVQ   goodText, AX
	SUBQ   packing_text(K), AX
	MOVQ   AX, (packing_text+8)(K)
	MOVQ   goodWords, AX
	SUBQ   packing_words(K), AX
	MOVQ   AX, (packing_words+8)(K)
	SUBQ   packing_stack(K), TOP
	SHRQ   $2, TOP
	MOVQ   TOP, (packing_stack+8)(K)
	MOVL   DUE, packing_due(K)
	VZEROUPPER
	RET
