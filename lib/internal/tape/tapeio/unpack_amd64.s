//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define K      R13
#define WORDS  SI
#define AFTER  R10 // the words that have been read of this token end here
#define TOKEN  DI
#define OFFSET R8
#define TOP    R11
#define DUE    R12
#define FORMS  R15
#define SHORT  AX
#define FORM   BX
#define LABEL  CX
#define INNER  DX
#define START  R9
#define HEAD   R14

#define lastWord 0(SP)
#define nextAttr 8(SP)
#define held     16(SP)

// NAMED leaves the kernel unless a label stands for an XML name.
#define NAMED(label, scratch) \
	CMPQ label, (unpacking_names+8)(K); \
	JAE  done;                          \
	MOVQ unpacking_names(K), scratch;   \
	CMPB (scratch)(label*1), $0;        \
	JEQ  done

// FIELDS takes a short word apart.
#define FIELDS \
	MOVL    form_head(FORM), HEAD;           \
	MOVL    SHORT, START;                    \
	SHRL    $const_gapShift, START;          \
	ANDL    $((1<<const_gapBits)-1), START;  \
	MOVBLZX (const_innerShift/8)(WORDS), INNER; \
	MOVBLZX (const_labelShift/8)(WORDS), LABEL

// POINT appends a token that has no inside and no inner text.
#define POINT(head, label, offset) \
	MOVL head, (TOKEN);                    \
	MOVL label, const_tokenLabel(TOKEN);   \
	MOVL offset, const_tokenStart(TOKEN);  \
	MOVL offset, const_tokenBody(TOKEN);   \
	MOVL offset, const_tokenEnd(TOKEN);    \
	MOVL $0, const_tokenAttrs(TOKEN);      \
	ADDQ $const_tokenSize, TOKEN

// func unpackAVX2(k *unpacking)
TEXT ·unpackAVX2(SB), NOSPLIT, $24-8
	MOVQ    k+0(FP), K
	MOVQ    unpacking_words(K), AFTER
	MOVQ    (unpacking_words+8)(K), AX
	ADDQ    AFTER, AX
	MOVQ    AX, lastWord
	IMUL3Q  $const_tokenSize, (unpacking_tokens+8)(K), TOKEN
	ADDQ    unpacking_tokens(K), TOKEN
	IMUL3Q  $const_attrSize, (unpacking_attrs+8)(K), AX
	ADDQ    unpacking_attrs(K), AX
	MOVQ    AX, nextAttr
	IMUL3Q  $4, (unpacking_stack+8)(K), TOP
	ADDQ    unpacking_stack(K), TOP
	MOVQ    unpacking_offset(K), OFFSET
	MOVL    unpacking_due(K), DUE
	MOVQ    unpacking_forms(K), FORMS
	VMOVDQU ·reversed(SB), Y4
	MOVL    $const_closeInnerMask, AX
	VMOVD   AX, X5
	VPXOR   Y6, Y6, Y6

	PCALIGN $32

next:
	MOVQ    AFTER, WORDS
	CMPQ    WORDS, lastWord
	JAE     done
	MOVL    (WORDS), SHORT
	ADDQ    $4, AFTER
	MOVBLZX SHORT, FORM
	SHLL    $4, FORM
	ADDQ    FORMS, FORM
	TESTL   SHORT, form_forbidden(FORM)
	JNZ     rare
	FIELDS

decoded:
	ADDQ  OFFSET, START
	TESTL $(const_shapeEnd<<const_shapeShift), SHORT // set for a Ref too
	JNZ   endOrRef

	// An Open or a Leaf.
	TESTL $(const_dueRefs|const_dueRunDone), DUE
	JNZ   done
	MOVL  LABEL, const_tokenLabel(TOKEN)
	MOVL  START, const_tokenStart(TOKEN)
	MOVL  $0, const_tokenAttrs(TOKEN)
	TESTL $(const_hasAttrs|const_hasWide), SHORT
	JNZ   inside
	NAMED(LABEL, AX)

body:
	MOVL    START, const_tokenBody(TOKEN)
	LEAQ    (START)(INNER*1), OFFSET
	MOVL    OFFSET, const_tokenEnd(TOKEN)
	MOVL    DUE, AX
	ANDL    unpacking_rightMask(K), AX
	SHLL    $(const_headFlags-1), AX
	ORL     HEAD, AX
	MOVL    AX, (TOKEN)
	ADDQ    $const_tokenSize, TOKEN
	SHRL    $const_headGap, HEAD
	MOVBLZX HEAD, HEAD
	IMUL3L  $const_bothContents, HEAD, HEAD
	ORL     DUE, HEAD
	ANDL    unpacking_entryMask(K), HEAD
	SHLL    $const_valueShift, LABEL
	ORL     LABEL, HEAD
	MOVL    HEAD, (TOP)
	MOVL    form_push(FORM), AX
	ANDL    unpacking_pushMask(K), AX
	ADDQ    AX, TOP
	MOVL    form_opens(FORM), DUE
	ADDQ    DUE, unpacking_depth(K)
	INCQ    unpacking_elements(K)
	ADDL    DUE, DUE
	XORL    $(const_closeBit|const_closeRight), DUE
	JMP     next

