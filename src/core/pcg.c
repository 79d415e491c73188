#include "core/pcg.h"

/* Brown, "Random number generation with arbitrary strides" (1994): square and multiply. */
cx_jump cx_jump_forward(uint64_t draws)
{
    cx_jump total = {1, 0};
    cx_jump stride = {CX_PCG_MULTIPLIER, 1};
    for (; draws > 0; draws >>= 1) {
        if (draws & 1) {
            total.multiplier *= stride.multiplier;
            total.increments = total.increments * stride.multiplier + stride.increments;
        }
        stride.increments *= stride.multiplier + 1;
        stride.multiplier *= stride.multiplier;
    }
    return total;
}

cx_jump cx_jump_back(uint64_t draws)
{
    cx_jump forward = cx_jump_forward(draws);
    /* An odd number is its own inverse modulo 8, and Newton's step doubles the correct bits. */
    uint64_t inverse = forward.multiplier;
    for (int bits = 3; bits < 64; bits *= 2)
        inverse *= 2 - forward.multiplier * inverse;
    return (cx_jump){inverse, 0 - inverse * forward.increments};
}
