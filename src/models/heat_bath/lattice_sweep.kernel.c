#include "models/heat_bath/lattice_sweep.h"
#include "core/memory.h"
#include "models/heat_bath/bit_lanes.h"

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

/* A stream is read through several states that leapfrog, to hide the multiplier's latency. */
enum { FROGS = CX_WORD_LANES == 8 ? 4 : 2 };

typedef struct generator {
    cx_words states[FROGS];
    cx_words increment;
    uint64_t multiplier;
} generator;

/* Words `word` and on of one cell, in one sweep. */
typedef struct task {
    const cx_lattice_sweeper *sweeper;
    const cx_sweep_group *group;
    uint64_t step;
    const cx_lattice_cell *cell;
    size_t word;
} task;

INLINE void open_streams(cx_key key, uint64_t turn, cx_lattice_streams *streams)
{
#pragma omp simd
    for (uint64_t word = 0; word < CX_CELL_WORDS; word++) {
        cx_pcg pcg = cx_pcg_of_key(cx_key_child(key, turn * CX_CELL_WORDS + word));
        streams->states[word] = pcg.state;
        streams->increments[word] = pcg.increment;
    }
    streams->turn = turn;
}

INLINE generator leapfrog(const cx_lattice_streams *streams, size_t word)
{
    cx_pcg_lanes pcg = {cx_words_load(streams->states + word),
                        cx_words_load(streams->increments + word)};
    generator g = {.multiplier = 1};
    uint64_t powers = 0;
    for (int frog = 0; frog < FROGS; frog++) {
        g.states[frog] = pcg.state;
        cx_pcg_lanes_next(&pcg);
        powers += g.multiplier;
        g.multiplier *= CX_PCG_MULTIPLIER;
    }
    g.increment = pcg.increment * powers;
    return g;
}

INLINE cx_words draw_plane(generator *g, int frog)
{
    cx_pcg_lanes pcg = {.state = g->states[frog]};
    g->states[frog] = pcg.state * g->multiplier + g->increment;
    return cx_pcg_lanes_next(&pcg);
}

/* Of the sites that tie at this level, those whose remaining bits are below the threshold's. */
static __attribute__((noinline)) cx_words break_ties(const task *t, int level, cx_words tied)
{
    const cx_lattice_sweeper *sweeper = t->sweeper;
    const cx_lattice_rule *rule = &sweeper->rules[t->cell->rule];
    const uint64_t rest = UINT64_MAX >> CX_PLANES;
    uint64_t mirror = rule->symmetric ? 0 : t->group->mirrors[0] & rest;
    cx_words below = {0};
    for (size_t lane = 0; lane < CX_WORD_LANES; lane++) {
        for (uint64_t bits = tied[lane]; bits; bits &= bits - 1) {
            size_t site = 64 * (t->word + lane) + (size_t)__builtin_ctzll(bits);
            size_t cell = (size_t)(t->cell - sweeper->cells);
            uint64_t drawn = cx_lattice_tie_bits(t->group->keys[0], t->step, cell, site) ^ mirror;
            if (drawn < (sweeper->thresholds[rule->kinds[site]][level] & rest))
                below[lane] |= bits & -bits;
        }
    }
    return below;
}

/* Draws `count` planes, at most FROGS, from `first` on, and compares them with each level's. */
INLINE void compare_planes(const task *t, const cx_lattice_rule *rule, generator *g, int first,
                           int count, int levels, uint64_t mirror, cx_words *below,
                           cx_words *unequal)
{
    UNROLLED
    for (int frog = 0; frog < count; frog++) {
        cx_words drawn = draw_plane(g, frog) ^ mirror;
        UNROLLED
        for (int level = 0; level < levels; level++) {
            cx_words threshold = cx_words_load(rule->planes[first + frog][level] + t->word);
            below[level] = still_below(below[level], drawn, threshold);
            unequal[level] = still_unequal(unequal[level], drawn, threshold);
        }
    }
}

/* Draws the sites' words, and sets up[level] to the sites that come up at that level. */
INLINE void draw_outcomes(const task *t, const cx_lattice_rule *rule, generator *g, int middle,
                          bool symmetric, cx_words up[CX_LEVELS])
{
    int compared = symmetric ? middle : 2 * middle + 1;
    int in_full_rounds = symmetric ? CX_PLANES - FROGS : CX_PLANES;
    uint64_t mirror = t->group->mirrors[0];
    cx_words unequal[CX_LEVELS];
    UNROLLED
    for (int level = 0; level < compared; level++)
        up[level] = unequal[level] = (cx_words){0};
#pragma GCC unroll 1 /* or the compiler draws all planes first, and runs out of registers */
    for (int plane = 0; plane < in_full_rounds; plane += FROGS)
        compare_planes(t, rule, g, plane, FROGS, compared, symmetric ? 0 : mirror, up, unequal);
    if (symmetric)
        compare_planes(t, rule, g, in_full_rounds, FROGS - 1, compared, 0, up, unequal);
    cx_words active = cx_words_load(t->cell->active + t->word), settled = unequal[0];
    UNROLLED
    for (int level = 1; level < compared; level++)
        settled &= unequal[level];
    if (__builtin_expect(any_bit(active & ~settled), 0)) {
        UNROLLED
        for (int level = 0; level < compared; level++)
            if (any_bit(active & ~unequal[level]))
                up[level] |= break_ties(t, level, active & ~unequal[level]);
    }
    if (!symmetric)
        return;
    up[middle] = draw_plane(g, FROGS - 1) ^ ~mirror;
    UNROLLED
    for (int level = 0; level < middle; level++) {
        up[2 * middle - level] = up[middle] | ~up[level];
        up[level] &= up[middle];
    }
}