inside:
	NAMED(LABEL, AX)
	TESTL $const_hasAttrs, (WORDS)
	JZ    tail
	MOVQ  INNER, held
	MOVQ  nextAttr, DX

attribute:
	CMPQ  AFTER, lastWord
	JAE   done
	MOVL  (AFTER), AX
	SHRL  $const_attrLabelShift, AX
	ANDL  $((1<<const_attrLabelBits)-1), AX
	NAMED(AX, CX)
	MOVL  AX, const_attrLabel(DX)
	MOVL  (AFTER), AX
	MOVL  AX, CX
	SHRL  $const_attrSkipShift, CX
	MOVBLZX CX, CX
	ADDQ  CX, START
	MOVL  START, const_attrStart(DX)
	MOVL  AX, CX
	SHRL  $const_attrLengthShift, CX
	ADDQ  CX, START
	MOVL  START, const_attrEnd(DX)
	TESTL $const_attrEntity, AX
	SETNE const_attrHasEntity(DX)
	INCL  const_tokenAttrs(TOKEN)
	ADDQ  $const_attrSize, DX
	ADDQ  $4, AFTER
	TESTL $const_attrLast, AX
	JZ    attribute
	INCQ  START                           // the closing quote
	MOVQ  DX, nextAttr
	MOVQ  held, INNER
	MOVL  const_tokenLabel(TOKEN), LABEL
	TESTL $const_hasWide, (WORDS)
	JZ    body

tail:
	MOVL 4(WORDS), AX
	SHRL $const_wideTailShift, AX
	ANDL $((1<<const_tailBits)-1), AX
	ADDQ AX, START
	JMP  body

endOrRef:
	MOVL    HEAD, BX
	SHRL    $const_headGap, BX
	IMUL3L  $const_bothContents, BX, BX
	ORL     DUE, BX                     // due, with this gap
	CMPB    HEAD, $const_kindEnd
	JNE     ref
	CMPB    unpacking_checked(K), $0
	JEQ     ended
	MOVQ    unpacking_depth(K), AX
	CMPQ    AX, unpacking_floor(K)
	JLE     done
	CMPB    unpacking_kind(K), $const_Tokens
	JEQ     matchEnd
	TESTL   $const_closeRight, DUE
	JZ      ended
	TESTL   $const_dueRunDone, DUE
	JZ      done
	CMPB    unpacking_runs(K), $0
	JEQ     ended

	// The inner summary of the last child must be its lead together with what followed it.
	MOVL unpacking_lastChild(K), DX
	SHLL $(const_closeInnerShift-const_closeLeadShift), DX
	ORL  DX, BX
	XORL unpacking_lastChild(K), BX
	TESTL $const_closeInnerMask, BX
	JNZ  done

ended:
	DECQ unpacking_depth(K)
	MOVL $(const_closeBit|const_closeRight), DUE

point:
	POINT(HEAD, LABEL, START)
	MOVQ START, OFFSET
	JMP  next

matchEnd:
	CMPQ TOP, unpacking_stack(K)
	JEQ  done
	MOVL LABEL, AX
	SHLL $const_valueShift, AX
	CMPL AX, -4(TOP)
	JNE  done
	SUBQ $4, TOP
	JMP  ended

ref:
	TESTL $const_dueRunDone, DUE
	JNZ   done
	NAMED(LABEL, AX)
	CMPB  unpacking_runs(K), $0
	JEQ   point
	MOVL  BX, DUE
	ORL   $(const_contentMarkup*const_bothContents|const_dueRefs), DUE
	JMP   point

rare:
	TESTL $const_closeBit, SHORT
	JNZ   run
	MOVL  form_forbidden(FORM), DX
	ANDL  SHORT, DX
	CMPL  DX, $const_hasWide
	JNE   mark
	CMPQ  AFTER, lastWord
	JAE   done
	ADDQ  $4, AFTER
	FIELDS

	// The wide word. Only a Leaf has inner text, and the tail of an End is left to the twin.
	MOVL  4(WORDS), AX
	ANDL  $const_wideMarkup, AX
	SHLL  $(const_headGap+2), AX
	ORL   AX, HEAD
	MOVL  4(WORDS), AX
	SHLL  $(const_labelBits-const_wideLabelShift), AX
	ANDL  $(((1<<const_wideLabelBits)-1)<<const_labelBits), AX
	ORL   AX, LABEL
	MOVL  4(WORDS), AX
	SHRL  $(const_wideGapShift-const_gapBits), AX
	ANDL  $(((1<<const_wideLengthBits)-1)<<const_gapBits), AX
	ORL   AX, START
	MOVL  4(WORDS), AX
	SHRL  $const_wideInnerShift, AX
	SHLL  $const_innerBits, AX
	ORL   AX, INNER
	MOVL  (WORDS), SHORT
	TESTL $const_formMask, SHORT
	JZ    decoded
	TESTL INNER, INNER
	JNZ   done
	TESTL $(const_shapeEnd<<const_shapeShift), SHORT
	JZ    decoded
	TESTL $(((1<<const_tailBits)-1)<<const_wideTailShift), 4(WORDS)
	JZ    decoded
	JMP   done

	// A run is compared with the stack eight entries at a time, up to the first that has closeBit
	// and no closeRight. The inner summary of the last child waits for the End.
