#include "generator.h"

#include "core/pcg_lanes.h"

/* Enough independent vectors to hide the multiplier's latency. */
enum { VECTORS = 4 };

uint64_t CX_KERNEL(draw_words)(uint64_t words)
{
    cx_pcg_lanes streams[VECTORS];
    for (uint64_t k = 0; k < (uint64_t)VECTORS * CX_WORD_LANES; k++) {
        cx_pcg pcg = cx_pcg_of_key(cx_key_child(cx_key_of_pilot(), k));
        streams[k / CX_WORD_LANES].state[k % CX_WORD_LANES] = pcg.state;
        streams[k / CX_WORD_LANES].increment[k % CX_WORD_LANES] = pcg.increment;
    }
    cx_words sums = {0};
    for (uint64_t round = words / VECTORS / CX_WORD_LANES; round > 0; round--)
        for (int k = 0; k < VECTORS; k++)
            sums ^= cx_pcg_lanes_next(&streams[k]);
    uint64_t sum = 0;
    for (int lane = 0; lane < CX_WORD_LANES; lane++)
        sum ^= sums[lane];
    return sum;
}
