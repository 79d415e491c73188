/* Pairs in a table of few events and few bands. Each band's moves fit in a register, so a step
 * gathers nothing from memory, however many states there are. The events of a batch of steps are
 * drawn first and then applied, so that each of the two loops keeps to the registers. */
#include "models/explicit/pairs.h"
#include "models/explicit/short_lanes.h"

/* Vectors in flight: enough to hide the latency of a step. */
#if defined(__AVX512F__)
#define VECTORS 4
#else
#define VECTORS 2
#endif

enum {
    GROUP = VECTORS * CX_SHORT_LANES,
    WORD_VECTORS = CX_SHORT_LANES / CX_WORD_LANES,
    BATCH = 16 * CX_LEADS
};

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8")

typedef uint64_t wide __attribute__((vector_size(CX_SHORT_BYTES)));

/* The streams of one vector of lanes. Lane 4 e + j has element e of the j-th quarter of `pcg`, so
 * that its leading bits need not leave their 64-bit element. */
typedef struct source {
    cx_pcg_lanes pcg[WORD_VECTORS];
    cx_shorts mirror;
    size_t first;
} source;

typedef struct ends {
    cx_shorts low[VECTORS], high[VECTORS];
} ends;

static void open_source(const cx_streams *streams, size_t first, cx_jump jump, source *out)
{
    out->first = first;
    for (size_t lane = 0; lane < CX_SHORT_LANES; lane++) {
        size_t at = lane % CX_LEADS * (CX_SHORT_LANES / CX_LEADS) + lane / CX_LEADS;
        cx_pcg pcg = cx_streams_at(streams, first + lane, jump);
        out->pcg[at / CX_WORD_LANES].state[at % CX_WORD_LANES] = pcg.state;
        out->pcg[at / CX_WORD_LANES].increment[at % CX_WORD_LANES] = pcg.increment;
        out->mirror[lane] = (uint16_t)streams->mirror[first + lane];
    }
}

/* Swaps the high `bits` of each field of *a with the low ones of *b; `low` marks those. */
INLINE void exchange(wide *a, wide *b, int bits, uint64_t low)
{
    wide lows = (*a & low) | (*b << bits & ~low);
    *b = (*a >> bits & low) | (*b & ~low);
    *a = lows;
}

/* The leading bits of the next four steps, by a 4 x 4 transposition within each element. */
INLINE void draw_leads(cx_pcg_lanes *pcg, wide leads[CX_LEADS])
{
    cx_words words[WORD_VECTORS];
    UNROLLED
    for (size_t k = 0; k < WORD_VECTORS; k++)
        words[k] = cx_pcg_lanes_next(&pcg[k]);
    memcpy(leads, words, sizeof words);
    exchange(&leads[0], &leads[2], 32, UINT64_C(0x00000000ffffffff));
    exchange(&leads[1], &leads[3], 32, UINT64_C(0x00000000ffffffff));
    exchange(&leads[0], &leads[1], 16, UINT64_C(0x0000ffff0000ffff));
    exchange(&leads[2], &leads[3], 16, UINT64_C(0x0000ffff0000ffff));
}

/* Where the leading bits equal those of an event's last word, the whole word decides. */
static void settle_ties(const cx_pair_rule *rule, const cx_streams *streams, const source *from,
                        uint64_t time, const cx_shorts *leads, cx_shorts *events)
{
    const cx_step_table *table = rule->table;
    for (size_t k = 0; k < CX_LEADS; k++) {
        cx_shorts tied = cx_shorts_look_up(rule->folded.last_lead.at, table->events, events[k]);
        for (uint32_t ties = cx_shorts_zeros(tied ^ leads[k]); ties; ties &= ties - 1) {
            size_t lane = (size_t)__builtin_ctz(ties) / CX_ZERO_BITS;
            uint64_t word = cx_streams_word(streams, from->first + lane, time + k,
                                            leads[k][lane] ^ from->mirror[lane]);
            uint16_t event = (uint16_t)cx_words_find(table->event_last, table->events, word);
            events[k][lane] = cx_shorts_index((cx_shorts){event})[0];
        }
    }
}

/* The events of at least `steps` steps from `time`, which is a multiple of CX_LEADS. */
INLINE void draw_events(const cx_pair_rule *rule, const cx_streams *streams, source *from,
                        uint64_t time, size_t steps, cx_shorts *events, uint32_t most)
{
    const cx_folded *folded = &rule->folded;
    source own = *from;
    for (size_t step = 0; step < steps; step += CX_LEADS) {
        wide drawn[CX_LEADS];
        cx_shorts leads[CX_LEADS], counts[CX_LEADS], apart = ~(cx_shorts){0};
        draw_leads(own.pcg, drawn);
        UNROLLED
        for (size_t k = 0; k < CX_LEADS; k++) {
            leads[k] = (cx_shorts)drawn[k] ^ own.mirror;
            counts[k] = cx_shorts_count((cx_shorts){0}, leads[k], folded->last_lead.at[0]);
        }
        for (uint32_t event = 1; event + 1 < folded->events; event++) {
            UNROLLED
            for (size_t k = 0; k < CX_LEADS; k++)
                counts[k] = cx_shorts_count(counts[k], leads[k], folded->last_lead.at[event]);
        }
        UNROLLED
        for (size_t k = 0; k < CX_LEADS; k++) {
            cx_shorts index = events[step + k] = cx_shorts_index(counts[k]);
            cx_shorts tied = cx_shorts_look_up(folded->last_lead.at, most, index);
            apart = cx_shorts_min(apart, tied ^ leads[k]);
        }
        if (__builtin_expect(cx_shorts_zeros(apart) != 0, 0))
            settle_ties(rule, streams, from, time + step,
                        (const cx_shorts[]){leads[0], leads[1], leads[2], leads[3]}, events + step);
    }
    *from = own;
}

