#include "models/ising/ising.h"

#include "core/memory.h"
#include "models/enumerate.h"
#include "models/heat_bath/heat_bath.h"
#include "models/ising/measure.h"
#include "models/random_cluster/ising_cluster.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ENERGY, MAGNETIZATION, ABS_MAGNETIZATION, OBSERVABLES };

/* The rows of a lattice with more sites fill vectors. */
enum { MOST_LISTED_SITES = 128 };

static void ising_free(cx_model *model)
{
    cx_ising *ising = (cx_ising *)model;
    if (ising->listed != ising->given.sites.graph)
        cx_graph_free(ising->listed);
    cx_sites_release(&ising->given.sites);
    free(ising->given.fields);
    free(ising->law.biases);
}

static cx_status observe(const cx_model *model, const void *states, size_t count, double *values,
                         size_t stride, cx_error *err)
{
    const cx_ising *ising = (const cx_ising *)model;
    const cx_ising_parameters *given = &ising->given;
    double *tile =
        cx_alloc_aligned(ising->listed ? model->width : 0, sizeof(double[CX_ISING_TILE]), err);
    if (!tile)
        return CX_NO_MEMORY;
    cx_ising_measurer *measure = CX_KERNEL_PICK(cx_ising_measure, ising->isa);
    double sites = (double)model->width;
    for (size_t first = 0; first < count; first += CX_ISING_TILE) {
        cx_ising_sums sums[CX_ISING_TILE];
        size_t taken = CX_MIN(count - first, CX_ISING_TILE);
        measure(ising, (const int8_t *)states + first * model->width, taken, tile, sums);
        for (size_t k = 0; k < taken; k++) {
            double *value = values + first + k;
            double field = given->fields ? sums[k].fields : given->field * sums[k].spins;
            value[ENERGY * stride] = (0 - (given->coupling * sums[k].bonds + field)) / sites;
            value[MAGNETIZATION * stride] = sums[k].spins / sites;
            value[ABS_MAGNETIZATION * stride] = fabs(sums[k].spins / sites);
        }
    }
    free(tile);
    return CX_OK;
}

static cx_status coupling(const cx_model *model, cx_method method, cx_coupling **out, cx_error *err)
{
    const cx_ising *ising = (const cx_ising *)model;
    const char *remedy = ising->may_stick ? ising->remedy : NULL;
    CX_TRY(method == CX_METHOD_CFTP_CLUSTER
               ? cx_ising_cluster_coupling(ising, out, err)
               : cx_heat_bath_coupling(&ising->law, method, remedy, out, err));
    size_t used = strlen((*out)->reason);
    if (method == ising->favourite)
        snprintf((*out)->reason + used, sizeof(*out)->reason - used, "; %s", ising->why);
    return CX_OK;
}

static cx_status reversal(const cx_model *model, const cx_sampler_options *options,
                          cx_reversal **out, cx_error *err)
{
    return cx_heat_bath_reversal(&((const cx_ising *)model)->law, options, out, err);
}

static void ranks_to_spins(const cx_ising *ising, size_t count, int8_t *numbers)
{
    for (size_t k = 0; k < count; k++)
        numbers[k] = ising->given.spins[numbers[k]];
}

static cx_status weigh_ranks(const cx_model *model, const void *ranks, double *log_weight,
                             cx_error *err)
{
    int8_t *state = cx_duplicate(ranks, model->width, sizeof *state, err);
    if (!state)
        return CX_NO_MEMORY;
    double values[OBSERVABLES] = {0};
    ranks_to_spins((const cx_ising *)model, model->width, state);
    cx_status status = observe(model, state, 1, values, 1, err);
    *log_weight = -model->beta * values[ENERGY] * (double)model->width;
    free(state);
    return status;
}

/* It goes by the energy, and so shares no arithmetic with the samplers that it checks. */
static cx_status truth(const cx_model *model, size_t max_states, cx_truth *out, cx_error *err)
{
    cx_ising ranked = *(const cx_ising *)model;
    ranked.model.value_low = 0;
    ranked.model.value_high = 1;
    CX_TRY(cx_enumerate(&ranked.model, ranked.given.sites.pins, weigh_ranks, max_states, out, err));
    ranks_to_spins(&ranked, out->count * model->width, out->states);
    return CX_OK;
}

static const cx_model_ops ising_ops = {
    .free = ising_free,
    .observe = observe,
    .coupling = coupling,
    .reversal = reversal,
    .truth = truth,
};

static cx_status derive_law(cx_ising *ising, cx_error *err)
{
    const cx_ising_parameters *given = &ising->given;
    long double low = given->spins[0], high = given->spins[1];
    long double gain = given->beta * (high - low), pull = gain * given->coupling;
    ising->law = (cx_spin_law){.sites = &given->sites,
                               .spins = {given->spins[0], given->spins[1]},
                               .bias = gain * given->field,
                               .per_frame = pull * high,
                               .per_edge = pull * low,
                               .slope = pull * (high - low)};
    if (!given->fields)
        return CX_OK;
    ising->law.biases = cx_alloc(given->sites.count, sizeof *ising->law.biases, err);
    if (!ising->law.biases)
        return CX_NO_MEMORY;
    for (uint32_t site = 0; site < given->sites.count; site++)
        ising->law.biases[site] = gain * given->fields[site];
    return CX_OK;
}

