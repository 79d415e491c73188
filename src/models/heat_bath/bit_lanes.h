/* Bit-by-bit logic on vectors of words, for the lattice kernel. */
#ifndef CX_MODELS_HEAT_BATH_BIT_LANES_H
#define CX_MODELS_HEAT_BATH_BIT_LANES_H

#include "core/pcg_lanes.h"

#include <stdbool.h>

#if defined(__AVX2__)
#include <immintrin.h>
#endif

/* AVX-512 has any function of three bits as one instruction, named by its truth table. */
#if defined(__AVX512F__)
#define LOGIC(a, b, c, table, otherwise)                                                           \
    ((cx_words)_mm512_ternarylogic_epi64((__m512i)(a), (__m512i)(b), (__m512i)(c), table))
#else
#define LOGIC(a, b, c, table, otherwise) (otherwise)
#endif

static inline cx_words pick(cx_words where, cx_words yes, cx_words no)
{
    return LOGIC(where, yes, no, 0xca, no ^ (where & (yes ^ no)));
}

static inline cx_words parity(cx_words a, cx_words b, cx_words c)
{
    return LOGIC(a, b, c, 0x96, a ^ b ^ c);
}

static inline cx_words majority(cx_words a, cx_words b, cx_words c)
{
    return LOGIC(a, b, c, 0xe8, pick(a ^ b, c, a));
}

/* Extend "x < y" and "x != y" by a more significant bit of each. */
static inline cx_words still_below(cx_words below, cx_words x, cx_words y)
{
    return LOGIC(below, x, y, 0xb2, (~(x ^ y) & below) | ((x ^ y) & y));
}

static inline cx_words still_unequal(cx_words unequal, cx_words x, cx_words y)
{
    return LOGIC(unequal, x, y, 0xf6, unequal | (x ^ y));
}

static inline bool any_bit(cx_words words)
{
#if defined(__AVX512F__)
    return _mm512_test_epi64_mask((__m512i)words, (__m512i)words) != 0;
#elif defined(__AVX2__)
    return !_mm256_testz_si256((__m256i)words, (__m256i)words);
#else
    return words[0] != 0;
#endif
}

/* Writes values[bit] for each of the word's `count` lowest bits, at most 64. */
static inline void bits_to_bytes(uint64_t word, size_t count, const int8_t values[2], int8_t *out)
{
#if defined(__AVX512F__)
    __m512i bytes =
        _mm512_mask_blend_epi8(word, _mm512_set1_epi8(values[0]), _mm512_set1_epi8(values[1]));
    _mm512_mask_storeu_epi8(out, UINT64_MAX >> (64 - count), bytes);
#else
    const uint64_t ones = UINT64_C(0x0101010101010101);
    uint64_t down = ones * (uint8_t)values[0], change = (uint8_t)(values[0] ^ values[1]);
    size_t k = 0;
    for (; __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && k + 8 <= count; k += 8) {
        uint64_t own_bits = (word >> k & 0xff) * ones & UINT64_C(0x8040201008040201);
        uint64_t bytes = down ^ ((own_bits + 0x7f * ones) >> 7 & ones) * change;
        memcpy(out + k, &bytes, sizeof bytes);
    }
    for (; k < count; k++)
        out[k] = values[word >> k & 1];
#endif
}

#endif
