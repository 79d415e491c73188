#include "models/heat_bath/graph_sweep.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

/* In rough nanoseconds for one lane. */
#define NODE_COST 0.45
#define TERM_COST 0.055

/* Bundles take more memory, so they must save this share of the terms. */
#define DENSE_SAVING 0.33

unsigned cx_graph_sweep_settle(const cx_spin_system *system, const cx_sweep_group *group,
                               uint64_t step, uint32_t node, int lane, uint32_t top_half)
{
    cx_pcg stream = cx_pcg_of_key(cx_key_child(cx_key_child(group->keys[lane], step), node));
    uint64_t word = (uint64_t)top_half << 32 | (cx_pcg_next(&stream) ^ group->mirrors[lane]) >> 32;
    const uint16_t(*bounds)[2] = group->bounds;
    unsigned up = 0;
    for (int side = CX_LOWER; side <= CX_UPPER; side++) {
        long double sum = 0;
        for (size_t link = system->first[node]; link < system->first[node + 1]; link++) {
            double weight = system->weight[link];
            sum += weight * (bounds[system->neighbour[link]][side ^ (weight < 0)] >> lane & 1);
        }
        up |= (unsigned)(word < cx_spin_threshold(system->bias[node] + system->slope * sum))
              << side;
    }
    return up;
}

static void sweeper_free(cx_sweeper *base)
{
    cx_graph_sweeper *sweeper = (cx_graph_sweeper *)base;
    cx_spin_system_release(&sweeper->system);
    free(sweeper->rows);
    free(sweeper->sources);
    free(sweeper->weights);
    free(sweeper);
}

static void spread(const cx_sweeper *base, void *bounds, uint32_t lanes)
{
    uint16_t(*pairs)[2] = bounds;
    for (size_t node = 0; node < ((const cx_graph_sweeper *)base)->system.nodes; node++) {
        pairs[node][CX_LOWER] &= (uint16_t)~lanes;
        pairs[node][CX_UPPER] |= (uint16_t)lanes;
    }
}

static void run(const cx_sweeper *base, const cx_sweep_group *group, uint64_t from, uint64_t to,
                int threads)
{
    const cx_graph_sweeper *sweeper = (const cx_graph_sweeper *)base;
    (void)threads;
    sweeper->kernel(sweeper, group, from, to);
}

static uint32_t apart(const cx_sweeper *base, const void *bounds)
{
    const uint16_t(*pairs)[2] = bounds;
    uint32_t lanes = 0;
    for (size_t node = 0; node < ((const cx_graph_sweeper *)base)->system.nodes; node++)
        lanes |= pairs[node][CX_LOWER] ^ pairs[node][CX_UPPER];
    return lanes;
}

static void write_state(const cx_sweeper *base, const void *bounds, int lane, int side,
                        int8_t *state)
{
    const cx_spin_system system = ((const cx_graph_sweeper *)base)->system;
    const uint16_t(*pairs)[2] = bounds;
    if (system.nodes < system.width)
        memcpy(state, system.blank, system.width);
    for (size_t node = 0; node < system.nodes; node++)
        state[system.site[node]] = system.spins[pairs[node][side] >> lane & 1];
}

static const cx_sweeper_ops graph_ops = {sweeper_free, spread, run, apart, write_state};

static uint32_t source_of(const cx_spin_system *system, size_t link, uint32_t bundle)
{
    return 2 * (system->neighbour[link] / bundle) + (system->weight[link] < 0);
}

/* Numbers the terms that the node has if it is dense, from `terms` on, and returns the next number.
 * term_of[source] is one more than the source's latest term. */
static size_t number_terms(const cx_spin_system *system, uint32_t node, size_t terms,
                           size_t *term_of)
{
    size_t start = terms;
    for (size_t link = system->first[node]; link < system->first[node + 1]; link++) {
        size_t *term = &term_of[source_of(system, link, CX_BUNDLE)];
        if (*term <= start)
            *term = ++terms;
    }
    return terms;
}