run:
	CMPB    unpacking_runs(K), $0
	JEQ     loneClose
	MOVL    DUE, BX
	ANDL    $(const_closeRight|const_dueRefs|const_dueRunDone), BX
	CMPL    BX, $const_closeRight
	JNE     done
	MOVQ    WORDS, AFTER
	MOVQ    TOP, DX
	VMOVDQA Y5, Y3

eight:
	ADDQ      $32, AFTER
	CMPQ      AFTER, lastWord
	JHI       done
	SUBQ      $32, DX
	CMPQ      DX, unpacking_stack(K)
	JB        done
	VPERMD    (DX), Y4, Y0
	VPXOR     -32(AFTER), Y0, Y1
	VPANDN    Y1, Y3, Y1
	VPCMPEQD  Y1, Y6, Y1
	VMOVMSKPS Y1, BX
	VPXOR     Y3, Y3, Y3
	VPSLLD    $31, Y0, Y1
	VPSLLD    $30, Y0, Y0
	VPANDN    Y1, Y0, Y0
	VMOVMSKPS Y0, CX
	XORL      $0xFF, BX              // the entries that differ
	BLSMSKL   CX, R9
	TESTL     R9, BX
	JNZ       done
	TZCNTL    CX, CX
	JCS       eight
	LEAQ      -28(AFTER)(CX*4), AFTER
	ADDQ      WORDS, TOP
	SUBQ      AFTER, TOP
	MOVL      SHORT, unpacking_lastChild(K)
	ORL       $const_dueRunDone, DUE
	CMPB      unpacking_documentOnly(K), $0
	JNE       next

close:
	MOVBLZX (WORDS), FORM
	SHLL    $4, FORM
	MOVL    form_head(FORMS)(FORM*1), HEAD
	MOVL    (WORDS), LABEL
	SHRL    $const_valueShift, LABEL
	POINT(HEAD, LABEL, OFFSET)
	ADDQ    $4, WORDS
	CMPQ    WORDS, AFTER
	JB      close
	JMP     next

loneClose:
	CMPB unpacking_checked(K), $0
	JNE  done
	SHRL $const_valueShift, SHORT
	NAMED(SHORT, CX)
	MOVL form_head(FORM), HEAD
	POINT(HEAD, SHORT, OFFSET)
	JMP  next

mark:
	MOVL  SHORT, LABEL
	SHRL  $const_valueShift, LABEL
	MOVQ  OFFSET, START
	CMPB  unpacking_kind(K), $const_Opening
	JEQ   separator
	CMPB  unpacking_kind(K), $const_Annotated
	JNE   done
	CMPB  SHORT, $(const_formMark|const_markAnnotation<<const_markShift)
	JNE   done
	TESTL $const_dueRefs, DUE
	JNZ   done
	MOVL  $const_Annotation, HEAD
	JMP   marked

separator:
	CMPL SHORT, $(const_formMark|const_markSeparator<<const_markShift)
	JNE  done
	MOVL DUE, BX
	ANDL $(const_closeRight|const_dueRunDone), BX
	CMPL BX, $const_closeRight
	JNE  done
	ORL  $const_dueRunDone, DUE
	MOVL $const_Separator, HEAD

marked:
	CMPB unpacking_documentOnly(K), $0
	JEQ  point
	JMP  next

done:
	SUBQ unpacking_words(K), WORDS
	MOVQ WORDS, unpacking_used(K)
	MOVQ OFFSET, unpacking_offset(K)
	MOVQ TOKEN, AX
	SUBQ unpacking_tokens(K), AX
	XORL DX, DX
	MOVL $const_tokenSize, CX
	DIVL CX
	MOVQ AX, (unpacking_tokens+8)(K)
	MOVQ nextAttr, AX
	SUBQ unpacking_attrs(K), AX
	MOVL $const_attrSize, CX
	DIVQ CX
	MOVQ AX, (unpacking_attrs+8)(K)
	SUBQ unpacking_stack(K), TOP
	SHRQ $2, TOP
	MOVQ TOP, (unpacking_stack+8)(K)
	MOVL DUE, unpacking_due(K)
	VZEROUPPER
	RET
