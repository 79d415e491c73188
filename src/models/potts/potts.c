#include "models/potts/potts.h"

#include "core/memory.h"
#include "models/enumerate.h"
#include "models/random_cluster/cluster_coupling.h"

#include <math.h>
#include <stdlib.h>

enum { FRAME_COLOUR = 0 };

#define NONE UINT32_MAX

typedef struct potts {
    cx_model model;
    cx_cluster_parameters given;
    cx_graph *graph;
    uint8_t *frame_edges; /* at each site; NULL without a frame */
    double weight;        /* of all edges, with those to the frame */
} potts;

static void release(cx_model *model)
{
    potts *self = (potts *)model;
    cx_sites_release(&self->given.sites);
    cx_graph_free(self->graph);
    free(self->frame_edges);
}

static int32_t colour_at(const cx_model *model, const void *state, uint32_t site)
{
    return model->element == CX_INT8 ? ((const int8_t *)state)[site]
                                     : ((const int32_t *)state)[site];
}

/* The weight of the edges whose ends differ. */
static double discord(const potts *self, const void *state)
{
    const cx_model *model = &self->model;
    double weight = 0;
    for (size_t e = 0; e < self->graph->edge_count; e++) {
        cx_edge edge = self->graph->edges[e];
        weight +=
            edge.weight * (colour_at(model, state, edge.u) != colour_at(model, state, edge.v));
    }
    for (uint32_t site = 0; self->frame_edges && site < model->width; site++)
        weight += self->frame_edges[site] * (colour_at(model, state, site) != FRAME_COLOUR);
    return weight;
}

static cx_status observe(const cx_model *model, const void *states, size_t count, double *values,
                         size_t stride, cx_error *err)
{
    (void)stride;
    (void)err;
    const potts *self = (const potts *)model;
    for (size_t i = 0; i < count; i++) {
        const void *state = (const char *)states + i * cx_model_state_bytes(model);
        values[i] = (discord(self, state) - self->weight) / (double)model->width;
    }
    return CX_OK;
}

/* The graph of the unpinned sites. The pinned sites next to them and the frame become one node,
 * which is why they must share a colour. */
typedef struct folding {
    cx_graph *graph;
    double *frame; /* for each node, the weight of its edges to fixed sites */
    uint32_t *node_of;
    uint32_t colour; /* of the fixed sites met so far, or NONE */
} folding;

static cx_status tie(folding *fold, uint32_t site, double weight, uint32_t colour, cx_error *err)
{
    if (weight == 0)
        return CX_OK;
    if (fold->colour != NONE && fold->colour != colour)
        return cx_fail(err, CX_UNSUPPORTED,
                       "clusters need all pins and the boundary in one colour, but site %u has a "
                       "fixed neighbour of colour %u, and another is fixed to colour %u",
                       site, colour, fold->colour);
    fold->colour = colour;
    fold->frame[fold->node_of[site]] += weight;
    return CX_OK;
}

static cx_status fold_pins(const potts *self, folding *fold, cx_error *err)
{
    const cx_sites *sites = &self->given.sites;
    cx_graph *graph = fold->graph;
    graph->nodes = 0;
    graph->edge_count = 0;
    for (uint32_t site = 0; site < sites->count; site++) {
        fold->node_of[site] = cx_sites_pinned(sites, site) ? NONE : graph->nodes++;
        if (self->frame_edges && fold->node_of[site] != NONE)
            CX_TRY(tie(fold, site, self->frame_edges[site], FRAME_COLOUR, err));
    }
    for (size_t e = 0; e < self->graph->edge_count; e++) {
        cx_edge edge = self->graph->edges[e];
        uint32_t u = fold->node_of[edge.u], v = fold->node_of[edge.v];
        if (u != NONE && v != NONE)
            graph->edges[graph->edge_count++] = (cx_edge){u, v, edge.weight};
        else if (u != NONE)
            CX_TRY(tie(fold, edge.u, edge.weight, sites->pins[edge.v], err));
        else if (v != NONE)
            CX_TRY(tie(fold, edge.v, edge.weight, sites->pins[edge.u], err));
    }
    return CX_OK;
}

