#include "models/random_cluster/bonds.h"

#include "core/memory.h"

#include <math.h>
#include <stdlib.h>

/* A longer stretch makes searches longer; a shorter one spends its time on its ports. */
enum { BONDS_A_PORT = 3 };

/* So that a stretch's nodes and half bonds can be numbered together in 32 bits. */
enum { MOST_BONDS = 1 << 29 };

#define NONE UINT32_MAX

static uint64_t threshold_of(long double probability)
{
    return probability < 1 ? (uint64_t)(probability * 0x1p64L) : UINT64_MAX;
}

static cx_odds odds_of(const cx_bond_law *law, double weight)
{
    long double closed = expl(-cx_bond_strength(law->beta, weight)), p = 1 - closed;
    long double apart = p / (p + law->q * closed);
    return (cx_odds){threshold_of(CX_MIN(apart, p)), threshold_of(p)};
}

static void place(cx_bonds *bonds, uint32_t at, cx_edge edge, uint32_t index,
                  const cx_bond_law *law)
{
    bonds->ends[at] = (cx_ends){edge.u, edge.v};
    bonds->edge[at] = index;
    if (at == 0 || !bonds->uniform)
        bonds->odds[at] = odds_of(law, edge.weight);
}

/* Sorts the bonds by their later node, the frame aside. `next` is zeroed, with room for one more
 * than the nodes. */
static void sort_bonds(const cx_bond_law *law, uint32_t *next, cx_bonds *bonds)
{
    const cx_graph *graph = law->graph;
    const double *frame = law->frame;
    for (size_t e = 0; e < graph->edge_count; e++)
        next[graph->edges[e].v + 1]++;
    for (uint32_t node = 0; node < graph->nodes; node++)
        next[node + 1] += next[node] + (frame && frame[node] > 0);
    for (uint32_t e = 0; e < graph->edge_count; e++)
        place(bonds, next[graph->edges[e].v]++, graph->edges[e], e, law);
    for (uint32_t node = 0; frame && node < graph->nodes; node++)
        if (frame[node] > 0)
            place(bonds, next[node], (cx_edge){node, graph->nodes, frame[node]}, NONE, law);
}

/* The nodes of the stretch being cut. */
typedef struct cutter {
    uint32_t *last_bond; /* of each node */
    uint32_t *number;    /* of each node in the stretch, or NONE if no bond has reached it yet */
    uint32_t *members;
    uint32_t count;
    size_t stretch_room, port_room;
} cutter;

static uint32_t enrol(cutter *cut, uint32_t node)
{
    if (cut->number[node] == NONE) {
        cut->number[node] = cut->count;
        cut->members[cut->count++] = node;
    }
    return cut->number[node];
}

static cx_status add_stretch(cutter *cut, uint32_t first, uint32_t count, cx_bonds *bonds,
                             cx_error *err)
{
    cx_stretch stretch = {first, count, .behind = cut->count, .first_port = bonds->port_count};
    for (uint32_t bond = first; bond < first + count; bond++) {
        bonds->local[bond].u = enrol(cut, bonds->ends[bond].u);
        bonds->local[bond].v = enrol(cut, bonds->ends[bond].v);
    }
    stretch.nodes = cut->count;
    CX_TRY(cx_reserve(&bonds->ports, &cut->port_room, bonds->port_count + stretch.nodes,
                      sizeof *bonds->ports, err));
    CX_TRY(cx_reserve(&bonds->stretches, &cut->stretch_room, bonds->stretch_count + 1,
                      sizeof stretch, err));
    cut->count = 0;
    for (uint32_t k = 0; k < stretch.nodes; k++) {
        uint32_t node = cut->members[k];
        cut->number[node] = NONE;
        if (cut->last_bond[node] >= first + count) {
            enrol(cut, node);
            bonds->ports[bonds->port_count++] = k;
        }
    }
    stretch.ahead = cut->count;
    bonds->stretches[bonds->stretch_count++] = stretch;
    bonds->most_nodes = CX_MAX(bonds->most_nodes, stretch.nodes);
    bonds->most_bonds = CX_MAX(bonds->most_bonds, count);
    return CX_OK;
}

static cx_status cut_stretches(cutter *cut, uint32_t least, cx_bonds *bonds, cx_error *err)
{
    for (uint32_t node = 0; node < bonds->nodes; node++)
        cut->number[node] = NONE;
    for (uint32_t bond = 0; bond < bonds->count; bond++)
        cut->last_bond[bonds->ends[bond].u] = cut->last_bond[bonds->ends[bond].v] = bond;
    for (uint32_t first = 0, count; first < bonds->count; first += count) {
        count = CX_MAX(least, BONDS_A_PORT * cut->count);
        count = CX_MIN(count, bonds->count - first);
        CX_TRY(add_stretch(cut, first, count, bonds, err));
    }
    return CX_OK;
}

static bool is_uniform(const cx_graph *graph, const double *frame)
{
    for (size_t e = 1; e < graph->edge_count; e++)
        if (graph->edges[e].weight != graph->edges[0].weight)
            return false;
    for (uint32_t node = 0; frame && node < graph->nodes; node++)
        if (frame[node] > 0 && (graph->edge_count == 0 || frame[node] != graph->edges[0].weight))
            return false;
    return true;
}

cx_status cx_bonds_init(const cx_bond_law *law, uint32_t least_stretch, cx_bonds *out,
                        cx_error *err)
{
    const cx_graph *graph = law->graph;
    const double *frame = law->frame;
    size_t count = graph->edge_count;
    for (uint32_t node = 0; frame && node < graph->nodes; node++)
        count += frame[node] > 0;
    *out = (cx_bonds){.framed = count > graph->edge_count, .uniform = is_uniform(graph, frame)};
    if (count > MOST_BONDS)
        return cx_fail(err, CX_UNSUPPORTED, "there are %zu bonds, and the limit is %d", count,
                       MOST_BONDS);
    out->nodes = graph->nodes + out->framed;
    out->count = (uint32_t)count;
    out->ends = cx_alloc(count, sizeof *out->ends, err);
    out->local = cx_alloc(count, sizeof *out->local, err);
    out->edge = cx_alloc(count, sizeof *out->edge, err);
    out->odds = cx_alloc(out->uniform ? 1 : count, sizeof *out->odds, err);
    size_t room = (size_t)out->nodes + 1;
    uint32_t *scratch = cx_alloc(3 * room, sizeof *scratch, err);
    cx_status status = CX_NO_MEMORY;
    if (out->ends && out->local && out->edge && out->odds && scratch) {
        sort_bonds(law, scratch, out);
        cutter cut = {scratch, scratch + room, scratch + 2 * room, .count = 0};
        status = cut_stretches(&cut, least_stretch, out, err);
    }
    free(scratch);
    return status;
}

void cx_bonds_release(cx_bonds *bonds)
{
    free(bonds->ends);
    free(bonds->local);
    free(bonds->edge);
    free(bonds->odds);
    free(bonds->stretches);
    free(bonds->ports);
    *bonds = (cx_bonds){0};
}
