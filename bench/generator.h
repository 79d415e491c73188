/* The generator alone, as fast as an instruction set runs it: the limit of the kernels. */
#ifndef CX_BENCH_GENERATOR_H
#define CX_BENCH_GENERATOR_H

#include "core/isa.h"

#include <stdint.h>

/* Draws about `words` words and returns their XOR, so that none is optimised away. */
typedef uint64_t draw_kernel(uint64_t words);
CX_KERNEL_DECLARE(draw_kernel, draw_words);

#endif
