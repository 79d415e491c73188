#include "core/memory.h"
#include "core/pcg_lanes.h"
#include "models/heat_bath/graph_lanes.h"

#define INLINE static inline __attribute__((always_inline))

/* Random numbers are drawn for a run of nodes at a time, off the path from one update to the next.
 * Each half of the streams serves every other lane, so their words interleave without shuffles. */
enum { RUN = 32, HALF = CX_SWEEP_LANES / 2 };

typedef struct streams {
    uint64_t key_a[CX_SWEEP_LANES], key_b[CX_SWEEP_LANES], mirror[CX_SWEEP_LANES];
    uint64_t state[CX_SWEEP_LANES], increment[CX_SWEEP_LANES];
} __attribute__((aligned(64))) streams;

typedef struct noise {
    halves bits[RUN][PARTS];
    floats logits[RUN][PARTS];
} noise;

typedef ints bundle_codes[PARTS];

static void arrange_keys(const cx_sweep_group *group, streams *s)
{
    for (int lane = 0; lane < CX_SWEEP_LANES; lane++) {
        int slot = (lane ^ (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)) % 2 * HALF + lane / 2;
        s->key_a[slot] = group->keys[lane].a;
        s->key_b[slot] = group->keys[lane].b;
        s->mirror[slot] = group->mirrors[lane];
    }
}

INLINE void open_streams(streams *s, uint64_t step)
{
#pragma omp simd
    for (int slot = 0; slot < CX_SWEEP_LANES; slot++) {
        cx_pcg pcg = cx_pcg_of_key(cx_key_child((cx_key){s->key_a[slot], s->key_b[slot]}, step));
        s->state[slot] = pcg.state;
        s->increment[slot] = pcg.increment;
    }
}

INLINE void draw_noise(streams *s, size_t count, noise *out)
{
    for (size_t at = 0; at < HALF; at += CX_WORD_LANES) {
        cx_pcg_lanes pcg[2];
        cx_words mirror[2];
        for (size_t half = 0; half < 2; half++) {
            pcg[half].state = cx_words_load(s->state + half * HALF + at);
            pcg[half].increment = cx_words_load(s->increment + half * HALF + at);
            mirror[half] = cx_words_load(s->mirror + half * HALF + at);
        }
        for (size_t k = 0; k < count; k += 2) {
            cx_words even = cx_pcg_lanes_next(&pcg[0]) ^ mirror[0];
            cx_words odd = cx_pcg_lanes_next(&pcg[1]) ^ mirror[1];
            cx_words_store((uint64_t *)out->bits[k] + at,
                           even >> 32 | (odd & ~(uint64_t)UINT32_MAX));
            cx_words_store((uint64_t *)out->bits[k + 1] + at, (even & UINT32_MAX) | odd << 32);
        }
        for (size_t half = 0; half < 2; half++)
            cx_words_store(s->state + half * HALF + at, pcg[half].state);
    }
    for (size_t k = 0; k < count; k++)
        for (int part = 0; part < PARTS; part++)
            out->logits[k][part] = logit(out->bits[k][part]);
}

INLINE void add_links(const cx_graph_sweeper *sweeper, const uint16_t *bounds, size_t term,
                      size_t end, ints sums[2][PARTS])
{
    for (; term < end; term++)
        for (uint32_t side = CX_LOWER; side <= CX_UPPER; side++)
            for (int part = 0; part < PARTS; part++)
                sums[side][part] =
                    add_where(sums[side][part], bounds[sweeper->sources[term] ^ side], part,
                              sweeper->weights[term]);
}

INLINE void add_bundles(const cx_graph_sweeper *sweeper, bundle_codes *codes, size_t term,
                        size_t end, ints sums[2][PARTS])
{
    for (; term < end; term++)
        for (uint32_t side = CX_LOWER; side <= CX_UPPER; side++)
            for (int part = 0; part < PARTS; part++)
                sums[side][part] += look_up(sweeper->weights + term * CX_BUNDLE_CODES,
                                            codes[sweeper->sources[term] ^ side][part]);
}

