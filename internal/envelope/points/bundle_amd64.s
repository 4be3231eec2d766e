//go:build !purego

// The kernels of bundle.go. The 32 scores stay in Y0 to Y7, and a bundle is 256 bytes.

#include "textflag.h"

// EACH applies a macro to each register of scores and its offset in a bundle, last lanes first.
#define EACH(step) \
	step(224, Y7); step(192, Y6); step(160, Y5); step(128, Y4); \
	step(96, Y3); step(64, Y2); step(32, Y1); step(0, Y0)

#define ZERO(offset, sum) VXORPD sum, sum, sum

// ADD_TERM adds the coefficient Y8 times the bundle at SI.
#define ADD_TERM(offset, sum) VFMADD231PD offset(SI), Y8, sum

// SUBTRACT_TILT subtracts |Y8 + Y9·slope|·half, where Y10 masks the sign.
#define SUBTRACT_TILT(offset, sum) \
	VMOVUPD      (512+offset)(SI), Y11; \
	VFMADD213PD  Y8, Y9, Y11;           \
	VANDPD       Y10, Y11, Y11;         \
	VFNMADD231PD (256+offset)(SI), Y11, sum

// FINISH stores scores at DI, and shifts into AX the bits of those below the limit Y8. NaN is not below it.
#define FINISH(offset, sum) \
	VMOVUPD   sum, offset(DI);     \
	VCMPPD    $0x11, Y8, sum, Y11; \
	VMOVMSKPD Y11, DX;             \
	SHLL      $4, AX;              \
	ORL       DX, AX

// func scorePointsAVX2(points *bundle, form *float64, width int, limit float64, score *bundle) uint32
TEXT ·scorePointsAVX2(SB), NOSPLIT, $0-44
	MOVQ points+0(FP), SI
	MOVQ form+8(FP), BX
	MOVQ width+16(FP), CX
	MOVQ score+32(FP), DI
	EACH(ZERO)

column:
	VBROADCASTSD (BX), Y8
	EACH(ADD_TERM)
	ADDQ $256, SI
	ADDQ $8, BX
	DECQ CX
	JNZ  column

	VBROADCASTSD limit+24(FP), Y8
	XORL AX, AX
	EACH(FINISH)
	MOVL AX, ret+40(FP)
	VZEROUPPER
	RET

// func scoreBoxesAVX2(boxes *bundle, form *float64, width int, limit float64, score *bundle) uint32
TEXT ·scoreBoxesAVX2(SB), NOSPLIT, $0-44
	MOVQ boxes+0(FP), SI
	MOVQ form+8(FP), BX
	MOVQ width+16(FP), CX
	MOVQ score+32(FP), DI
	DECQ CX
	VBROADCASTSD (BX)(CX*8), Y9
	VPCMPEQQ     Y10, Y10, Y10
	VPSRLQ       $1, Y10, Y10
	EACH(ZERO)

axis:
	VBROADCASTSD (BX), Y8
	EACH(ADD_TERM)
	EACH(SUBTRACT_TILT)
	ADDQ $768, SI
	ADDQ $8, BX
	DECQ CX
	JNZ  axis

	VMOVAPD Y9, Y8
	EACH(ADD_TERM)
	VBROADCASTSD limit+24(FP), Y8
	XORL AX, AX
	EACH(FINISH)
	MOVL AX, ret+40(FP)
	VZEROUPPER
	RET
