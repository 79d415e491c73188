/* Sets of small numbers as arrays of 64-bit words. */
#ifndef CX_MARKOV_BITS_H
#define CX_MARKOV_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline size_t cx_bits_words(size_t count)
{
    return (count + 63) / 64;
}

static inline bool cx_bits_has(const uint64_t *set, size_t member)
{
    return set[member / 64] >> (member % 64) & 1;
}

static inline void cx_bits_add(uint64_t *set, size_t member)
{
    set[member / 64] |= UINT64_C(1) << (member % 64);
}

static inline void cx_bits_remove(uint64_t *set, size_t member)
{
    set[member / 64] &= ~(UINT64_C(1) << (member % 64));
}

/* Walks a set in rising order: for (cx_walk w = cx_walk_of(set, words); cx_walk_next(&w);) */
typedef struct cx_walk {
    const uint64_t *set;
    size_t words, next_word;
    uint64_t rest;
    uint32_t member;
} cx_walk;

static inline cx_walk cx_walk_of(const uint64_t *set, size_t words)
{
    return (cx_walk){.set = set, .words = words};
}

static inline bool cx_walk_next(cx_walk *walk)
{
    while (!walk->rest) {
        if (walk->next_word == walk->words)
            return false;
        walk->rest = walk->set[walk->next_word++];
    }
    walk->member = (uint32_t)(64 * (walk->next_word - 1)) + (uint32_t)__builtin_ctzll(walk->rest);
    walk->rest &= walk->rest - 1;
    return true;
}

#endif
