#include "models/heat_bath/system.h"

#include "core/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Whether the edge becomes a link at each end. */
static bool is_link(const cx_spin_law *law, const cx_edge *edge)
{
    return edge->weight != 0 && law->slope != 0 && !cx_sites_pinned(law->sites, edge->u) &&
           !cx_sites_pinned(law->sites, edge->v);
}

static void link_sites(const cx_spin_law *law, const cx_graph *graph, const uint32_t *node_of,
                       cx_spin_system *system)
{
    size_t *first = system->first;
    for (const cx_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
        if (is_link(law, edge)) {
            first[node_of[edge->u] + (size_t)2]++;
            first[node_of[edge->v] + (size_t)2]++;
        }
    }
    for (size_t node = 0; node < system->nodes; node++)
        first[node + 2] += first[node + 1];
    for (const cx_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
        const uint32_t ends[2] = {node_of[edge->u], node_of[edge->v]};
        for (int end = 0; end < 2 && is_link(law, edge); end++) {
            size_t link = first[ends[end] + (size_t)1]++;
            system->neighbour[link] = ends[!end];
            system->weight[link] = law->slope < 0 ? -edge->weight : edge->weight;
        }
    }
}

static void number_nodes(const cx_sites *sites, uint32_t *node_of, cx_spin_system *system)
{
    for (uint32_t site = 0; site < sites->count; site++) {
        if (!cx_sites_pinned(sites, site)) {
            node_of[site] = system->nodes;
            system->site[system->nodes++] = site;
        }
    }
}

static void fold_biases(const cx_spin_law *law, const cx_graph *graph, const uint32_t *node_of,
                        cx_spin_system *system)
{
    const cx_sites *sites = law->sites;
    for (uint32_t site = 0; site < sites->count; site++) {
        int frame = sites->graph ? 0 : cx_lattice_frame_neighbours(&sites->lattice, site);
        if (cx_sites_pinned(sites, site))
            system->blank[site] = law->spins[sites->pins[site]];
        else
            system->bias[node_of[site]] = cx_spin_law_bias(law, site) + law->per_frame * frame;
    }
    for (const cx_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
        const uint32_t ends[2] = {edge->u, edge->v};
        for (int end = 0; end < 2; end++) {
            bool held_up = sites->pins && sites->pins[ends[!end]] == 1;
            if (!cx_sites_pinned(sites, ends[end]))
                system->bias[node_of[ends[end]]] +=
                    edge->weight * (law->per_edge + (held_up ? law->slope : 0));
        }
    }
}

static cx_status build(const cx_spin_law *law, const cx_graph *graph, cx_spin_system *system,
                       cx_error *err)
{
    size_t width = system->width;
    system->first = cx_alloc(width + 2, sizeof *system->first, err);
    system->neighbour = cx_alloc(2 * graph->edge_count, sizeof *system->neighbour, err);
    system->weight = cx_alloc(2 * graph->edge_count, sizeof *system->weight, err);
    system->bias = cx_alloc(width, sizeof *system->bias, err);
    system->site = cx_alloc(width, sizeof *system->site, err);
    system->blank = cx_alloc(width, sizeof *system->blank, err);
    uint32_t *node_of = cx_alloc(width, sizeof *node_of, err);
    bool allocated = system->first && system->neighbour && system->weight && system->bias &&
                     system->site && system->blank && node_of;
    if (allocated) {
        number_nodes(law->sites, node_of, system);
        link_sites(law, graph, node_of, system);
        fold_biases(law, graph, node_of, system);
    }
    free(node_of);
    return allocated ? CX_OK : CX_NO_MEMORY;
}

cx_status cx_spin_system_init(const cx_spin_law *law, cx_spin_system *out, cx_error *err)
{
    *out = (cx_spin_system){.slope = fabsl(law->slope),
                            .width = law->sites->count,
                            .spins = {law->spins[0], law->spins[1]}};
    cx_graph *graph = NULL;
    CX_TRY(cx_sites_graph(law->sites, &graph, err));
    cx_status status = build(law, graph, out, err);
    cx_graph_free(graph);
    return status;
}

void cx_spin_system_release(cx_spin_system *system)
{
    free(system->first);
    free(system->neighbour);
    free(system->weight);
    free(system->bias);
    free(system->site);
    free(system->blank);
    *system = (cx_spin_system){0};
}

enum { UNSEEN = 2 };

static cx_status balance_component(const cx_spin_system *system, uint32_t root, uint32_t *queue,
                                   uint8_t *turned, cx_error *err)
{
    turned[root] = 0;
    queue[0] = root;
    for (size_t head = 0, tail = 1; head < tail; head++) {
        uint32_t node = queue[head];
        for (size_t link = system->first[node]; link < system->first[node + 1]; link++) {
            uint32_t other = system->neighbour[link];
            uint8_t wanted = turned[node] ^ (system->weight[link] < 0);
            if (turned[other] == UNSEEN) {
                turned[other] = wanted;
                queue[tail++] = other;
            } else if (turned[other] != wanted) {
                return cx_fail(err, CX_UNSUPPORTED,
                               "no order makes the heat bath monotone: the edge between sites "
                               "%" PRIu32 " and %" PRIu32 " closes a frustrated cycle, one with an "
                               "odd number of negative couplings or exclusions",
                               system->site[node], system->site[other]);
            }
        }
    }
    return CX_OK;
}

cx_status cx_spin_system_balance(const cx_spin_system *system, uint8_t *turned, cx_error *err)
{
    uint32_t *queue = cx_alloc(system->nodes, sizeof *queue, err);
    if (!queue)
        return CX_NO_MEMORY;
    memset(turned, UNSEEN, system->nodes);
    cx_status status = CX_OK;
    for (uint32_t root = 0; root < system->nodes && status == CX_OK; root++)
        if (turned[root] == UNSEEN)
            status = balance_component(system, root, queue, turned, err);
    free(queue);
    return status;
}