static cx_status coupling(const cx_model *model, cx_method method, cx_coupling **out, cx_error *err)
{
    const potts *self = (const potts *)model;
    if (method != CX_METHOD_CFTP_CLUSTER)
        return cx_fail(err, CX_UNSUPPORTED,
                       "colours have no order, so the Potts model is sampled through its clusters");
    folding fold = {.frame = cx_alloc(model->width, sizeof *fold.frame, err),
                    .node_of = cx_alloc(model->width, sizeof *fold.node_of, err),
                    .colour = NONE};
    cx_status status = fold.frame && fold.node_of
                           ? cx_graph_new(0, self->graph->edge_count, &fold.graph, err)
                           : CX_NO_MEMORY;
    if (status == CX_OK)
        status = fold_pins(self, &fold, err);
    cx_palette palette = {.step = 1, .frame_colour = fold.colour, .pins = self->given.sites.pins};
    if (status == CX_OK)
        status = cx_cluster_coupling_new(
            model, &(cx_bond_law){fold.graph, fold.frame, self->given.beta, self->given.q},
            &palette, "a Potts ferromagnet is a random-cluster sample with its clusters coloured",
            out, err);
    cx_graph_free(fold.graph);
    free(fold.frame);
    free(fold.node_of);
    return status;
}

static cx_status weigh(const cx_model *model, const void *state, double *log_weight, cx_error *err)
{
    (void)err;
    const potts *self = (const potts *)model;
    *log_weight = -(double)cx_bond_strength(self->given.beta, discord(self, state));
    return CX_OK;
}

static cx_status truth(const cx_model *model, size_t max_states, cx_truth *out, cx_error *err)
{
    return cx_enumerate(model, ((const potts *)model)->given.sites.pins, weigh, max_states, out,
                        err);
}

static const cx_model_ops ops = {
    .free = release, .observe = observe, .coupling = coupling, .truth = truth};

static cx_status list_frame_edges(potts *self, cx_error *err)
{
    const cx_sites *sites = &self->given.sites;
    self->frame_edges = cx_alloc(sites->count, sizeof *self->frame_edges, err);
    if (!self->frame_edges)
        return CX_NO_MEMORY;
    for (uint32_t site = 0; site < sites->count; site++) {
        self->frame_edges[site] = (uint8_t)cx_lattice_frame_neighbours(&sites->lattice, site);
        self->weight += self->frame_edges[site];
    }
    return CX_OK;
}

static cx_status build(potts *self, cx_error *err)
{
    const cx_sites *sites = &self->given.sites;
    CX_TRY(cx_sites_describe(sites, &self->model, err));
    CX_TRY(cx_sites_graph(sites, &self->graph, err));
    bool whole = true;
    for (size_t e = 0; e < self->graph->edge_count; e++) {
        double weight = self->graph->edges[e].weight;
        self->weight += weight;
        whole &= weight == floor(weight);
    }
    if (!sites->graph && sites->lattice.boundary == CX_PLUS)
        CX_TRY(list_frame_edges(self, err));
    cx_observable energy = {.low = -self->weight / sites->count,
                            .step = whole ? 1.0 / sites->count : 0};
    return cx_model_add_observable(&self->model, "energy", energy, err);
}

cx_status cx_potts_new(cx_cluster_parameters *parameters, cx_model **out, cx_error *err)
{
    potts *self = cx_alloc(1, sizeof *self, err);
    if (!self) {
        cx_sites_release(&parameters->sites);
        return CX_NO_MEMORY;
    }
    self->given = *parameters;
    parameters->sites = (cx_sites){0};
    bool frozen = isinf(parameters->beta);
    self->model = (cx_model){.ops = &ops,
                             .type = "potts",
                             .time_unit = "sweeps",
                             .element = parameters->q - 1 <= INT8_MAX ? CX_INT8 : CX_INT32,
                             .value_high = (int32_t)(parameters->q - 1),
                             .beta = frozen ? 0 : (double)parameters->beta,
                             .sites = frozen ? 0 : self->given.sites.count,
                             .candidates = {CX_METHOD_CFTP_CLUSTER}};
    cx_status status = build(self, err);
    if (status == CX_OK)
        *out = &self->model;
    else
        cx_model_free(&self->model);
    return status;
}