/* Chooses the unit so that no sum overflows, and returns the number of units in a weight of 1. */
static long double scale_row(const cx_spin_system *system, uint32_t node, cx_graph_row *row)
{
    long double total = 0;
    for (size_t link = system->first[node]; link < system->first[node + 1]; link++)
        total += fabs(system->weight[link]);
    long double unit = (1 + fabsl(system->bias[node]) + system->slope * total) * 0x1p-30L;
    size_t roundings = 1 + system->first[node + 1] - system->first[node];
    row->bias = (int32_t)(double)(system->bias[node] / unit);
    row->unit = (float)(unit * M_LOG2E);
    row->margin = (float)(CX_LOGIT_ERROR + 1.01 * row->unit * (double)roundings);
    return system->slope / unit;
}

static void fill_terms(cx_graph_sweeper *sweeper, size_t *term_of)
{
    const cx_spin_system *system = &sweeper->system;
    size_t terms = 0;
    for (uint32_t node = 0; node < system->nodes; node++) {
        long double scale = scale_row(system, node, &sweeper->rows[node]);
        terms =
            sweeper->dense ? number_terms(system, node, terms, term_of) : system->first[node + 1];
        sweeper->rows[node].end = terms;
        for (size_t link = system->first[node]; link < system->first[node + 1]; link++) {
            int32_t weight = (int32_t)(double)(scale * system->weight[link]);
            uint32_t source = source_of(system, link, sweeper->dense ? CX_BUNDLE : 1);
            size_t term = sweeper->dense ? term_of[source] - 1 : link;
            sweeper->sources[term] = source;
            if (!sweeper->dense)
                sweeper->weights[term] = weight;
            for (unsigned code = 0; sweeper->dense && code < CX_BUNDLE_CODES; code++)
                if (code >> system->neighbour[link] % CX_BUNDLE & 1)
                    sweeper->weights[term * CX_BUNDLE_CODES + code] += weight;
        }
    }
}

static cx_status build(cx_graph_sweeper *sweeper, cx_error *err)
{
    const cx_spin_system *system = &sweeper->system;
    size_t nodes = system->nodes, links = system->first[nodes], terms = 0;
    size_t sources = 2 * (nodes / CX_BUNDLE + 1);
    size_t *term_of = cx_alloc(sources, sizeof *term_of, err);
    if (!term_of)
        return CX_NO_MEMORY;
    for (uint32_t node = 0; node < nodes; node++)
        terms = number_terms(system, node, terms, term_of);
    memset(term_of, 0, sources * sizeof *term_of);
    sweeper->dense = links > 8 * nodes && (double)terms < (1 - DENSE_SAVING) * (double)links;
    terms = sweeper->dense ? terms : links;

    sweeper->base.group_bytes = nodes * sizeof(uint16_t[2]);
    sweeper->base.scratch_bytes = sweeper->dense ? sources * sizeof(int32_t[CX_SWEEP_LANES]) : 0;
    sweeper->base.step_cost = NODE_COST * (double)(nodes + 4) + TERM_COST * (double)terms;
    sweeper->rows = cx_alloc(nodes, sizeof *sweeper->rows, err);
    sweeper->sources = cx_alloc(terms, sizeof *sweeper->sources, err);
    sweeper->weights =
        cx_alloc_aligned(terms * (sweeper->dense ? CX_BUNDLE_CODES : 1), sizeof(int32_t), err);
    bool allocated = sweeper->rows && sweeper->sources && sweeper->weights;
    if (allocated)
        fill_terms(sweeper, term_of);
    free(term_of);
    return allocated ? CX_OK : CX_NO_MEMORY;
}

cx_status cx_graph_sweeper_new(const cx_spin_law *law, cx_isa isa, cx_sweeper **out, cx_error *err)
{
    cx_graph_sweeper *sweeper = cx_alloc(1, sizeof *sweeper, err);
    if (!sweeper)
        return CX_NO_MEMORY;
    sweeper->base = (cx_sweeper){.ops = &graph_ops, .lanes = CX_SWEEP_LANES};
    sweeper->kernel = CX_KERNEL_PICK(cx_graph_sweep, isa);
    cx_status status = cx_spin_system_init(law, &sweeper->system, err);
    if (status == CX_OK)
        status = build(sweeper, err);
    if (status == CX_OK)
        *out = &sweeper->base;
    else
        sweeper_free(&sweeper->base);
    return status;
}
