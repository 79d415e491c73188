/* Maps of up to 256 ranks, a byte for each, for the kernel that composes them.
 *
 * cx_short_precede and cx_long_precede replace y by "y after step" and return whether that is
 * constant. A short map is one chunk and stays in a register. A long one is whole lines in memory,
 * of which only `chunks` chunks are ranks. */
#ifndef CX_MODELS_EXPLICIT_BYTE_MAPS_H
#define CX_MODELS_EXPLICIT_BYTE_MAPS_H

#include "models/explicit/compose.h"

#include <string.h>

#define CX_MAP_INLINE static inline __attribute__((always_inline))

#if defined(__AVX2__)
#include <immintrin.h>

typedef __m128i cx_short_map;

CX_MAP_INLINE bool cx_short_precede(cx_short_map *y, const uint8_t *step)
{
    *y = _mm_shuffle_epi8(*y, _mm_load_si128((const __m128i *)step));
    __m128i unlike = *y ^ _mm_broadcastb_epi8(*y);
    return _mm_testz_si128(unlike, unlike);
}

/* cx_chunk_pick() adds to `found` the bytes of a chunk that `index` names. */
#if defined(__AVX512F__)

typedef __m512i cx_map_part;

CX_MAP_INLINE cx_map_part cx_chunk_pick(cx_map_part found, const uint8_t *y, size_t chunk,
                                        cx_map_part index)
{
    __m512i bytes = _mm512_broadcast_i32x4(_mm_load_si128((const __m128i *)y + chunk));
    __mmask64 here = _mm512_cmpge_epu8_mask(index, _mm512_set1_epi8((char)(chunk * CX_MAP_CHUNK)));
    return _mm512_mask_shuffle_epi8(found, here, bytes, index & _mm512_set1_epi8(0x0f));
}

CX_MAP_INLINE bool cx_part_repeats(cx_map_part part, cx_map_part first)
{
    return _mm512_cmpneq_epi8_mask(part, _mm512_broadcastb_epi8(_mm512_castsi512_si128(first))) ==
           0;
}

#else

typedef __m256i cx_map_part;

/* An index outside the chunk gets its top bit set, and so reads 0. */
CX_MAP_INLINE cx_map_part cx_chunk_pick(cx_map_part found, const uint8_t *y, size_t chunk,
                                        cx_map_part index)
{
    __m256i bytes = _mm256_broadcastsi128_si256(_mm_load_si128((const __m128i *)y + chunk));
    __m256i within = index ^ _mm256_set1_epi8((char)(chunk * CX_MAP_CHUNK));
    return found | _mm256_shuffle_epi8(bytes, _mm256_adds_epu8(within, _mm256_set1_epi8(0x70)));
}

CX_MAP_INLINE bool cx_part_repeats(cx_map_part part, cx_map_part first)
{
    __m256i unlike = part ^ _mm256_broadcastb_epi8(_mm256_castsi256_si128(first));
    return _mm256_testz_si256(unlike, unlike);
}

#endif

CX_MAP_INLINE bool cx_long_precede(uint8_t *y, const uint8_t *step, size_t chunks, size_t lines)
{
    enum { MOST_PARTS = CX_COMPOSE_STATES / sizeof(cx_map_part) };
    size_t parts = lines * CX_MAP_LINE / sizeof(cx_map_part);
    cx_map_part z[MOST_PARTS] = {0};
    for (size_t chunk = 0; chunk < chunks; chunk++)
        for (size_t k = 0; k < parts; k++)
            z[k] = cx_chunk_pick(z[k], y, chunk, ((const cx_map_part *)step)[k]);
    bool constant = true;
    for (size_t k = 0; k < parts; k++) {
        ((cx_map_part *)y)[k] = z[k];
        constant &= cx_part_repeats(z[k], z[0]);
    }
    return constant;
}

#else

typedef struct cx_short_map {
    uint8_t at[CX_MAP_CHUNK];
} cx_short_map;

CX_MAP_INLINE bool cx_long_precede(uint8_t *y, const uint8_t *step, size_t chunks, size_t lines)
{
    (void)lines;
    uint8_t before[CX_COMPOSE_STATES], first = y[step[0]], unlike = 0;
    memcpy(before, y, chunks * CX_MAP_CHUNK);
    for (size_t k = 0; k < chunks * CX_MAP_CHUNK; k++) {
        y[k] = before[step[k]];
        unlike |= y[k] ^ first;
    }
    return unlike == 0;
}

CX_MAP_INLINE bool cx_short_precede(cx_short_map *y, const uint8_t *step)
{
    return cx_long_precede(y->at, step, 1, 0);
}

#endif

#endif
