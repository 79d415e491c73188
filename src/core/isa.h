/* Choice of instruction set.
 *
 * The build compiles each NAME.kernel.c three times: for AVX-512 (F, DQ, BW, VL), for AVX2 (with
 * BMI2 and POPCNT) and portably. Such a file names what it exports with CX_KERNEL(name) and may
 * test __AVX512F__ and __AVX2__. All three forms must give identical output. */
#ifndef CX_CORE_ISA_H
#define CX_CORE_ISA_H

#include "core/error.h"

typedef enum cx_isa { CX_ISA_PORTABLE, CX_ISA_AVX2, CX_ISA_AVX512 } cx_isa;

/* The best set this processor has, or the one that COALEX_ISA names. An unknown name, or a set
 * that the processor lacks, is CX_BAD_INPUT. */
cx_status cx_isa_choose(cx_isa *isa, cx_error *err);

cx_isa cx_isa_best(void);
const char *cx_isa_name(cx_isa isa);

#ifndef CX_KERNEL_ISA
#define CX_KERNEL_ISA portable
#endif
#define CX_KERNEL_PASTE(name, isa) name##_##isa
#define CX_KERNEL_EXPAND(name, isa) CX_KERNEL_PASTE(name, isa)
#define CX_KERNEL(name) CX_KERNEL_EXPAND(name, CX_KERNEL_ISA)

/* Declares the three forms of a function or table whose type is `type`. */
#define CX_KERNEL_DECLARE(type, name) extern type name##_portable, name##_avx2, name##_avx512

/* The address of the form for `isa`. */
#define CX_KERNEL_PICK(name, isa)                                                                  \
    ((isa) == CX_ISA_AVX512 ? &name##_avx512                                                       \
     : (isa) == CX_ISA_AVX2 ? &name##_avx2                                                         \
                            : &name##_portable)

#endif
