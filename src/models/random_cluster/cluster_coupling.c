/* Propp and Wilson (1996). For q >= 1 a bond is likelier to open if its ends are
 * joined, so the heat bath keeps the order of inclusion, and the paths from no bonds and from all
 * bonds hold every other between them. Colouring the clusters independently then gives the Potts
 * model (Fortuin and Kasteleyn; Edwards and Sokal). */
#include "models/random_cluster/cluster_coupling.h"

#include "core/memory.h"
#include "models/forest.h"
#include "models/random_cluster/sweep.h"
#include "models/sites.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_STRETCH = 1024, MOST_LANES = 1024, BONDS_IN_ALL_LANES = 1 << 20 };

/* Steps count from 1, which leaves this child of a replica's key to the colours. */
enum { COLOUR_KEY = 0 };

#define BOND_COST 20.0 /* rough nanoseconds to update a bond of one path */

typedef struct cluster_coupling {
    cx_coupling base;
    const cx_model *model;
    cx_bonds bonds;
    cx_palette palette;
    uint32_t colours; /* 0 if a state is the edges */
} cluster_coupling;

typedef struct cluster_lanes {
    const cluster_coupling *coupling;
    cx_source source;
    size_t count;
    uint64_t *replicas;
    uint8_t *paths; /* for each lane, the lower path's bonds and then the upper's */
    uint8_t *fate;
    uint32_t *forest;
    cx_bond_sweeper *sweeper;
    uint64_t sweeps; /* of single paths, since the reset */
} cluster_lanes;

static void coupling_free(cx_coupling *base)
{
    cx_bonds_release(&((cluster_coupling *)base)->bonds);
    free(base);
}

static void lanes_free(cx_lanes *opaque)
{
    cluster_lanes *lanes = opaque;
    free(lanes->replicas);
    free(lanes->paths);
    free(lanes->fate);
    free(lanes->forest);
    cx_bond_sweeper_free(lanes->sweeper);
    free(lanes);
}

static cx_status lanes_new(const cx_coupling *base, size_t capacity, cx_lanes **out, cx_error *err)
{
    const cluster_coupling *coupling = (const cluster_coupling *)base;
    const cx_bonds *bonds = &coupling->bonds;
    cluster_lanes *lanes = cx_alloc(1, sizeof *lanes, err);
    if (!lanes)
        return CX_NO_MEMORY;
    lanes->coupling = coupling;
    lanes->replicas = cx_alloc(capacity, sizeof *lanes->replicas, err);
    lanes->paths = cx_alloc(2 * capacity * bonds->count, 1, err);
    lanes->fate = cx_alloc(bonds->count, 1, err);
    lanes->forest = cx_alloc(bonds->nodes, sizeof *lanes->forest, err);
    cx_status status = lanes->replicas && lanes->paths && lanes->fate && lanes->forest
                           ? cx_bond_sweeper_new(bonds, &lanes->sweeper, err)
                           : CX_NO_MEMORY;
    if (status == CX_OK)
        *out = lanes;
    else
        lanes_free(lanes);
    return status;
}

static uint8_t *lower_path(const cluster_lanes *lanes, size_t lane)
{
    return lanes->paths + 2 * lane * lanes->coupling->bonds.count;
}

static void reset(cx_lanes *opaque, const cx_source *source, int threads)
{
    (void)threads;
    cluster_lanes *lanes = opaque;
    lanes->source = *source;
    lanes->count = 0;
    lanes->sweeps = 0;
}

static void admit(cx_lanes *opaque, const uint64_t *replicas, size_t count, uint64_t from)
{
    (void)from;
    cluster_lanes *lanes = opaque;
    size_t bonds = lanes->coupling->bonds.count;
    for (size_t k = 0; k < count; k++, lanes->count++) {
        lanes->replicas[lanes->count] = replicas[k];
        memset(lower_path(lanes, lanes->count), 0, bonds);
        memset(lower_path(lanes, lanes->count) + bonds, 1, bonds);
    }
}

static cx_pcg stream_of(const cluster_lanes *lanes, size_t lane, uint64_t child)
{
    return cx_pcg_of_key(cx_key_child(cx_source_key(&lanes->source, lanes->replicas[lane]), child));
}

