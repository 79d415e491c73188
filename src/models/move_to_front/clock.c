#include "models/move_to_front/clock.h"

#include "core/memory.h"

enum { MOST_BUCKET_BITS = 11, FEW = 24, DOUBLE_BIAS = 1023 };

cx_scaled cx_clock_inverse(cx_mtf_clock clock)
{
    const cx_u128 one = (cx_u128)1 << CX_CLOCK_EXPONENT_AT;
    int64_t exponent = (int64_t)(clock >> CX_CLOCK_EXPONENT_AT) - CX_CLOCK_BIAS - DOUBLE_BIAS;
    double digits = (double)one / (double)((clock & (one - 1)) | one);
    return (cx_scaled){ldexp(digits, (int)(-exponent % CX_SCALED_STEP)),
                       -exponent / CX_SCALED_STEP};
}

static unsigned bit_length(cx_u128 x)
{
    uint64_t high = (uint64_t)(x >> 64);
    return high ? 128U - (unsigned)__builtin_clzll(high)
                : 64U - (unsigned)__builtin_clzll((uint64_t)x | 1);
}

/* Deals the clocks into buckets of equal width, and large buckets again, so that none ends more
 * than FEW places from its own. Each level takes off at least five of the 128 bits. */
// NOLINTNEXTLINE(misc-no-recursion)
static void deal(cx_mtf_clock *clocks, size_t count, cx_mtf_clock *dealt)
{
    cx_mtf_clock least = clocks[0], most = clocks[0];
    for (size_t k = 1; k < count; k++) {
        least = CX_MIN(least, clocks[k]);
        most = CX_MAX(most, clocks[k]);
    }
    unsigned bits = CX_MIN(bit_length(count) + 1, MOST_BUCKET_BITS);
    unsigned shift = CX_MAX(bit_length(most - least), bits) - bits;
    size_t buckets = (size_t)((most - least) >> shift) + 1;

    uint32_t next[1 << MOST_BUCKET_BITS];
    memset(next, 0, buckets * sizeof *next);
    for (size_t k = 0; k < count; k++)
        next[(size_t)((clocks[k] - least) >> shift)]++;
    uint32_t largest = 0;
    for (uint32_t bucket = 0, start = 0; bucket < buckets; bucket++) {
        uint32_t size = next[bucket];
        largest = CX_MAX(largest, size);
        next[bucket] = start;
        start += size;
    }
    for (size_t k = 0; k < count; k++)
        dealt[next[(size_t)((clocks[k] - least) >> shift)]++] = clocks[k];

    for (size_t bucket = 0, start = 0; largest > FEW && shift > 0 && bucket < buckets;
         start = next[bucket++]) {
        size_t size = next[bucket] - start;
        if (size > FEW) {
            memcpy(clocks, dealt + start, size * sizeof *clocks);
            deal(clocks, size, dealt + start);
        }
    }
}

void cx_clock_sort(cx_mtf_clock *clocks, size_t count, cx_mtf_clock *sorted)
{
    if (count > FEW)
        deal(clocks, count, sorted);
    else
        memcpy(sorted, clocks, count * sizeof *clocks);
    for (size_t k = 1; k < count; k++) {
        cx_mtf_clock clock = sorted[k];
        size_t place = k;
        for (; place > 0 && sorted[place - 1] > clock; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = clock;
    }
}
