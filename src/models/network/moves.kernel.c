/* cx_moves_draw() for a tile. Eight vectors of words hold eight steps of their replicas, and the
 * look-ups work on all those bytes where they lie. A transposition then sorts them by step. */
#include "models/network/moves.h"

#include "core/pcg_lanes.h"

#if CX_WORD_LANES > 1

#define CX_LANE_BITS 8
#include "models/network/lanes.h"

/* The transposition takes word w of vector v to lane 8w + v of its group. */
static size_t slot_of(size_t lane)
{
    return lane / LANES * LANES + lane % CX_OCTET * CX_WORD_LANES + lane % LANES / CX_OCTET;
}

static size_t lane_of(size_t slot)
{
    return slot / LANES * LANES + slot % CX_WORD_LANES * CX_OCTET + slot % LANES / CX_WORD_LANES;
}

/* Entries 16 * row .. 16 * row + 15 of a table, by the low four bits of `index`. */
LANE_INLINE lanes shuffle(const uint8_t *table, size_t row, lanes index)
{
    __m128i entries = _mm_loadu_si128((const __m128i *)table + row);
#if VECTOR_BYTES == 64
    return (lanes)_mm512_shuffle_epi8(_mm512_broadcast_i32x4(entries), (__m512i)(index & 15));
#else
    return (lanes)_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(entries), (__m256i)(index & 15));
#endif
}

LANE_INLINE lanes look_up(const uint8_t *table, size_t rows, lanes draws)
{
    lanes found = shuffle(table, 0, draws), row_bits = draws & amount(16 * (rows - 1));
    for (size_t row = 1; row < rows; row++)
        found = choose(equal(row_bits, amount(16 * row)), shuffle(table, row, draws), found);
    return found;
}

LANE_INLINE uint64_t mask_bits(lane_mask mask)
{
#if VECTOR_BYTES == 64
    return mask;
#else
    return (uint32_t)_mm256_movemask_epi8((__m256i)mask);
#endif
}

/* A short draw that ties equals its cut, so the low byte tells all of it. */
__attribute__((noinline, cold)) static lanes refine(const cx_move_tile *tile, const cx_moves *moves,
                                                    size_t slot, uint64_t from, uint64_t ties,
                                                    lanes lows, lanes picked)
{
    for (; ties; ties &= ties - 1) {
        size_t byte = (size_t)__builtin_ctzll(ties), lane = lane_of(slot + byte / CX_OCTET);
        unsigned low = (uint8_t)lows[byte], column = low & ((1U << moves->column_bits) - 1);
        if (lane < tile->count)
            picked[byte] =
                (int8_t)cx_moves_refine(moves, &tile->movers[lane], from - byte % CX_OCTET,
                                        (unsigned)moves->cut_high[column] << 8 | low);
    }
    return picked;
}

/* The moves of the replicas at `slot`, a word for each. */
LANE_INLINE cx_words draw_vector(cx_move_tile *tile, const cx_moves *moves, size_t rows,
                                 size_t slot, uint64_t from)
{
    cx_pcg_lanes pcg = {cx_words_load(tile->state + slot), cx_words_load(tile->increment + slot)};
    cx_words mirror = cx_words_load(tile->mirror + slot);
    lanes lows = (lanes)(cx_pcg_lanes_next(&pcg) ^ mirror);
    lanes highs = (lanes)(cx_pcg_lanes_next(&pcg) ^ mirror);
    cx_words_store(tile->state + slot, pcg.state);

    lanes cut_low = look_up(moves->cut_low, rows, lows);
    lanes cut_high = look_up(moves->cut_high, rows, lows);
    lane_mask level_high = equal(highs, cut_high);
    lane_mask below = less(highs ^ level(0), cut_high ^ level(0)) |
                      less_where(level_high, lows ^ level(0), cut_low ^ level(0));
    lanes picked =
        choose(below, look_up(moves->move[0], rows, lows), look_up(moves->move[1], rows, lows));
    uint64_t ties = mask_bits(level_high & equal(lows, cut_low));
    return (cx_words)(ties ? refine(tile, moves, slot, from, ties, lows, picked) : picked);
}

/* Swaps blocks of `span` bytes between the vectors that lie `span` apart. */
LANE_INLINE void swap_blocks(cx_words *vectors, int span, uint64_t low_blocks)
{
#pragma GCC unroll 8
    for (int v = 0; v < CX_OCTET; v++) {
        if (v & span)
            continue;
        cx_words a = vectors[v], b = vectors[v + span];
        vectors[v] = (a & low_blocks) | (b << 8 * span & ~low_blocks);
        vectors[v + span] = (a >> 8 * span & low_blocks) | (b & ~low_blocks);
    }
}

LANE_INLINE void draw_groups(cx_move_tile *tile, const cx_moves *moves, size_t rows, uint64_t from)
{
    for (size_t group = 0; group < tile->count; group += LANES) {
        cx_words vectors[CX_OCTET];
#pragma GCC unroll 8
        for (size_t v = 0; v < CX_OCTET; v++)
            vectors[v] = draw_vector(tile, moves, rows, group + v * CX_WORD_LANES, from);
        swap_blocks(vectors, 1, UINT64_C(0x00ff00ff00ff00ff));
        swap_blocks(vectors, 2, UINT64_C(0x0000ffff0000ffff));
        swap_blocks(vectors, 4, UINT64_C(0x00000000ffffffff));
#pragma GCC unroll 8
        for (size_t step = 0; step < CX_OCTET; step++)
            memcpy(&tile->moves[step][group], &vectors[step], LANES);
    }
}

static void draw(cx_move_tile *tile, const cx_moves *moves, uint64_t from)
{
    size_t rows = ((size_t)1 << moves->column_bits) / 16;
    if (rows == 1)
        draw_groups(tile, moves, 1, from);
    else
        draw_groups(tile, moves, rows, from);
}

#else

static size_t slot_of(size_t lane)
{
    return lane;
}

static void draw(cx_move_tile *tile, const cx_moves *moves, uint64_t from)
{
    for (size_t lane = 0; lane < tile->count; lane++) {
        cx_pcg stream = {tile->state[lane], tile->increment[lane]};
        uint32_t octet[CX_OCTET];
        cx_moves_draw(moves, &tile->movers[lane], &stream, from, CX_OCTET, octet);
        tile->state[lane] = stream.state;
        for (size_t step = 0; step < CX_OCTET; step++)
            tile->moves[step][lane] = (uint8_t)octet[step];
    }
}

#endif

/* Spare lanes of the last group draw from whatever streams they were left with. */
static void begin(cx_move_tile *tile, const cx_mover *movers, size_t count, cx_jump jump)
{
    tile->movers = movers;
    tile->count = count;
    for (size_t lane = 0; lane < count; lane++) {
        cx_pcg stream = cx_pcg_of_key(movers[lane].key);
        cx_pcg_jump(&stream, jump);
        size_t slot = slot_of(lane);
        tile->state[slot] = stream.state;
        tile->increment[slot] = stream.increment;
        tile->mirror[slot] = movers[lane].mirror;
    }
}

const cx_move_kernel CX_KERNEL(cx_move_kernel) = {begin, draw};
