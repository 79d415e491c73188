/* From the user's parameters to the normal form. A spin is centre + half * x, with x = -1 or +1.
 * The terms of a field may cancel, so all is worked out in long double and rounded once. */
#include "models/ising/ising.h"

#include "core/memory.h"

#include <stdlib.h>

/* A weaker field is taken for what rounding has left of terms that were meant to cancel. */
#define ROUNDED_FIELD 1e-9

static double half_of(const cx_ising_parameters *given)
{
    return (given->spins[1] - given->spins[0]) / 2.0;
}

/* The part of the site's spin that does not vary. */
static double fixed_part(const cx_ising_parameters *given, uint32_t site)
{
    if (cx_sites_pinned(&given->sites, site))
        return given->spins[given->sites.pins[site]];
    return (given->spins[1] + given->spins[0]) / 2.0;
}

/* Numbers the unpinned sites, and gives each its own field and the frame's. */
static uint32_t list_nodes(const cx_ising_parameters *given, uint32_t *node_of, long double *pull,
                           cx_ising_form *form)
{
    const cx_sites *sites = &given->sites;
    uint32_t nodes = 0;
    for (uint32_t site = 0; site < sites->count; site++) {
        if (cx_sites_pinned(sites, site))
            continue;
        int frame = sites->graph ? 0 : cx_lattice_frame_neighbours(&sites->lattice, site);
        double own = given->fields ? given->fields[site] : given->field;
        pull[nodes] = own + (long double)given->coupling * frame * given->spins[1];
        form->site[nodes] = site;
        node_of[site] = nodes++;
    }
    return nodes;
}

/* Rewrites the graph of the sites, in place, as that of the nodes. */
static void fold_edges(const cx_ising_parameters *given, const uint32_t *node_of, long double *pull,
                       cx_ising_form *form)
{
    cx_graph *graph = form->graph;
    double half = half_of(given);
    size_t kept = 0;
    for (size_t e = 0; e < graph->edge_count; e++) {
        cx_edge edge = graph->edges[e];
        long double coupling = (long double)given->coupling * edge.weight;
        double weight = (double)(given->beta * coupling * half * half);
        bool u_free = !cx_sites_pinned(&given->sites, edge.u);
        bool v_free = !cx_sites_pinned(&given->sites, edge.v);
        if (u_free)
            pull[node_of[edge.u]] += coupling * fixed_part(given, edge.v);
        if (v_free)
            pull[node_of[edge.v]] += coupling * fixed_part(given, edge.u);
        if (u_free && v_free && weight != 0)
            graph->edges[kept++] = (cx_edge){node_of[edge.u], node_of[edge.v], weight};
    }
    graph->edge_count = kept;
}

cx_status cx_ising_form_init(const cx_ising *ising, cx_ising_form *out, cx_error *err)
{
    const cx_ising_parameters *given = &ising->given;
    size_t width = given->sites.count;
    *out = (cx_ising_form){0};
    CX_TRY(cx_sites_graph(&given->sites, &out->graph, err));
    out->field = cx_alloc(width, sizeof *out->field, err);
    out->site = cx_alloc(width, sizeof *out->site, err);
    uint32_t *node_of = cx_alloc(width, sizeof *node_of, err);
    long double *pull = cx_alloc(width, sizeof *pull, err); /* each node's field, before beta */
    bool allocated = out->field && out->site && node_of && pull;
    if (allocated) {
        out->graph->nodes = list_nodes(given, node_of, pull, out);
        fold_edges(given, node_of, pull, out);
        for (uint32_t node = 0; node < out->graph->nodes; node++)
            out->field[node] = (double)(pull[node] * given->beta * half_of(given));
    }
    free(node_of);
    free(pull);
    return allocated ? CX_OK : CX_NO_MEMORY;
}

void cx_ising_form_release(cx_ising_form *form)
{
    cx_graph_free(form->graph);
    free(form->field);
    free(form->site);
    *form = (cx_ising_form){0};
}

cx_ising_pulls cx_ising_form_pulls(const cx_ising_form *form)
{
    cx_ising_pulls pulls = {0};
    for (uint32_t node = 0; node < form->graph->nodes; node++) {
        double size = fabs(form->field[node]);
        bool up = form->field[node] > 0;
        if (size > CX_MAX(pulls.size[up], CX_NEGLIGIBLE_FIELD)) {
            pulls.size[up] = size;
            pulls.site[up] = form->site[node];
        }
    }
    return pulls;
}

const char *cx_ising_rounding_advice(cx_ising_pulls pulls)
{
    double weaker = CX_MIN(pulls.size[0], pulls.size[1]);
    if (weaker == 0 || weaker > ROUNDED_FIELD)
        return NULL;
    return "only fields as small as rounding errors rule out cftp-cluster: if they were meant to "
           "cancel, write the model with spins [-1, 1], where they are 0";
}
