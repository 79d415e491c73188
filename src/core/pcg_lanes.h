/* PCG streams side by side, for NAME.kernel.c files. A vector is as wide as the instruction set's
 * registers, so a kernel that gives each lane a stream of its own draws the same words on each. */
#ifndef CX_CORE_PCG_LANES_H
#define CX_CORE_PCG_LANES_H

#include "core/pcg.h"

#include <string.h>

#if defined(__AVX512F__)
#define CX_WORD_LANES 8
#elif defined(__AVX2__)
#define CX_WORD_LANES 4
#else
#define CX_WORD_LANES 1
#endif

typedef uint64_t cx_words __attribute__((vector_size(8 * CX_WORD_LANES)));

typedef struct cx_pcg_lanes {
    cx_words state;
    cx_words increment;
} cx_pcg_lanes;

static inline cx_words cx_words_load(const uint64_t *from)
{
    cx_words words;
    memcpy(&words, from, sizeof words);
    return words;
}

static inline void cx_words_store(uint64_t *to, cx_words words)
{
    memcpy(to, &words, sizeof words);
}

/* cx_pcg_next() in each lane. Interleave two or more vectors to hide the multiplier's latency. */
static inline cx_words cx_pcg_lanes_next(cx_pcg_lanes *pcg)
{
    cx_words state = pcg->state;
    pcg->state = state * CX_PCG_MULTIPLIER + pcg->increment;
    cx_words word = ((state >> ((state >> 59) + 5)) ^ state) * CX_PCG_OUTPUT_MULTIPLIER;
    return (word >> 43) ^ word;
}

#endif
