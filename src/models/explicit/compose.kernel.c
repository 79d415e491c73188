/* Lanes take a few steps in turn and leave the list as they meet, so that no branch depends on
 * when that is, and the processor overlaps one lane with the next. */
#include "models/explicit/compose.h"

#include <string.h>

#define INLINE static inline __attribute__((always_inline))

enum { MOST_CHUNKS = CX_COMPOSE_STATES / CX_MAP_CHUNK };

#if defined(__AVX2__)
#include <immintrin.h>

typedef struct map {
    __m128i chunk[MOST_CHUNKS];
} map;

/* Replaces y by y after `step`. An index outside a chunk gets its top bit set, and so reads 0. */
INLINE void precede(map *y, const uint8_t *step, size_t chunks)
{
    map z;
    for (size_t to = 0; to < chunks; to++) {
        __m128i index = _mm_load_si128((const __m128i *)step + to);
        z.chunk[to] = chunks == 1 ? _mm_shuffle_epi8(y->chunk[0], index) : _mm_setzero_si128();
        for (size_t from = 0; chunks > 1 && from < chunks; from++) {
            __m128i within = index ^ _mm_set1_epi8((char)(from * CX_MAP_CHUNK));
            z.chunk[to] |=
                _mm_shuffle_epi8(y->chunk[from], _mm_adds_epu8(within, _mm_set1_epi8(0x70)));
        }
    }
    for (size_t to = 0; to < chunks; to++)
        y->chunk[to] = z.chunk[to];
}

INLINE bool is_constant(const map *y, size_t chunks)
{
    __m128i first = _mm_broadcastb_epi8(y->chunk[0]), unlike = _mm_setzero_si128();
    for (size_t k = 0; k < chunks; k++)
        unlike |= y->chunk[k] ^ first;
    return _mm_testz_si128(unlike, unlike);
}

#else

typedef struct map {
    uint8_t at[CX_COMPOSE_STATES];
} map;

INLINE void precede(map *y, const uint8_t *step, size_t chunks)
{
    map z;
    for (size_t k = 0; k < chunks * CX_MAP_CHUNK; k++)
        z.at[k] = y->at[step[k]];
    memcpy(y, &z, chunks * CX_MAP_CHUNK);
}

INLINE bool is_constant(const map *y, size_t chunks)
{
    uint8_t unlike = 0;
    for (size_t k = 0; k < chunks * CX_MAP_CHUNK; k++)
        unlike |= y->at[k] ^ y->at[0];
    return unlike == 0;
}

#endif

/* Where the leading bits leave a choice of events, the whole word decides. */
static uint32_t settle(const cx_event_maps *events, const cx_streams *streams, size_t lane,
                       uint64_t time, uint64_t lead, uint32_t event)
{
    uint64_t word =
        cx_streams_word(streams, lane, time, lead ^ (streams->mirror[lane] & UINT16_MAX));
    while (word > events->last[event])
        event++;
    return event;
}

/* Takes every open lane from window `from` to `from + steps`, within one word of its stream. */
INLINE void take_turns(const cx_event_maps *events, cx_composites *all, uint64_t from,
                       uint64_t steps, uint64_t *windows, cx_jump jump, size_t chunks)
{
    const cx_composites lanes = *all;
    const cx_event_maps by = *events;
    size_t bytes = chunks * CX_MAP_CHUNK;
    for (size_t k = 0; k < lanes.open_count; k++) {
        uint32_t lane = lanes.open[k];
        uint64_t leads = cx_pcg_output(cx_streams_at(&lanes.streams, lane, jump).state);
        leads = (leads ^ lanes.streams.mirror[lane]) << from % CX_LEADS * CX_LEAD_BITS;
        uint64_t window = from + 1;
        map y;
        memcpy(&y, lanes.maps + lane * bytes, bytes);
        bool met = false;
#pragma GCC unroll 4
        for (uint64_t step = 0; step < steps; step++, leads <<= CX_LEAD_BITS) {
            uint32_t event = by.guide[leads >> (CX_FINE_BITS + by.coarse)];
            if (__builtin_expect(event >= CX_GUIDE_SHARED, 0))
                event = settle(events, &all->streams, lane, 0 - (from + step + 1),
                               leads >> CX_FINE_BITS, event - CX_GUIDE_SHARED);
            precede(&y, by.maps + event * bytes, chunks);
            met = is_constant(&y, chunks);
            window += !met;
        }
        memcpy(lanes.maps + lane * bytes, &y, bytes);
        lanes.met[lane] = met;
        windows[lane] = window;
    }
}

/* In a loop of its own: a store whose address waits on a turn would hold up the next turn. */
static void drop_met(cx_composites *lanes)
{
    const uint8_t *met = lanes->met;
    uint32_t *open = lanes->open;
    size_t left = 0;
    for (size_t k = 0, count = lanes->open_count; k < count; k++) {
        uint32_t lane = open[k];
        open[left] = lane;
        left += !met[lane];
    }
    lanes->open_count = left;
}

INLINE void deepen(const cx_event_maps *events, cx_composites *lanes, uint64_t from, uint64_t to,
                   uint64_t *windows, size_t chunks)
{
    const cx_jump back = cx_jump_back(1);
    for (cx_jump jump = cx_leads_jump(from + 1); from < to && lanes->open_count > 0;) {
        uint64_t steps = CX_MIN(to - from, CX_LEADS - from % CX_LEADS);
        if (steps == CX_LEADS)
            take_turns(events, lanes, from, CX_LEADS, windows, jump, chunks);
        else
            take_turns(events, lanes, from, steps, windows, jump, chunks);
        drop_met(lanes);
        from += steps;
        jump = (cx_jump){jump.multiplier * back.multiplier,
                         jump.increments * back.multiplier + back.increments};
    }
}

void CX_KERNEL(cx_compose)(const cx_event_maps *events, cx_composites *lanes, uint64_t from,
                           uint64_t to, uint64_t *windows)
{
    if (events->chunks == 1)
        deepen(events, lanes, from, to, windows, 1);
    else if (events->chunks == 2)
        deepen(events, lanes, from, to, windows, 2);
    else if (events->chunks == 3)
        deepen(events, lanes, from, to, windows, 3);
    else
        deepen(events, lanes, from, to, windows, MOST_CHUNKS);
}