static void draw_fates(cluster_lanes *lanes, size_t lane, uint64_t step)
{
    const cx_bonds *bonds = &lanes->coupling->bonds;
    cx_pcg stream = stream_of(lanes, lane, step);
    uint64_t mirror = cx_source_mirror(&lanes->source, lanes->replicas[lane]);
    const cx_odds *odds = bonds->odds;
    size_t stride = !bonds->uniform;
    for (uint8_t *fate = lanes->fate, *end = fate + bonds->count; fate < end; odds += stride) {
        uint64_t word = cx_pcg_next(&stream) ^ mirror;
        *fate++ = (uint8_t)((word < odds->possible) + (word < odds->sure));
    }
}

static void step_lane(cluster_lanes *lanes, size_t lane, uint64_t step)
{
    size_t bonds = lanes->coupling->bonds.count;
    uint8_t *lower = lower_path(lanes, lane), *upper = lower + bonds, *fate = lanes->fate;
    bool met = memcmp(lower, upper, bonds) == 0;
    draw_fates(lanes, lane, step);
    cx_bond_sweep(lanes->sweeper, fate, lower);
    lanes->sweeps += met ? 1 : 2;
    if (met) {
        memcpy(upper, lower, bonds);
        return;
    }
    /* What has opened below opens above, with no need to search. */
#pragma omp simd
    for (size_t bond = 0; bond < bonds; bond++)
        fate[bond] = lower[bond] ? CX_BOND_OPENS : fate[bond];
    cx_bond_sweep(lanes->sweeper, fate, upper);
}

static cx_status advance(cx_lanes *opaque, uint64_t from, uint64_t to, cx_error *err)
{
    (void)err;
    cluster_lanes *lanes = opaque;
    for (size_t lane = 0; lane < lanes->count; lane++)
        for (uint64_t step = from; step > to; step--)
            step_lane(lanes, lane, step);
    return CX_OK;
}

static void write_edges(const cx_bonds *bonds, const uint8_t *open, int8_t *state)
{
    for (uint32_t bond = 0; bond < bonds->count; bond++)
        state[bonds->edge[bond]] = (int8_t)open[bond];
}

/* Leaves each node's colour in lanes->forest. */
static void colour_clusters(cluster_lanes *lanes, size_t lane)
{
    const cluster_coupling *coupling = lanes->coupling;
    const cx_bonds *bonds = &coupling->bonds;
    const uint8_t *open = lower_path(lanes, lane);
    uint32_t *forest = lanes->forest;
    cx_forest_reset(forest, bonds->nodes);
    for (uint32_t bond = 0; bond < bonds->count; bond++)
        if (open[bond])
            cx_forest_join(forest, bonds->ends[bond].u, bonds->ends[bond].v);
    uint32_t framed = bonds->framed ? cx_forest_root(forest, bonds->nodes - 1) : UINT32_MAX;
    cx_pcg stream = stream_of(lanes, lane, COLOUR_KEY);
    uint64_t mirror = cx_source_mirror(&lanes->source, lanes->replicas[lane]);
    for (uint32_t node = 0; node < bonds->nodes; node++) {
        if (forest[node] != node)
            forest[node] = forest[forest[node]]; /* a parent comes first, so it has its colour */
        else if (node == framed)
            forest[node] = coupling->palette.frame_colour;
        else
            forest[node] = cx_word_below(cx_pcg_next(&stream) ^ mirror, coupling->colours);
    }
}

static void write_colours(const cluster_coupling *coupling, const uint32_t *colour, void *state)
{
    const cx_palette *palette = &coupling->palette;
    for (size_t site = 0; site < coupling->model->width; site++) {
        bool pinned = palette->pins && palette->pins[site] != CX_UNPINNED;
        int32_t rank = pinned ? palette->pins[site] : (int32_t)*colour++;
        int32_t value = palette->low + palette->step * rank;
        if (coupling->model->element == CX_INT8)
            ((int8_t *)state)[site] = (int8_t)value;
        else
            ((int32_t *)state)[site] = value;
    }
}

