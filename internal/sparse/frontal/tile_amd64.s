//go:build !purego

#include "textflag.h"

// ACCUMULATE adds a's column, which is in Y8 and Y9, times one entry of b to a column of sums.
#define ACCUMULATE(offset, top, bottom) \
	VBROADCASTSD offset(BX), Y10; \
	VFMADD231PD  Y8, Y10, top;    \
	VFMADD231PD  Y9, Y10, bottom

#define SUBTRACT(offset, sum) \
	VMOVUPD offset(DI), Y8; \
	VSUBPD  sum, Y8, Y8;    \
	VMOVUPD Y8, offset(DI)

// func subtractHalfAVX2(c, a, b *float64, columns int)
TEXT ·subtractHalfAVX2(SB), NOSPLIT, $0-32
	MOVQ   c+0(FP), DI
	MOVQ   a+8(FP), AX
	MOVQ   b+16(FP), BX
	MOVQ   columns+24(FP), CX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7

column:
	VMOVUPD (AX), Y8
	VMOVUPD 32(AX), Y9
	ACCUMULATE(0, Y0, Y1)
	ACCUMULATE(8, Y2, Y3)
	ACCUMULATE(16, Y4, Y5)
	ACCUMULATE(24, Y6, Y7)
	ADDQ    $64, AX
	ADDQ    $64, BX
	DECQ    CX
	JNZ     column

	SUBTRACT(0, Y0)
	SUBTRACT(32, Y1)
	SUBTRACT(64, Y2)
	SUBTRACT(96, Y3)
	SUBTRACT(128, Y4)
	SUBTRACT(160, Y5)
	SUBTRACT(192, Y6)
	SUBTRACT(224, Y7)
	VZEROUPPER
	RET

// func divideTileAVX2(t, l *tile)
// DI is column j of t and BX is row j of l. DX is the offset of column j, and CX that of an earlier column.
TEXT ·divideTileAVX2(SB), NOSPLIT, $0-16
	MOVQ t+0(FP), AX
	MOVQ l+8(FP), BX
	XORQ DX, DX

column:
	LEAQ    (AX)(DX*1), DI
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	XORQ    CX, CX

earlier:
	VBROADCASTSD (BX)(CX*1), Y2
	CMPQ         CX, DX
	JEQ          scale
	VFNMADD231PD (AX)(CX*1), Y2, Y0
	VFNMADD231PD 32(AX)(CX*1), Y2, Y1
	ADDQ         $64, CX
	JMP          earlier

scale:
	VMULPD  Y2, Y0, Y0
	VMULPD  Y2, Y1, Y1
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	ADDQ    $8, BX
	ADDQ    $64, DX
	CMPQ    DX, $512
	JNE     column
	VZEROUPPER
	RET

// func subtractColumnsAVX2(y *[8]float64, band, x *float64, columns int)
// Even and odd columns have sums of their own.
TEXT ·subtractColumnsAVX2(SB), NOSPLIT, $0-32
	MOVQ   y+0(FP), DI
	MOVQ   band+8(FP), AX
	MOVQ   x+16(FP), BX
	MOVQ   columns+24(FP), CX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

pair:
	VMOVUPD (AX), Y8
	VMOVUPD 32(AX), Y9
	ACCUMULATE(0, Y0, Y1)
	VMOVUPD 64(AX), Y8
	VMOVUPD 96(AX), Y9
	ACCUMULATE(8, Y2, Y3)
	ADDQ    $128, AX
	ADDQ    $16, BX
	SUBQ    $2, CX
	JG      pair

	VADDPD Y2, Y0, Y0
	VADDPD Y3, Y1, Y1
	SUBTRACT(0, Y0)
	SUBTRACT(32, Y1)
	VZEROUPPER
	RET

// PRODUCTS sets sums to four numbers that add up to a column's product with y, which is in Y8 and Y9.
#define PRODUCTS(offset, sums) \
	VMULPD      offset(AX), Y8, sums; \
	VFMADD231PD (offset+32)(AX), Y9, sums

// func subtractDotsAVX2(y *[8]float64, band, x *float64, columns int)
TEXT ·subtractDotsAVX2(SB), NOSPLIT, $0-32
	MOVQ    y+0(FP), DI
	MOVQ    band+8(FP), AX
	MOVQ    x+16(FP), BX
	MOVQ    columns+24(FP), CX
	VMOVUPD (DI), Y8
	VMOVUPD 32(DI), Y9

four:
	PRODUCTS(0, Y0)
	PRODUCTS(64, Y1)
	PRODUCTS(128, Y2)
	PRODUCTS(192, Y3)
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x20, Y2, Y0, Y1
	VPERM2F128 $0x31, Y2, Y0, Y3
	VADDPD     Y3, Y1, Y1
	VMOVUPD    (BX), Y0
	VSUBPD     Y1, Y0, Y0
	VMOVUPD    Y0, (BX)
	ADDQ       $256, AX
	ADDQ       $32, BX
	SUBQ       $4, CX
	JG         four
	VZEROUPPER
	RET
