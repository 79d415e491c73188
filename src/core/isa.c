#include "core/isa.h"

#include <stdlib.h>
#include <strings.h>

const char *cx_isa_name(cx_isa isa)
{
    return isa == CX_ISA_AVX512 ? "avx512" : isa == CX_ISA_AVX2 ? "avx2" : "portable";
}

cx_isa cx_isa_best(void)
{
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2"))
        return CX_ISA_PORTABLE;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        return CX_ISA_AVX512;
    return CX_ISA_AVX2;
#else
    return CX_ISA_PORTABLE;
#endif
}

cx_status cx_isa_choose(cx_isa *isa, cx_error *err)
{
    const char *wanted = getenv("COALEX_ISA");
    *isa = cx_isa_best();
    if (!wanted || !*wanted)
        return CX_OK;
    for (cx_isa each = CX_ISA_PORTABLE; each <= CX_ISA_AVX512; each++) {
        if (strcasecmp(wanted, cx_isa_name(each)) != 0)
            continue;
        if (each > *isa)
            return cx_fail(err, CX_BAD_INPUT, "COALEX_ISA=%s, but this processor has only %s",
                           wanted, cx_isa_name(*isa));
        *isa = each;
        return CX_OK;
    }
    return cx_fail(err, CX_BAD_INPUT, "COALEX_ISA=%s is not avx512, avx2 or portable", wanted);
}
