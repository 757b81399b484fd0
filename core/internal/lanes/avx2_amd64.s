//go:build !purego

#include "textflag.h"

// A row is 256 bytes and fills Y0 to Y7. EACH applies a macro to its eight parts.
#define EACH(OP) \
	OP(0, Y0); OP(32, Y1); OP(64, Y2); OP(96, Y3); \
	OP(128, Y4); OP(160, Y5); OP(192, Y6); OP(224, Y7)

// DI points to the destination row, SI to the source row, and Y8 holds a broadcast number.
#define LOAD(at, y) VMOVUPD at(DI), y
#define STORE(at, y) VMOVUPD y, at(DI)
#define ZERO(at, y) VXORPD y, y, y
#define SCALE(at, y) VMULPD Y8, y, y
#define ROOT(at, y) VSQRTPD y, y
#define SUBPRODUCT(at, y) VFNMADD231PD at(SI), Y8, y
#define ADDSQUARE(at, y) VMOVUPD at(SI), Y9; VFMADD231PD Y9, Y9, y
#define ADDSQUAREDGAP(at, y) VSUBPD at(SI), Y8, Y9; VFMADD231PD Y9, Y9, y
#define ADDGAP(at, y) VSUBPD at(SI), Y8, Y9; VANDPD Y10, Y9, Y9; VADDPD Y9, y, y

// func cpuid(leaf uint32) (a, b, c uint32)
TEXT ·cpuid(SB), NOSPLIT, $0-20
	MOVL leaf+0(FP), AX
	XORL CX, CX
	CPUID
	MOVL AX, a+8(FP)
	MOVL BX, b+12(FP)
	MOVL CX, c+16(FP)
	RET

// func xgetbv() uint32
TEXT ·xgetbv(SB), NOSPLIT, $0-4
	XORL CX, CX
	XGETBV
	MOVL AX, ret+0(FP)
	RET

// func eliminateAVX2(dst *Row, coef []float64, rows []Row, scale float64)
TEXT ·eliminateAVX2(SB), NOSPLIT, $0-64
	MOVQ  dst+0(FP), DI
	MOVQ  coef_base+8(FP), AX
	MOVQ  coef_len+16(FP), CX
	MOVQ  rows_base+32(FP), SI
	EACH(LOAD)
	TESTQ CX, CX
	JZ    done

row:
	VBROADCASTSD (AX), Y8
	EACH(SUBPRODUCT)
	ADDQ         $8, AX
	ADDQ         $256, SI
	DECQ         CX
	JNZ          row

done:
	VBROADCASTSD scale+56(FP), Y8
	EACH(SCALE)
	EACH(STORE)
	VZEROUPPER
	RET

// func sumSquaresAVX2(dst *Row, rows []Row)
TEXT ·sumSquaresAVX2(SB), NOSPLIT, $0-32
	MOVQ  dst+0(FP), DI
	MOVQ  rows_base+8(FP), SI
	MOVQ  rows_len+16(FP), CX
	EACH(ZERO)
	TESTQ CX, CX
	JZ    done

row:
	EACH(ADDSQUARE)
	ADDQ $256, SI
	DECQ CX
	JNZ  row

done:
	EACH(STORE)
	VZEROUPPER
	RET

// func rootAVX2(rows []Row)
TEXT ·rootAVX2(SB), NOSPLIT, $0-24
	MOVQ  rows_base+0(FP), DI
	MOVQ  rows_len+8(FP), CX
	TESTQ CX, CX
	JZ    done

row:
	EACH(LOAD)
	EACH(ROOT)
	EACH(STORE)
	ADDQ $256, DI
	DECQ CX
	JNZ  row

done:
	VZEROUPPER
	RET

// func distancesAVX2(dst []Row, points []float64, tile []Row, norm Norm)
TEXT ·distancesAVX2(SB), NOSPLIT, $0-80
	MOVQ     dst_base+0(FP), DI
	MOVQ     dst_len+8(FP), BX
	MOVQ     points_base+24(FP), AX
	MOVQ     norm+72(FP), DX
	VPCMPEQQ Y10, Y10, Y10
	VPSRLQ   $1, Y10, Y10          // every bit but the sign
	TESTQ    BX, BX
	JZ       done

point:
	EACH(ZERO)
	MOVQ  tile_base+48(FP), SI
	MOVQ  tile_len+56(FP), CX
	TESTQ CX, CX
	JZ    store

axis:
	VBROADCASTSD (AX), Y8
	TESTQ        DX, DX
	JZ           manhattan
	EACH(ADDSQUAREDGAP)
	JMP          next

manhattan:
	EACH(ADDGAP)

next:
	ADDQ $8, AX
	ADDQ $256, SI
	DECQ CX
	JNZ  axis
	CMPQ DX, $1   // Euclidean
	JNE  store
	EACH(ROOT)

store:
	EACH(STORE)
	ADDQ $256, DI
	DECQ BX
	JNZ  point

done:
	VZEROUPPER
	RET

// decayAVX2 writes exp(-h) as 2^k exp(-r), with k the integer nearest to -h / ln 2 and
// r = h + k ln 2. Two independent halves of 4 numbers each hide the polynomial's latency.
#define REDUCE(at, h, k, r, p) \
	VMOVUPD     at(DI), h;    \
	VMINPD      0(AX), h, h;  \
	VMOVUPD     64(AX), k;    \
	VFMADD231PD 32(AX), h, k; \
	VSUBPD      64(AX), k, p; \
	VMOVAPD     h, r;         \
	VFMADD231PD 96(AX), p, r; \
	VFMADD231PD 128(AX), p, r; \
	VPSLLQ      $52, k, k;    \
	VMOVUPD     160(AX), p

#define TERM(at) VMOVUPD at(AX), Y8; VFMADD213PD Y8, Y2, Y3; VFMADD213PD Y8, Y6, Y7

#define FINISH(at, h, k, r, p) \
	VMULPD      k, p, p;       \
	VMOVAPD     Y13, r;        \
	VFMADD213PD Y12, h, r;     \
	VFMADD213PD Y8, h, r;      \
	VCMPPD      $0, Y11, h, h; \
	VANDPD      Y14, h, h;     \
	VFMADD231PD r, p, h;       \
	VMOVUPD     h, at(DI)

// func decayAVX2(rows []Row, c1, c2, nugget float64, table *[18][4]float64)
TEXT ·decayAVX2(SB), NOSPLIT, $0-56
	MOVQ         rows_base+0(FP), DI
	MOVQ         rows_len+8(FP), CX
	MOVQ         table+48(FP), AX
	VXORPD       Y11, Y11, Y11
	VBROADCASTSD c1+24(FP), Y12
	VBROADCASTSD c2+32(FP), Y13
	VBROADCASTSD nugget+40(FP), Y14
	SHLQ         $2, CX
	JZ           done

eight:
	REDUCE(0, Y0, Y1, Y2, Y3)
	REDUCE(32, Y4, Y5, Y6, Y7)
	TERM(192); TERM(224); TERM(256); TERM(288); TERM(320); TERM(352)
	TERM(384); TERM(416); TERM(448); TERM(480); TERM(512); TERM(544) // leaves 1 in Y8
	FINISH(0, Y0, Y1, Y2, Y3)
	FINISH(32, Y4, Y5, Y6, Y7)
	ADDQ $64, DI
	DECQ CX
	JNZ  eight

done:
	VZEROUPPER
	RET
