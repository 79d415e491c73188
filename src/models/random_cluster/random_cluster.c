#include "models/random_cluster/random_cluster.h"

#include "core/memory.h"
#include "models/enumerate.h"
#include "models/forest.h"
#include "models/random_cluster/cluster_coupling.h"

#include <math.h>
#include <stdlib.h>

typedef struct random_cluster {
    cx_model model;
    cx_graph *graph;
    double q;
    long double beta;
} random_cluster;

static void release(cx_model *model)
{
    cx_graph_free(((random_cluster *)model)->graph);
}

static uint32_t count_clusters(const cx_graph *graph, const int8_t *open, uint32_t *forest)
{
    uint32_t clusters = graph->nodes;
    cx_forest_reset(forest, graph->nodes);
    for (size_t e = 0; e < graph->edge_count; e++)
        if (open[e])
            clusters -= cx_forest_join(forest, graph->edges[e].u, graph->edges[e].v);
    return clusters;
}

static cx_status observe(const cx_model *model, const void *states, size_t count, double *values,
                         size_t stride, cx_error *err)
{
    const cx_graph *graph = ((const random_cluster *)model)->graph;
    uint32_t *forest = cx_alloc(graph->nodes, sizeof *forest, err);
    if (!forest)
        return CX_NO_MEMORY;
    for (size_t i = 0; i < count; i++) {
        const int8_t *open = (const int8_t *)states + i * model->width;
        size_t open_edges = 0;
        for (size_t e = 0; e < model->width; e++)
            open_edges += open[e];
        values[i] = (double)open_edges;
        values[stride + i] = count_clusters(graph, open, forest);
    }
    free(forest);
    return CX_OK;
}

static cx_status coupling(const cx_model *model, cx_method method, cx_coupling **out, cx_error *err)
{
    const random_cluster *self = (const random_cluster *)model;
    if (method == CX_METHOD_CFTP_ALL)
        return cx_fail(err, CX_UNSUPPORTED, "the sets of edges are not listed one by one");
    cx_bond_law law = {self->graph, .beta = self->beta, .q = self->q};
    return cx_cluster_coupling_new(
        model, &law, NULL, "q is at least 1, so the heat bath on edges is monotone", out, err);
}

static cx_status weigh(const cx_model *model, const void *state, double *log_weight, cx_error *err)
{
    const random_cluster *self = (const random_cluster *)model;
    double values[2];
    CX_TRY(observe(model, state, 1, values, 1, err));
    *log_weight = values[1] * log(self->q);
    for (size_t e = 0; e < model->width; e++) {
        double strength = (double)cx_bond_strength(self->beta, self->graph->edges[e].weight);
        *log_weight += ((const int8_t *)state)[e] ? log(-expm1(-strength)) : -strength;
    }
    return CX_OK;
}

static cx_status truth(const cx_model *model, size_t max_states, cx_truth *out, cx_error *err)
{
    return cx_enumerate(model, NULL, weigh, max_states, out, err);
}

static const cx_model_ops ops = {
    .free = release, .observe = observe, .coupling = coupling, .truth = truth};

static cx_status build(random_cluster *self, const cx_cluster_parameters *parameters, cx_error *err)
{
    CX_TRY(cx_sites_graph(&parameters->sites, &self->graph, err));
    const cx_graph *graph = self->graph;
    self->model.width = graph->edge_count;
    cx_observable open_edges = {.high = (double)graph->edge_count, .step = 1, .increasing = true};
    cx_observable clusters = {.low = 1, .high = graph->nodes, .step = 1};
    CX_TRY(cx_model_add_observable(&self->model, "open_edges", open_edges, err));
    return cx_model_add_observable(&self->model, "clusters", clusters, err);
}

cx_status cx_random_cluster_new(const cx_cluster_parameters *parameters, cx_model **out,
                                cx_error *err)
{
    random_cluster *self = cx_alloc(1, sizeof *self, err);
    if (!self)
        return CX_NO_MEMORY;
    self->q = parameters->q;
    self->beta = parameters->beta;
    self->model = (cx_model){.ops = &ops,
                             .type = "random_cluster",
                             .time_unit = "sweeps",
                             .element = CX_INT8,
                             .value_high = 1,
                             .candidates = {CX_METHOD_CFTP_MONOTONE}};
    cx_status status = build(self, parameters, err);
    if (status == CX_OK)
        *out = &self->model;
    else
        cx_model_free(&self->model);
    return status;
}