INLINE void encode(bundle_codes *codes, size_t node, const uint32_t up[2])
{
    int32_t bit = 1 << node % CX_BUNDLE;
    for (size_t side = CX_LOWER; side <= CX_UPPER; side++) {
        ints *code = codes[2 * (node / CX_BUNDLE) + side];
        for (int part = 0; part < PARTS; part++)
            code[part] = add_where(code[part] & ~bit, (uint16_t)up[side], part, bit);
    }
}

/* Sets the lanes that come up, and returns those in which that is certain. */
INLINE uint32_t decide(const cx_graph_row *row, ints sums[2][PARTS], const floats *logits,
                       uint32_t up[2])
{
    uint32_t certain = 0;
    for (int part = 0; part < PARTS; part++) {
        uint32_t both = UINT32_MAX;
        for (int side = CX_LOWER; side <= CX_UPPER; side++) {
            floats log_odds = __builtin_convertvector(sums[side][part], floats) * row->unit;
            up[side] |= lanes_above(log_odds, logits[part]) << part * WIDTH;
            both &= lanes_above(magnitude(log_odds - logits[part]), (floats){0} + row->margin);
        }
        certain |= both << part * WIDTH;
    }
    return certain;
}

INLINE void update_run(const cx_graph_sweeper *sweeper, const cx_sweep_group *group, uint64_t step,
                       size_t first, size_t count, const noise *drawn, bool dense)
{
    uint16_t *bounds = group->bounds;
    size_t term = first ? sweeper->rows[first - 1].end : 0;
    for (size_t k = 0; k < count; k++) {
        size_t node = first + k;
        const cx_graph_row *row = &sweeper->rows[node];
        ints sums[2][PARTS];
        for (int part = 0; part < PARTS; part++)
            sums[CX_LOWER][part] = sums[CX_UPPER][part] = (ints){0} + row->bias;
        if (dense)
            add_bundles(sweeper, group->scratch, term, row->end, sums);
        else
            add_links(sweeper, bounds, term, row->end, sums);
        term = row->end;

        uint32_t up[2] = {0, 0};
        uint32_t doubtful = decide(row, sums, drawn->logits[k], up) ^ UINT16_MAX;
        for (; __builtin_expect(doubtful != 0, 0); doubtful &= doubtful - 1) {
            int lane = __builtin_ctz(doubtful);
            unsigned exact =
                cx_graph_sweep_settle(&sweeper->system, group, step, (uint32_t)node, lane,
                                      drawn->bits[k][lane / WIDTH][lane % WIDTH]);
            for (int side = CX_LOWER; side <= CX_UPPER; side++)
                up[side] = (up[side] & ~(1U << lane)) | (exact >> side & 1) << lane;
        }
        bounds[2 * node + CX_LOWER] = (uint16_t)up[CX_LOWER];
        bounds[2 * node + CX_UPPER] = (uint16_t)up[CX_UPPER];
        if (dense)
            encode(group->scratch, node, up);
    }
}

void CX_KERNEL(cx_graph_sweep)(const cx_graph_sweeper *sweeper, const cx_sweep_group *group,
                               uint64_t from, uint64_t to)
{
    size_t nodes = sweeper->system.nodes;
    const uint16_t *bounds = group->bounds;
    for (size_t node = 0; sweeper->dense && node < nodes; node++)
        encode(group->scratch, node, (uint32_t[]){bounds[2 * node], bounds[2 * node + 1]});
    streams s;
    noise drawn;
    arrange_keys(group, &s);
    for (uint64_t step = from; step > to; step--) {
        open_streams(&s, step);
        for (size_t first = 0; first < nodes; first += RUN) {
            size_t count = CX_MIN(nodes - first, RUN);
            draw_noise(&s, count, &drawn);
            if (sweeper->dense)
                update_run(sweeper, group, step, first, count, &drawn, true);
            else
                update_run(sweeper, group, step, first, count, &drawn, false);
        }
    }
}
