/* A saved tally is a list of 64-bit words, so that a result file can hold it as plain integers.
 * These put other values into words and take them out. */
#ifndef CX_STATS_WORDS_H
#define CX_STATS_WORDS_H

#include "core/bytes.h"

#include <string.h>

static inline uint64_t cx_bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline double cx_double_of(uint64_t bits)
{
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline void cx_bytes_put_f64(cx_bytes *out, double value)
{
    cx_bytes_put_u64(out, cx_bits_of(value));
}

static inline double cx_reader_get_f64(cx_reader *in)
{
    return cx_double_of(cx_reader_get_u64(in));
}

/* A word of at most `limit`; a greater one fails the reader and gives 0. */
static inline uint64_t cx_reader_get_at_most(cx_reader *in, uint64_t limit)
{
    uint64_t word = cx_reader_get_u64(in);
    in->failed |= word > limit;
    return in->failed ? 0 : word;
}

/* The length of a list that follows, whose items take at least `words` words each. */
static inline size_t cx_reader_get_length(cx_reader *in, size_t words)
{
    return cx_reader_get_at_most(in, in->left / sizeof(uint64_t) / words);
}

#endif