/* The sum of the absolute weights, the frame's included, and whether all are whole numbers. */
static double total_weight(const cx_sites *sites, bool *whole)
{
    double total = 0;
    *whole = true;
    for (size_t e = 0; sites->graph && e < sites->graph->edge_count; e++) {
        double weight = sites->graph->edges[e].weight;
        total += fabs(weight);
        *whole &= weight == floor(weight);
    }
    if (sites->graph)
        return total;
    const cx_lattice *lattice = &sites->lattice;
    for (int axis = 0; lattice->boundary == CX_PLUS && axis < lattice->dimensions; axis++)
        total += 2.0 * sites->count / lattice->sides[axis];
    return total + (double)cx_lattice_edges(lattice);
}

static cx_observable describe_energy(const cx_ising_parameters *given)
{
    const cx_sites *sites = &given->sites;
    double largest = CX_MAX(abs(given->spins[0]), abs(given->spins[1]));
    double fields = given->fields ? 0 : fabs(given->field) * sites->count;
    for (uint32_t site = 0; given->fields && site < sites->count; site++)
        fields += fabs(given->fields[site]);
    bool whole;
    double weights = total_weight(sites, &whole), unit = fabs(given->coupling) / sites->count;
    /* A sum of real weights is rounded, perhaps past its bound. */
    bool on_grid = whole && fields == 0;
    double bound = (unit * weights * largest + fields / sites->count) * largest;
    bound *= on_grid ? 1 : 1 + 1e-9;

    /* Turning a spin of -1 and +1 moves each bond by 2, and on a torus an even number of them. */
    double step = given->spins[0] == -given->spins[1] ? 2 * largest * largest : 1;
    bool torus = !sites->graph && (given->coupling > 0 || fmod(weights, 2) == 0);
    for (int axis = 0; torus && axis < sites->lattice.dimensions; axis++)
        torus = cx_lattice_wraps(&sites->lattice, axis);
    step *= torus && step > 1 ? 2 : 1;
    return (cx_observable){.low = -bound, .high = bound, .step = on_grid ? step * unit : 0};
}

bool cx_ising_in_range(const cx_ising_parameters *given)
{
    double largest = describe_energy(given).high * given->sites.count;
    return largest * CX_MAX(given->beta, 1) < CX_LARGEST_LOG_ODDS;
}

static cx_status add_observables(cx_ising *ising, cx_error *err)
{
    const cx_ising_parameters *given = &ising->given;
    double sites = given->sites.count, low = given->spins[0], high = given->spins[1];
    cx_observable energy = describe_energy(given);
    cx_observable signed_mean = {
        .low = low, .high = high, .step = (high - low) / sites, .increasing = true};
    cx_observable absolute = signed_mean;
    if (low < 0) {
        absolute = (cx_observable){.high = CX_MAX(-low, fabs(high)), .step = 1 / sites};
        if (low == -high) {
            absolute.low = high * fmod(sites, 2) / sites;
            absolute.step = signed_mean.step;
        }
    }
    CX_TRY(cx_model_add_observable(&ising->model, "energy", energy, err));
    CX_TRY(cx_model_add_observable(&ising->model, "magnetization", signed_mean, err));
    return cx_model_add_observable(&ising->model, "abs_magnetization", absolute, err);
}

static cx_status build(cx_ising *ising, cx_error *err)
{
    const cx_sites *sites = &ising->given.sites;
    ising->listed = sites->graph;
    if (!sites->graph && sites->count <= MOST_LISTED_SITES && sites->lattice.boundary != CX_PLUS)
        CX_TRY(cx_lattice_graph(&sites->lattice, &ising->listed, err));
    CX_TRY(cx_isa_choose(&ising->isa, err));
    CX_TRY(cx_sites_describe(sites, &ising->model, err));
    CX_TRY(add_observables(ising, err));
    CX_TRY(derive_law(ising, err));
    return cx_ising_rank_methods(ising, err);
}

cx_status cx_ising_new(cx_ising_parameters *parameters, cx_model **out, cx_error *err)
{
    cx_ising *ising = cx_alloc(1, sizeof *ising, err);
    if (!ising) {
        cx_sites_release(&parameters->sites);
        free(parameters->fields);
        return CX_NO_MEMORY;
    }
    ising->given = *parameters;
    ising->model = (cx_model){.ops = &ising_ops,
                              .type = "ising",
                              .time_unit = "sweeps",
                              .element = CX_INT8,
                              .value_low = parameters->spins[0],
                              .value_high = parameters->spins[1],
                              .beta = parameters->beta,
                              .sites = parameters->sites.count};
    cx_status status = build(ising, err);
    if (status == CX_OK)
        *out = &ising->model;
    else
        cx_model_free(&ising->model);
    return status;
}