/* Each site's outcome at its level. `words` is the bound to read, offset by the task's word. */
INLINE cx_words outcome(const cx_lattice_cell *cell, const uint64_t *words, int dimensions,
                        const cx_words up[CX_LEVELS])
{
    const uint64_t *other = words + cell->other;
    cx_words same = cx_words_load(other);
    cx_words left = same << 1 | cx_words_load(words + cell->left) >> cell->left_bit;
    cx_words right = same >> 1 | cx_words_load(words + cell->right) << cell->last_bit;
    cx_words across =
        pick((cx_words){0} + cell->even_rows, cx_words_load(other - 1), cx_words_load(other + 1));

    /* Each neighbour, or sum or carry of three, narrows the levels that remain. */
    cx_words remain[CX_LEVELS], one = across;
    if (dimensions == 3) {
        cx_words front = cx_words_load(words + cell->front),
                 back = cx_words_load(words + cell->back);
        cx_words two = majority(across, front, back);
        one = parity(across, front, back);
        UNROLLED
        for (int level = 0; level < 5; level++)
            remain[level] = pick(two, up[level + 2], up[level]);
        up = remain;
    }
    cx_words two = majority(same, left, right);
    UNROLLED
    for (int level = 0; level < 3; level++)
        remain[level] = pick(two, up[level + 2], up[level]);
    UNROLLED
    for (int level = 0; level < 2; level++)
        remain[level] = pick(one, remain[level + 1], remain[level]);
    return pick(parity(same, left, right), remain[1], remain[0]);
}

INLINE void update_cell(const task *t, const cx_lattice_rule *rule, generator *g, int dimensions,
                        bool symmetric)
{
    cx_words up[CX_LEVELS];
    draw_outcomes(t, rule, g, dimensions, symmetric, up);
    const cx_lattice_sweeper *sweeper = t->sweeper;
    uint64_t *words = (uint64_t *)t->group->bounds + t->word;
    cx_words active = cx_words_load(t->cell->active + t->word), next[2];
    UNROLLED
    for (size_t side = CX_LOWER; side <= CX_UPPER; side++)
        next[side] = outcome(t->cell, words + (side ^ sweeper->opposed) * sweeper->bound_words,
                             dimensions, up);
    uint64_t *own[2] = {words + t->cell->at, words + t->cell->at + sweeper->bound_words};
    UNROLLED
    for (size_t side = CX_LOWER; side <= CX_UPPER; side++)
        cx_words_store(own[side], pick(active, next[side], cx_words_load(own[side])));
}

INLINE void update_chunk(const cx_lattice_sweeper *sweeper, const cx_sweep_group *group,
                         uint64_t step, size_t chunk, const cx_lattice_streams *streams,
                         int dimensions)
{
    const cx_lattice_cell *first = sweeper->cells + sweeper->chunks[chunk].first;
    const cx_lattice_cell *end = sweeper->cells + sweeper->chunks[chunk].end;

    for (size_t word = 0; word < CX_CELL_WORDS; word += CX_WORD_LANES) {
        generator g = leapfrog(streams, word);
        for (task t = {sweeper, group, step, first, word}; t.cell < end; t.cell++) {
            const cx_lattice_rule *rule = &sweeper->rules[t.cell->rule];
            if (rule->symmetric)
                update_cell(&t, rule, &g, dimensions, true);
            else
                update_cell(&t, rule, &g, dimensions, false);
        }
    }
}

static void update(const cx_lattice_sweeper *sweeper, const cx_sweep_group *group, uint64_t step,
                   size_t chunk, cx_lattice_streams *ahead)
{
    uint64_t turn = step * sweeper->chunk_count + chunk;
    if (ahead->turn != turn)
        open_streams(group->keys[0], turn, ahead);
    const cx_lattice_streams streams = *ahead;
    open_streams(group->keys[0],
                 chunk + 1 < sweeper->chunk_count ? turn + 1 : (step - 1) * sweeper->chunk_count,
                 ahead);
    if (sweeper->dimensions == 2)
        update_chunk(sweeper, group, step, chunk, &streams, 2);
    else
        update_chunk(sweeper, group, step, chunk, &streams, 3);
}

static void unpack(const cx_lattice_sweeper *sweeper, const uint64_t *bound, int8_t *state)
{
    const int8_t spins[2] = {sweeper->spins[0], sweeper->spins[1]};
    size_t rows = sweeper->sides[CX_Y], length = sweeper->sides[CX_X];
    for (size_t z = 0; z < sweeper->sides[CX_Z]; z++) {
        for (size_t x = 0; x < length; x += 64) {
            const uint64_t *even = bound + cx_lattice_column(sweeper, 0, z, x / 64);
            const uint64_t *odd = bound + cx_lattice_column(sweeper, 1, z, x / 64);
            for (size_t y = 0; y < rows; y++) {
                uint64_t even_sites = CX_EVEN_BITS << ((y + z) & 1);
                bits_to_bytes((even[y / 2] & even_sites) | (odd[y / 2] & ~even_sites),
                              CX_MIN(length - x, 64), spins, state + (z * rows + y) * length + x);
            }
        }
    }
}

const cx_lattice_kernels CX_KERNEL(cx_lattice_kernel) = {update, unpack};
