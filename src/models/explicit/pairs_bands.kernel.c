/* Pairs in a table of few events and few bands. Each band's moves fit in a register, so a step
 * gathers nothing from memory, however many states there are. */
#include "core/memory.h"
#include "models/explicit/pairs.h"
#include "models/explicit/rank_lanes.h"

/* Vectors of ranks in flight: enough to hide latency, and few enough for the registers. */
#if defined(__AVX512F__)
#define VECTORS 4
#else
#define VECTORS 2
#endif
#define WORD_VECTORS (VECTORS * CX_WORDS_A_RANKS)
#define GROUP_LANES ((size_t)VECTORS * CX_RANK_LANES)

#define INLINE static inline __attribute__((always_inline))
#define EACH_VECTOR(v) _Pragma("GCC unroll 4") for (size_t v = 0; (v) < VECTORS; (v)++)

typedef struct ends {
    cx_ranks low[VECTORS], high[VECTORS];
} ends;

INLINE void find_events(const cx_table *table, const cx_words *words, cx_ranks *events)
{
    EACH_VECTOR(v)
    events[v] = cx_ranks_count((cx_ranks){0}, words + v * CX_WORDS_A_RANKS, table->event_last[0]);
    for (uint32_t event = 1; event + 1 < table->events; event++) {
        EACH_VECTOR(v)
        events[v] =
            cx_ranks_count(events[v], words + v * CX_WORDS_A_RANKS, table->event_last[event]);
    }
    EACH_VECTOR(v)
    events[v] = cx_ranks_settle(events[v]);
}

/* cx_bands_next() for both ends. */
INLINE ends move_ends(const cx_bands *bands, const ends *now, const cx_ranks *events, bool wide)
{
    ends moves, next;
    EACH_VECTOR(v)
    moves.low[v] = moves.high[v] = cx_ranks_look_up(bands->moves, events[v], wide);
    for (size_t band = 1; band < bands->count; band++) {
        uint32_t first = bands->first[band];
        EACH_VECTOR(v)
        {
            cx_ranks own =
                cx_ranks_look_up(bands->moves + band * CX_KERNEL_EVENTS, events[v], wide);
            moves.low[v] = cx_ranks_choose(now->low[v], first, own, moves.low[v]);
            moves.high[v] = cx_ranks_choose(now->high[v], first, own, moves.high[v]);
        }
    }
    EACH_VECTOR(v)
    {
        next.low[v] = cx_ranks_min(now->low[v] + moves.low[v], moves.low[v] ^ CX_MOVE_TO);
        next.high[v] = cx_ranks_min(now->high[v] + moves.high[v], moves.high[v] ^ CX_MOVE_TO);
    }
    return next;
}

/* Widens the envelopes that straddle a descent to hold the images of both its sides. */
INLINE void widen(const cx_descent *descent, const ends *now, const cx_ranks *events, bool wide,
                  ends *next)
{
    EACH_VECTOR(v)
    {
        cx_ranks reach = cx_ranks_choose(now->low[v], descent->rank, (cx_ranks){0}, now->high[v]);
        cx_ranks low =
            cx_ranks_min(next->low[v], cx_ranks_look_up(descent->after, events[v], wide));
        cx_ranks high =
            cx_ranks_max(next->high[v], cx_ranks_look_up(descent->before, events[v], wide));
        next->low[v] = cx_ranks_choose(reach, descent->rank, low, next->low[v]);
        next->high[v] = cx_ranks_choose(reach, descent->rank, high, next->high[v]);
    }
}

/* `plain` promises at most 8 events and no mirrors, and is constant at each call. */
INLINE void move_group(const cx_pair_rule *rule, const cx_pairs *pairs, size_t first, cx_jump back,
                       uint64_t steps, bool plain)
{
    ends now;
    memcpy(now.low, pairs->low + first, sizeof now.low);
    memcpy(now.high, pairs->high + first, sizeof now.high);
    cx_pcg_lanes pcg[WORD_VECTORS];
    for (size_t w = 0, at = first; w < WORD_VECTORS; w++, at += CX_WORD_LANES) {
        pcg[w].increment = cx_words_load(pairs->increment + at);
        pcg[w].state =
            cx_words_load(pairs->state + at) * back.multiplier + pcg[w].increment * back.increments;
    }
    for (uint64_t step = 0; step < steps; step++) {
        cx_words words[WORD_VECTORS];
        cx_ranks events[VECTORS];
#pragma GCC unroll 8
        for (size_t w = 0; w < WORD_VECTORS; w++) {
            words[w] = cx_pcg_lanes_next(&pcg[w]);
            if (!plain)
                words[w] ^= cx_words_load(pairs->mirror + first + w * CX_WORD_LANES);
        }
        find_events(rule->table, words, events);
        ends next = move_ends(rule->bands, &now, events, !plain);
        for (size_t k = 0; k < rule->descent_count; k++)
            widen(&rule->descents[k], &now, events, !plain, &next);
        now = next;
    }
    memcpy(pairs->low + first, now.low, sizeof now.low);
    memcpy(pairs->high + first, now.high, sizeof now.high);
}

void CX_KERNEL(cx_move_by_bands)(const cx_pair_rule *rule, const cx_pairs *pairs, cx_jump back,
                                 uint64_t steps)
{
    for (size_t first = 0; first < pairs->count; first += GROUP_LANES) {
        if (pairs->mirrored || rule->table->events > 8)
            move_group(rule, pairs, first, back, steps, false);
        else
            move_group(rule, pairs, first, back, steps, true);
    }
}