/* cx_bands_next() for both ends. */
INLINE ends move_ends(const cx_folded *folded, const ends *now, const cx_shorts *events,
                      uint32_t most)
{
    ends moves, next;
    UNROLLED
    for (size_t v = 0; v < VECTORS; v++)
        moves.low[v] = moves.high[v] = cx_shorts_look_up(folded->moves[0].at, most, events[v]);
    for (size_t band = 1; band < folded->bands; band++) {
        UNROLLED
        for (size_t v = 0; v < VECTORS; v++) {
            cx_shorts own = cx_shorts_look_up(folded->moves[band].at, most, events[v]);
            moves.low[v] = cx_shorts_choose(now->low[v], folded->first[band], own, moves.low[v]);
            moves.high[v] = cx_shorts_choose(now->high[v], folded->first[band], own, moves.high[v]);
        }
    }
    UNROLLED
    for (size_t v = 0; v < VECTORS; v++) {
        next.low[v] = cx_shorts_min(now->low[v] + moves.low[v], moves.low[v] ^ CX_FOLDED_MOVE_TO);
        next.high[v] =
            cx_shorts_min(now->high[v] + moves.high[v], moves.high[v] ^ CX_FOLDED_MOVE_TO);
    }
    return next;
}

/* Widens the envelopes that straddle a descent to hold the images of both its sides. */
INLINE void widen(const cx_descent *descent, const ends *now, const cx_shorts *events,
                  uint32_t most, ends *next)
{
    UNROLLED
    for (size_t v = 0; v < VECTORS; v++) {
        cx_shorts top = cx_shorts_choose(now->low[v], descent->place, (cx_shorts){0}, now->high[v]);
        cx_shorts low = cx_shorts_look_up(descent->after.at, most, events[v]);
        cx_shorts high = cx_shorts_look_up(descent->before.at, most, events[v]);
        low = cx_shorts_min(next->low[v], low);
        high = cx_shorts_max(next->high[v], high);
        next->low[v] = cx_shorts_choose(top, descent->place, low, next->low[v]);
        next->high[v] = cx_shorts_choose(top, descent->place, high, next->high[v]);
    }
}

INLINE void apply_events(const cx_folded *folded, const cx_shorts *batch, size_t steps,
                         uint32_t most, ends *places)
{
    ends now = *places;
    for (size_t step = 0; step < steps; step++) {
        cx_shorts events[VECTORS];
        UNROLLED
        for (size_t v = 0; v < VECTORS; v++)
            events[v] = batch[v * BATCH + step];
        ends next = move_ends(folded, &now, events, most);
        for (size_t k = 0; k < folded->descents; k++)
            widen(&folded->descent[k], &now, events, most, &next);
        now = next;
    }
    *places = now;
}

/* `most` is at least the number of events, and constant at each call. */
INLINE void move_places(const cx_pair_rule *rule, const cx_streams *streams, source *sources,
                        uint64_t from, uint64_t steps, uint32_t most, ends *places)
{
    cx_shorts events[VECTORS * BATCH];
    size_t skipped = (0 - from) % CX_LEADS;
    for (uint64_t time = 0 - from - skipped; steps > 0; time += BATCH, skipped = 0) {
        size_t count = CX_MIN(steps, BATCH - skipped);
        for (size_t v = 0; v < VECTORS; v++)
            draw_events(rule, streams, &sources[v], time, skipped + count, events + v * BATCH,
                        most);
        apply_events(&rule->folded, events + skipped, count, most, places);
        steps -= count;
    }
}

static void move_group(const cx_pair_rule *rule, const cx_pairs *pairs, size_t first, uint64_t from,
                       cx_jump jump, uint64_t steps)
{
    const cx_folded *folded = &rule->folded;
    bool as_is = folded->burst == UINT64_MAX;
    size_t count = CX_MIN(pairs->count - first, GROUP);
    uint32_t *ranks[] = {pairs->low + first, pairs->high + first};
    union {
        ends vectors;
        uint16_t at[2][GROUP];
    } places = {0};
    source sources[VECTORS];
    for (size_t v = 0; v < VECTORS; v++)
        open_source(&pairs->streams, first + v * CX_SHORT_LANES, jump, &sources[v]);
    for (size_t end = 0; end < 2; end++)
        for (size_t k = 0; k < count; k++)
            places.at[end][k] = as_is ? (uint16_t)ranks[end][k] : cx_fold(folded, ranks[end][k]);
    if (folded->events <= 4)
        move_places(rule, &pairs->streams, sources, from, steps, 4, &places.vectors);
    else if (folded->events <= 8)
        move_places(rule, &pairs->streams, sources, from, steps, 8, &places.vectors);
    else
        move_places(rule, &pairs->streams, sources, from, steps, CX_FOLDED_EVENTS, &places.vectors);
    for (size_t end = 0; end < 2; end++)
        for (size_t k = 0; k < count; k++)
            ranks[end][k] =
                as_is ? places.at[end][k] : cx_unfold(folded, places.at[end][k], ranks[end][k]);
}

void CX_KERNEL(cx_move_by_bands)(const cx_pair_rule *rule, const cx_pairs *pairs, uint64_t from,
                                 uint64_t steps)
{
    while (steps > 0) {
        uint64_t burst = CX_MIN(steps, rule->folded.burst);
        cx_jump jump = cx_leads_jump(from);
        for (size_t first = 0; first < pairs->count; first += GROUP)
            move_group(rule, pairs, first, from, jump, burst);
        from -= burst;
        steps -= burst;
    }
}
