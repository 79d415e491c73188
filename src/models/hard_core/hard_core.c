#include "models/hard_core/hard_core.h"

#include "core/memory.h"
#include "models/enumerate.h"
#include "models/heat_bath/heat_bath.h"

#include <stdlib.h>

/* At these log-odds or below, a site's threshold is exactly 0. */
#define NEVER (-64.0L)

typedef struct hard_core {
    cx_model model;
    cx_sites sites;
    cx_spin_law law;
} hard_core;

/* A copy of the model with its edges listed. */
typedef struct listed_gas {
    hard_core gas;
    cx_graph *graph;
} listed_gas;

static void hard_core_free(cx_model *model)
{
    hard_core *gas = (hard_core *)model;
    cx_sites_release(&gas->sites);
    free(gas->law.biases);
}

static cx_status observe(const cx_model *model, const void *states, size_t count, double *values,
                         size_t stride, cx_error *err)
{
    size_t width = model->width;
    (void)stride, (void)err;
    for (size_t i = 0; i < count; i++) {
        const uint8_t *state = (const uint8_t *)states + i * width;
        uint32_t occupied = 0;
#pragma omp simd reduction(+ : occupied)
        for (size_t site = 0; site < width; site++)
            occupied += state[site];
        values[i] = occupied / (double)width;
    }
    return CX_OK;
}

static cx_status coupling(const cx_model *model, cx_method method, cx_coupling **out, cx_error *err)
{
    return cx_heat_bath_coupling(&((const hard_core *)model)->law, method,
                                 "lower the fugacity, or set max_steps", out, err);
}

static cx_status weigh(const cx_model *model, const void *state, double *log_weight, cx_error *err)
{
    const listed_gas *listed = (const listed_gas *)model;
    const int8_t *occupied = state;
    (void)err;
    *log_weight = -INFINITY;
    for (size_t e = 0; e < listed->graph->edge_count; e++) {
        const cx_edge *edge = &listed->graph->edges[e];
        if (edge->weight != 0 && occupied[edge->u] && occupied[edge->v])
            return CX_OK;
    }
    *log_weight = 0;
    for (uint32_t site = 0; site < model->width; site++)
        if (occupied[site] && !cx_sites_pinned(&listed->gas.sites, site))
            *log_weight += (double)cx_spin_law_bias(&listed->gas.law, site);
    return CX_OK;
}

static cx_status truth(const cx_model *model, size_t max_states, cx_truth *out, cx_error *err)
{
    listed_gas listed = {.gas = *(const hard_core *)model};
    CX_TRY(cx_sites_graph(&listed.gas.sites, &listed.graph, err));
    cx_status status =
        cx_enumerate(&listed.gas.model, listed.gas.sites.pins, weigh, max_states, out, err);
    cx_graph_free(listed.graph);
    return status;
}

static const cx_model_ops hard_core_ops = {
    .free = hard_core_free,
    .observe = observe,
    .coupling = coupling,
    .truth = truth,
};

cx_status cx_hard_core_find_clash(const cx_sites *sites, bool *found, cx_edge *clash, cx_error *err)
{
    cx_graph *graph = NULL;
    *found = false;
    if (!sites->pins)
        return CX_OK;
    CX_TRY(cx_sites_graph(sites, &graph, err));
    for (size_t e = 0; e < graph->edge_count && !*found; e++) {
        *clash = graph->edges[e];
        *found = clash->weight != 0 && sites->pins[clash->u] == 1 && sites->pins[clash->v] == 1;
    }
    cx_graph_free(graph);
    return CX_OK;
}

static long double log_fugacity(double fugacity)
{
    return fugacity > 0 ? logl(fugacity) : 16 * NEVER;
}

/* One occupied neighbour takes any site's log-odds down to NEVER. */
static cx_status derive_law(hard_core *gas, double fugacity, const double *fugacities,
                            cx_error *err)
{
    cx_spin_law *law = &gas->law;
    *law = (cx_spin_law){.sites = &gas->sites, .spins = {0, 1}, .bias = log_fugacity(fugacity)};
    long double largest = CX_MAX(law->bias, 0);
    if (fugacities) {
        law->biases = cx_alloc(gas->sites.count, sizeof *law->biases, err);
        if (!law->biases)
            return CX_NO_MEMORY;
    }
    for (size_t site = 0; fugacities && site < gas->sites.count; site++) {
        law->biases[site] = log_fugacity(fugacities[site]);
        largest = CX_MAX(largest, law->biases[site]);
    }
    law->slope = NEVER - ceill(largest);
    cx_graph *graph = gas->sites.graph;
    for (size_t e = 0; graph && e < graph->edge_count; e++)
        graph->edges[e].weight = graph->edges[e].weight != 0;
    return CX_OK;
}

static cx_status build(hard_core *gas, double fugacity, const double *fugacities, cx_error *err)
{
    CX_TRY(derive_law(gas, fugacity, fugacities, err));
    CX_TRY(cx_sites_describe(&gas->sites, &gas->model, err));
    cx_observable density = {.high = 1, .step = 1.0 / gas->sites.count, .increasing = true};
    return cx_model_add_observable(&gas->model, "density", density, err);
}

cx_status cx_hard_core_new(cx_sites *sites, double fugacity, const double *fugacities,
                           cx_model **out, cx_error *err)
{
    hard_core *gas = cx_alloc(1, sizeof *gas, err);
    if (!gas) {
        cx_sites_release(sites);
        return CX_NO_MEMORY;
    }
    gas->sites = *sites;
    gas->model = (cx_model){.ops = &hard_core_ops,
                            .type = "hard_core",
                            .time_unit = "sweeps",
                            .element = CX_INT8,
                            .value_high = 1,
                            .candidates = {CX_METHOD_CFTP_MONOTONE, CX_METHOD_CFTP_ENVELOPE}};
    cx_status status = build(gas, fugacity, fugacities, err);
    if (status == CX_OK)
        *out = &gas->model;
    else
        cx_model_free(&gas->model);
    return status;
}
