/* Lanes take a few steps in turn and leave the list as they meet, so that no branch depends on
 * when that is, and the processor overlaps one lane with the next. */
#include "models/explicit/compose.h"
#include "core/memory.h"

#include <string.h>

#define INLINE static inline __attribute__((always_inline))

enum { MOST_CHUNKS = CX_COMPOSE_STATES / CX_MAP_CHUNK, TURN = 4 };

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

/* Takes every open lane from window `from` to `from + steps`. */
INLINE void take_turns(const cx_event_maps *events, cx_composites *all, uint64_t from,
                       unsigned steps, uint64_t *windows, cx_jump back, size_t chunks)
{
    const cx_composites lanes = *all;
    const uint64_t *last = events->last;
    const uint8_t *maps = events->maps;
    size_t bytes = chunks * CX_MAP_CHUNK, left = 0;
    for (size_t k = 0; k < lanes.open_count; k++) {
        uint32_t lane = lanes.open[k];
        uint64_t state = lanes.state[lane], offset = lanes.increment[lane] * back.increments;
        uint64_t mirror = lanes.mirror[lane], window = from + 1;
        map y;
        memcpy(&y, lanes.maps + lane * bytes, bytes);
        bool met = false;
        for (unsigned step = 0; step < steps; step++) {
            state = state * back.multiplier + offset;
            uint64_t word = cx_pcg_output(state) ^ mirror;
            size_t event = events->guide[word >> (64 - CX_EVENT_GUIDE_BITS)];
            while (__builtin_expect(word > last[event], 0))
                event++;
            precede(&y, maps + event * bytes, chunks);
            met = is_constant(&y, chunks);
            window += !met;
        }
        memcpy(lanes.maps + lane * bytes, &y, bytes);
        lanes.state[lane] = state;
        lanes.met[lane] = met;
        windows[lane] = window;
        lanes.open[left] = lane;
        left += !met;
    }
    all->open_count = left;
}

INLINE void deepen(const cx_event_maps *events, cx_composites *lanes, uint64_t from, uint64_t to,
                   uint64_t *windows, size_t chunks)
{
    cx_jump back = cx_jump_back(1);
    for (; to - from >= TURN && lanes->open_count > 0; from += TURN)
        take_turns(events, lanes, from, TURN, windows, back, chunks);
    if (to > from && lanes->open_count > 0)
        take_turns(events, lanes, from, (unsigned)(to - from), windows, back, chunks);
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
