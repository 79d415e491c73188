/* A stripe is eight rows of WIDTH bytes, and row k becomes bit k of one row, so that plain vector
 * code does it. What is left after the last whole stripe is copied. */
#include "core/bit_pack.h"

#include "core/memory.h"

#include <string.h>

enum { WIDTH = 32, STRIPE = 8 * WIDTH, CHECKED_AT_ONCE = 4096 };

static bool all_in_pair(const unsigned char *bytes, size_t size, cx_byte_pair pair)
{
    unsigned char others = 0;
#pragma omp simd reduction(| : others)
    for (size_t i = 0; i < size; i++)
        others |= (bytes[i] != pair.clear) & (bytes[i] != pair.set);
    return !others;
}

bool cx_find_byte_pair(const unsigned char *bytes, size_t size, cx_byte_pair *out)
{
    *out = (cx_byte_pair){0};
    if (size > 0)
        out->clear = out->set = bytes[0];
    for (size_t at = 0; at < size; at += CHECKED_AT_ONCE) {
        size_t count = CX_MIN(size - at, CHECKED_AT_ONCE);
        if (all_in_pair(bytes + at, count, *out))
            continue;
        for (size_t i = at; out->set == out->clear; i++)
            out->set = bytes[i];
        if (!all_in_pair(bytes + at, count, *out))
            return false;
    }
    return true;
}

size_t cx_packed_size(size_t size)
{
    return size / STRIPE * WIDTH + size % STRIPE;
}

void cx_pack_bits(const unsigned char *restrict bytes, size_t size, cx_byte_pair pair,
                  unsigned char *restrict packed)
{
    for (; size >= STRIPE; size -= STRIPE, bytes += STRIPE, packed += WIDTH) {
#pragma omp simd
        for (size_t i = 0; i < WIDTH; i++) {
            unsigned char bits = 0;
#pragma GCC unroll 8
            for (size_t k = 0; k < 8; k++)
                bits |= bytes[k * WIDTH + i] == pair.set ? 1U << k : 0;
            packed[i] = bits;
        }
    }
    memcpy(packed, bytes, size);
}

void cx_unpack_bits(const unsigned char *restrict packed, size_t size, cx_byte_pair pair,
                    unsigned char *restrict bytes)
{
    for (; size >= STRIPE; size -= STRIPE, packed += WIDTH) {
        for (unsigned char bit = 1; bit != 0; bit <<= 1, bytes += WIDTH) {
#pragma omp simd
            for (size_t i = 0; i < WIDTH; i++)
                bytes[i] = packed[i] & bit ? pair.set : pair.clear;
        }
    }
    memcpy(bytes, packed, size);
}