static void collect(cx_lanes *opaque, uint8_t *met, void *states)
{
    cluster_lanes *lanes = opaque;
    const cluster_coupling *coupling = lanes->coupling;
    size_t bonds = coupling->bonds.count, bytes = cx_model_state_bytes(coupling->model);
    for (size_t lane = 0; lane < lanes->count; lane++) {
        const uint8_t *lower = lower_path(lanes, lane);
        met[lane] = memcmp(lower, lower + bonds, bonds) == 0;
        if (!met[lane] || !states)
            continue;
        int8_t *state = (int8_t *)states + lane * bytes;
        if (coupling->colours == 0) {
            write_edges(&coupling->bonds, lower, state);
        } else {
            colour_clusters(lanes, lane);
            write_colours(coupling, lanes->forest, state);
        }
    }
}

static void edge_bounds(cx_lanes *opaque, void *lower, void *upper)
{
    const cluster_lanes *lanes = opaque;
    const cx_bonds *bonds = &lanes->coupling->bonds;
    for (size_t lane = 0; lane < lanes->count; lane++) {
        const uint8_t *path = lower_path(lanes, lane);
        write_edges(bonds, path, (int8_t *)lower + lane * bonds->count);
        write_edges(bonds, path + bonds->count, (int8_t *)upper + lane * bonds->count);
    }
}

static double sweep_cost(const cx_bonds *bonds)
{
    return BOND_COST * (bonds->count + 2.0);
}

static double spent(const cx_lanes *opaque)
{
    const cluster_lanes *lanes = opaque;
    return (double)lanes->sweeps * sweep_cost(&lanes->coupling->bonds);
}

static size_t held_bytes(const cluster_lanes *lanes)
{
    return 2 * lanes->count * lanes->coupling->bonds.count;
}

static void save(const cx_lanes *opaque, cx_bytes *out)
{
    const cluster_lanes *lanes = opaque;
    cx_bytes_put(out, lanes->paths, held_bytes(lanes));
}

static cx_status restore(cx_lanes *opaque, cx_reader *in, cx_error *err)
{
    cluster_lanes *lanes = opaque;
    cx_reader_get(in, lanes->paths, held_bytes(lanes));
    uint8_t bits = 0;
    for (size_t k = 0, count = held_bytes(lanes); k < count; k++)
        bits |= lanes->paths[k];
    return in->failed || bits > 1 ? cx_fail(err, CX_BAD_INPUT, "saved bonds are damaged") : CX_OK;
}

#define COMMON_OPS                                                                                 \
    .free = coupling_free, .lanes_new = lanes_new, .lanes_free = lanes_free, .reset = reset,       \
    .admit = admit, .advance = advance, .collect = collect, .spent = spent, .save = save,          \
    .restore = restore

/* Bounds on the bonds say nothing of the colours. */
static const cx_coupling_ops colour_ops = {COMMON_OPS};
static const cx_coupling_ops edge_ops = {COMMON_OPS, .bounds = edge_bounds};

cx_status cx_cluster_coupling_new(const cx_model *model, const cx_bond_law *law,
                                  const cx_palette *palette, const char *reason, cx_coupling **out,
                                  cx_error *err)
{
    cluster_coupling *coupling = cx_alloc(1, sizeof *coupling, err);
    if (!coupling)
        return CX_NO_MEMORY;
    cx_bonds *bonds = &coupling->bonds;
    cx_status status = cx_bonds_init(law, LEAST_STRETCH, bonds, err);
    if (status != CX_OK) {
        coupling_free(&coupling->base);
        return status;
    }
    coupling->model = model;
    if (palette) {
        coupling->palette = *palette;
        coupling->colours = (uint32_t)law->q;
    }
    size_t lanes = CX_MIN(BONDS_IN_ALL_LANES / (bonds->count + 1), MOST_LANES);
    coupling->base = (cx_coupling){
        .ops = palette ? &colour_ops : &edge_ops,
        .grain = 1,
        .capacity = CX_MAX(lanes - lanes % 2, 2),
        .mirrors = true,
        .step_cost = 2 * sweep_cost(bonds),
        /* Each sweep removes a share of the disagreement; with q = 1, all of it. */
        .window_hint = law->q == 1 ? 1 : (uint64_t)ilogb(bonds->count + 2.0),
    };
    snprintf(coupling->base.reason, sizeof coupling->base.reason, "%s", reason);
    *out = &coupling->base;
    return CX_OK;
}
