/* Random streams: O'Neill's PCG with 64 bits of state, a selectable increment and the RXS M XS
 * output. It yields 64 bits for two multiplications and vectorises on every instruction set.
 *
 * A stream is named by a key, and keys form a tree: hash the seed, then a replica, a step, a lane.
 * Both the state and the increment come from the hash, since streams that differ in only one of
 * them are correlated. A stream jumps to any position, also a negative one, so the past is
 * replayed and never stored. No output repeats within a stream, which shows after some 2^32 draws:
 * work that may draw far more than that should take a new key for each step or stretch. */
#ifndef CX_CORE_PCG_H
#define CX_CORE_PCG_H

#include <stdint.h>

#define CX_PCG_MULTIPLIER UINT64_C(6364136223846793005)
#define CX_PCG_OUTPUT_MULTIPLIER UINT64_C(12605985483714917081)

__extension__ typedef unsigned __int128 cx_u128;

typedef struct cx_key {
    uint64_t a, b;
} cx_key;

typedef struct cx_pcg {
    uint64_t state;
    uint64_t increment; /* odd */
} cx_pcg;

/* A bijection in which every input bit affects every output bit (Stafford's variant 13). */
static inline uint64_t cx_mix(uint64_t x)
{
    x = (x ^ (x >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    x = (x ^ (x >> 27)) * UINT64_C(0x94d049bb133111eb);
    return x ^ (x >> 31);
}

/* Children of one key are distinct, and so are the same children of distinct keys. */
static inline cx_key cx_key_child(cx_key key, uint64_t child)
{
    uint64_t a = cx_mix(key.a + cx_mix(child + UINT64_C(0x9e3779b97f4a7c15)));
    uint64_t b = cx_mix(key.b ^ a);
    return (cx_key){cx_mix(a + b), b};
}

/* The root of a run's samples. */
static inline cx_key cx_key_of_seed(uint64_t seed)
{
    return cx_key_child((cx_key){UINT64_C(0x243f6a8885a308d3), UINT64_C(0x13198a2e03707344)}, seed);
}

/* The root of pilots and self-checks. It is no seed's root, so they share nothing with samples. */
static inline cx_key cx_key_of_pilot(void)
{
    return (cx_key){UINT64_C(0xa4093822299f31d0), UINT64_C(0x082efa98ec4e6c89)};
}

static inline cx_pcg cx_pcg_of_key(cx_key key)
{
    return (cx_pcg){key.a, key.b | 1};
}

static inline uint64_t cx_pcg_output(uint64_t state)
{
    uint64_t word = ((state >> ((state >> 59) + 5)) ^ state) * CX_PCG_OUTPUT_MULTIPLIER;
    return (word >> 43) ^ word;
}

static inline uint64_t cx_pcg_next(cx_pcg *pcg)
{
    uint64_t state = pcg->state;
    pcg->state = state * CX_PCG_MULTIPLIER + pcg->increment;
    return cx_pcg_output(state);
}

/* Uniform on [0, 1), in steps of 2^-53. */
static inline double cx_pcg_uniform(cx_pcg *pcg)
{
    return (double)(cx_pcg_next(pcg) >> 11) * 0x1p-53;
}

/* Maps a word to 0 .. count - 1; each value's probability is within 2^-64 of 1 / count. */
static inline uint64_t cx_word_below(uint64_t word, uint64_t count)
{
    return (uint64_t)(((cx_u128)word * count) >> 64);
}

/* The t for which a word is below t with the given probability, to within 2^-64. */
static inline uint64_t cx_word_threshold(double probability)
{
    if (probability >= 1)
        return UINT64_MAX;
    return probability > 0 ? (uint64_t)(probability * 0x1p64) : 0;
}

/* A move by a fixed number of draws. One jump serves any number of streams. */
typedef struct cx_jump {
    uint64_t multiplier;
    uint64_t increments;
} cx_jump;

/* Each costs O(log draws). */
cx_jump cx_jump_forward(uint64_t draws);
cx_jump cx_jump_back(uint64_t draws);

static inline void cx_pcg_jump(cx_pcg *pcg, cx_jump jump)
{
    pcg->state = pcg->state * jump.multiplier + pcg->increment * jump.increments;
}

#endif
