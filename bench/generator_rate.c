/* Prints the generator's bits a nanosecond under COALEX_ISA, for cases/limits.py. */
#include "core/clock.h"
#include "generator.h"

#include <inttypes.h>
#include <stdio.h>

#define WORDS (UINT64_C(1) << 29)

int main(void)
{
    cx_error err = {0};
    cx_isa isa;
    if (cx_isa_choose(&isa, &err) != CX_OK) {
        fprintf(stderr, "%s\n", err.message);
        return 2;
    }
    double start = cx_clock_seconds();
    uint64_t sum = CX_KERNEL_PICK(draw_words, isa)(WORDS);
    printf("%g %" PRIx64 "\n", 64e-9 * (double)WORDS / (cx_clock_seconds() - start), sum);
    return 0;
}
