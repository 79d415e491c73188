#include "models/heat_bath/lattice_sweep.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

/* In rough nanoseconds. */
#define SYMMETRIC_CELL_COST 25.0
#define CELL_COST 38.0
#define CHUNK_COST 12.0

/* With fewer sites in a cell, replicas side by side are faster. */
enum { FEWEST_SITES_A_CELL = 72 };

/* Less work does not pay for the barriers of a pass. */
enum { FEWEST_CHUNKS_A_THREAD = 16 };

/* Copies the ends of one colour's columns to where their neighbours across the boundary look. With
 * an odd number of rows those have the same colour, and the last pair's spare row is the ghost. */
static void copy_ghosts(const cx_lattice_sweeper *s, uint64_t *bounds, int colour)
{
    size_t last = s->pairs - 1;
    for (size_t z = 0; s->wraps[CX_Y] && z < s->sides[CX_Z]; z++) {
        uint64_t even = cx_lattice_even_rows(colour, z);
        for (size_t k = 0; k < 2 * s->strips; k++) {
            uint64_t *bound = bounds + k % 2 * s->bound_words;
            uint64_t *own = bound + cx_lattice_column(s, colour, z, k / 2);
            uint64_t *other = bound + cx_lattice_column(s, !colour, z, k / 2);
            if (s->sides[CX_Y] % 2) {
                other[-1] = own[last] & even;
                other[last] = (other[last] & ~even) | (own[0] & even);
            } else {
                own[-1] = own[last];
                own[last + 1] = own[0];
            }
        }
    }
}

static void sweeper_free(cx_sweeper *base)
{
    cx_lattice_sweeper *s = (cx_lattice_sweeper *)base;
    free(s->all_states);
    free(s->thresholds);
    free(s->rules);
    free(s->cells);
    free(s->chunks);
    free(s);
}

static void spread(const cx_sweeper *base, void *bounds, uint32_t lanes)
{
    (void)lanes;
    memcpy(bounds, ((const cx_lattice_sweeper *)base)->all_states, base->group_bytes);
}

/* Across a seam a thread reads words that another rewrites, but only bits that the pass leaves. */
static void run_on_threads(const cx_lattice_sweeper *s, const cx_sweep_group *group, uint64_t from,
                           uint64_t to, int threads)
{
    cx_lattice_streams ahead = {0};
#pragma omp parallel num_threads(threads) firstprivate(ahead)
    for (uint64_t step = from; step > to; step--) {
        for (const cx_lattice_pass *pass = s->passes; pass < s->passes + s->pass_count; pass++) {
#pragma omp for schedule(static)
            for (size_t chunk = pass->first; chunk < pass->end; chunk++)
                s->kernels->update(s, group, step, chunk, &ahead);
#pragma omp single
            copy_ghosts(s, group->bounds, pass->colour);
        }
    }
}

static void run(const cx_sweeper *base, const cx_sweep_group *group, uint64_t from, uint64_t to,
                int threads)
{
    const cx_lattice_sweeper *s = (const cx_lattice_sweeper *)base;
    threads = (int)CX_MIN((size_t)threads, s->chunk_count / FEWEST_CHUNKS_A_THREAD);
    if (threads > 1) {
        run_on_threads(s, group, from, to, threads);
        return;
    }
    cx_lattice_streams ahead = {0};
    for (uint64_t step = from; step > to; step--) {
        for (const cx_lattice_pass *pass = s->passes; pass < s->passes + s->pass_count; pass++) {
            for (size_t chunk = pass->first; chunk < pass->end; chunk++)
                s->kernels->update(s, group, step, chunk, &ahead);
            copy_ghosts(s, group->bounds, pass->colour);
        }
    }
}

static uint32_t apart(const cx_sweeper *base, const void *bounds)
{
    size_t bytes = base->group_bytes / 2;
    return memcmp(bounds, (const char *)bounds + bytes, bytes) != 0;
}

static void write_state(const cx_sweeper *base, const void *bounds, int lane, int side,
                        int8_t *state)
{
    const cx_lattice_sweeper *s = (const cx_lattice_sweeper *)base;
    (void)lane;
    s->kernels->unpack(s, (const uint64_t *)bounds + (size_t)side * s->bound_words, state);
}

static const cx_sweeper_ops lattice_ops = {sweeper_free, spread, run, apart, write_state};

bool cx_lattice_sweeper_suits(const cx_sites *sites)
{
    const cx_lattice *lattice = &sites->lattice;
    if (sites->graph || lattice->dimensions < 2)
        return false;
    size_t rows = lattice->sides[lattice->dimensions - 2];
    size_t length = lattice->sides[lattice->dimensions - 1];
    size_t cell_rows = (size_t)2 * CX_CELL_WORDS;
    size_t cells = 2 * ((rows + cell_rows - 1) / cell_rows) * ((length + 63) / 64);
    return rows * length >= FEWEST_SITES_A_CELL * cells;
}

cx_status cx_lattice_sweeper_new(const cx_spin_law *law, cx_isa isa, cx_sweeper **out,
                                 cx_error *err)
{
    cx_lattice_sweeper *s = cx_alloc(1, sizeof *s, err);
    if (!s)
        return CX_NO_MEMORY;
    cx_status status = cx_lattice_sweeper_lay_out(law, s, err);
    if (status != CX_OK) {
        sweeper_free(&s->base);
        return status;
    }
    for (int colour = 0; colour < 2; colour++)
        copy_ghosts(s, s->all_states, colour);
    s->kernels = CX_KERNEL_PICK(cx_lattice_kernel, isa);
    s->base = (cx_sweeper){.ops = &lattice_ops,
                           .lanes = 1,
                           .group_bytes = 2 * s->bound_words * sizeof(uint64_t),
                           .step_cost = CHUNK_COST * (double)(s->chunk_count + 1)};
    for (size_t cell = 0; cell < s->cell_count; cell++)
        s->base.step_cost +=
            s->rules[s->cells[cell].rule].symmetric ? SYMMETRIC_CELL_COST : CELL_COST;
    *out = &s->base;
    return CX_OK;
}
