/* Queue lengths side by side, one replica a lane. Define CX_LANE_BITS first: 8 or 16 in a kernel
 * file, for as many lanes as a register holds, or 32 for a single lane.
 *
 * Only signed comparisons exist on every instruction set, so narrow lanes hold a length as a
 * "level": the length plus the least signed number. Arithmetic wraps. */
#ifndef CX_MODELS_NETWORK_LANES_H
#define CX_MODELS_NETWORK_LANES_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if CX_LANE_BITS == 8
typedef int8_t lane_number;
typedef uint8_t lane_bits;
#define LEVEL_OF_ZERO INT8_MIN
#define LONGEST_IN_LANE UINT8_MAX
#define BY_WIDTH(name) name##8
#define MASK_BY_WIDTH(name) name##8_mask
#elif CX_LANE_BITS == 16
typedef int16_t lane_number;
typedef uint16_t lane_bits;
#define LEVEL_OF_ZERO INT16_MIN
#define LONGEST_IN_LANE UINT16_MAX
#define BY_WIDTH(name) name##16
#define MASK_BY_WIDTH(name) name##16_mask
#else
typedef int32_t lane_number;
typedef uint32_t lane_bits;
#define LEVEL_OF_ZERO 0
#define LONGEST_IN_LANE INT32_MAX
#endif

#if CX_LANE_BITS == 32
#define VECTOR_BYTES 4
#elif defined(__AVX512F__)
#define VECTOR_BYTES 64
#elif defined(__AVX2__)
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif

#if VECTOR_BYTES >= 32
#include <immintrin.h>
#endif

enum { LANES = VECTOR_BYTES / sizeof(lane_number) };

typedef lane_number lanes __attribute__((vector_size(VECTOR_BYTES)));
typedef lane_bits wrapping_lanes __attribute__((vector_size(VECTOR_BYTES)));

#define LANE_INLINE static inline __attribute__((always_inline))

LANE_INLINE lanes amount(int32_t number)
{
    return (lanes)((wrapping_lanes){0} + (lane_bits)number);
}

LANE_INLINE lanes level(int32_t length)
{
    return amount(length + LEVEL_OF_ZERO);
}

LANE_INLINE lanes plus(lanes a, lanes b)
{
    return (lanes)((wrapping_lanes)a + (wrapping_lanes)b);
}

LANE_INLINE lanes minus(lanes a, lanes b)
{
    return (lanes)((wrapping_lanes)a - (wrapping_lanes)b);
}

/* A lane_mask picks out some lanes, and takes &, | and ~. */
#if VECTOR_BYTES == 64

#if CX_LANE_BITS == 8
typedef __mmask64 lane_mask;
#else
typedef __mmask32 lane_mask;
#endif

LANE_INLINE lane_mask equal(lanes a, lanes b)
{
    return MASK_BY_WIDTH(_mm512_cmpeq_epi)((__m512i)a, (__m512i)b);
}

LANE_INLINE lane_mask less(lanes a, lanes b)
{
    return MASK_BY_WIDTH(_mm512_cmplt_epi)((__m512i)a, (__m512i)b);
}

LANE_INLINE lane_mask less_where(lane_mask where, lanes a, lanes b)
{
    return MASK_BY_WIDTH(_mm512_mask_cmplt_epi)(where, (__m512i)a, (__m512i)b);
}

LANE_INLINE lanes choose(lane_mask where, lanes yes, lanes no)
{
    return (lanes)BY_WIDTH(_mm512_mask_blend_epi)(where, (__m512i)no, (__m512i)yes);
}

LANE_INLINE lanes one_more(lane_mask where, lanes a)
{
    return (lanes)BY_WIDTH(_mm512_mask_sub_epi)((__m512i)a, where, (__m512i)a, (__m512i)amount(-1));
}

LANE_INLINE lanes one_less(lane_mask where, lanes a)
{
    return (lanes)BY_WIDTH(_mm512_mask_add_epi)((__m512i)a, where, (__m512i)a, (__m512i)amount(-1));
}

LANE_INLINE lanes least(lanes a, lanes b)
{
    return (lanes)BY_WIDTH(_mm512_min_epi)((__m512i)a, (__m512i)b);
}

LANE_INLINE lanes most(lanes a, lanes b)
{
    return (lanes)BY_WIDTH(_mm512_max_epi)((__m512i)a, (__m512i)b);
}

#else

typedef lanes lane_mask; /* -1 or 0 in each lane */

LANE_INLINE lane_mask equal(lanes a, lanes b)
{
    return a == b;
}

LANE_INLINE lane_mask less(lanes a, lanes b)
{
    return a < b;
}

LANE_INLINE lane_mask less_where(lane_mask where, lanes a, lanes b)
{
    return where & (a < b);
}

LANE_INLINE lanes choose(lane_mask where, lanes yes, lanes no)
{
#if VECTOR_BYTES == 32
    return (lanes)_mm256_blendv_epi8((__m256i)no, (__m256i)yes, (__m256i)where);
#else
    return (where & yes) | (~where & no);
#endif
}

LANE_INLINE lanes one_more(lane_mask where, lanes a)
{
    return minus(a, where);
}

LANE_INLINE lanes one_less(lane_mask where, lanes a)
{
    return plus(a, where);
}

LANE_INLINE lanes least(lanes a, lanes b)
{
#if VECTOR_BYTES == 32
    return (lanes)BY_WIDTH(_mm256_min_epi)((__m256i)a, (__m256i)b);
#else
    return choose(a < b, a, b);
#endif
}

LANE_INLINE lanes most(lanes a, lanes b)
{
#if VECTOR_BYTES == 32
    return (lanes)BY_WIDTH(_mm256_max_epi)((__m256i)a, (__m256i)b);
#else
    return choose(a < b, b, a);
#endif
}

#endif

#if VECTOR_BYTES >= 32

LANE_INLINE lanes plus_saturated(lanes a, lanes b)
{
#if VECTOR_BYTES == 64
    return (lanes)BY_WIDTH(_mm512_adds_epi)((__m512i)a, (__m512i)b);
#else
    return (lanes)BY_WIDTH(_mm256_adds_epi)((__m256i)a, (__m256i)b);
#endif
}

LANE_INLINE lanes minus_one_where(lane_mask where)
{
#if VECTOR_BYTES == 64
    return (lanes)BY_WIDTH(_mm512_movm_epi)(where);
#else
    return where;
#endif
}

#endif

#define NO_LANES ((lane_mask){0})

#endif
