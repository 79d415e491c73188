/* Heat bath or clusters? A sweep of the heat bath is hundreds of times cheaper, but once the spins
 * order it needs exponentially many. Rules settle the plain cases, and a pilot the others. */
#include "core/memory.h"
#include "models/ising/ising.h"

#include <stdio.h>
#include <stdlib.h>

/* For each dimension, values of beta J for spins of -1 and +1. Up to `warm` the heat bath is the
 * faster on any lattice. From `cold` on it is hopeless without a field, on all but narrow ones. */
static const struct {
    double warm, critical, cold;
} regimes[CX_MAX_DIMENSIONS] = {
    {1, INFINITY, INFINITY}, {0.43, 0.4407, 0.5}, {0.215, 0.2217, 0.25}};

/* Sides from which the cold regime, and that between warm and cold, belong to the clusters. */
enum { COLD_SIDE = 16, CRITICAL_SIDE = 200 };

static void rank(cx_ising *ising, cx_method first, cx_method second)
{
    ising->model.candidates[0] = first;
    ising->model.candidates[1] = second;
    ising->remedy = first == CX_METHOD_CFTP_CLUSTER ? "use --method cftp-cluster"
                                                    : "weaken them, or set max_steps";
}

/* Returns whether a rule applies. */
static bool rank_on_lattice(cx_ising *ising)
{
    const cx_ising_parameters *given = &ising->given;
    const cx_lattice *lattice = &given->sites.lattice;
    double strength = (double)(ising->law.slope / 4);
    double critical = regimes[lattice->dimensions - 1].critical;
    if (strength < 0) {
        ising->may_stick = -strength > regimes[lattice->dimensions - 1].warm;
        return true;
    }
    if (strength <= regimes[lattice->dimensions - 1].warm) {
        ising->favourite = CX_METHOD_CFTP_MONOTONE;
        ising->may_stick = false;
        snprintf(ising->why, sizeof ising->why,
                 "at beta J = %.4g the spins do not order, so it is faster than clusters",
                 strength);
        return true;
    }
    uint32_t side = UINT32_MAX;
    for (int axis = 0; axis < lattice->dimensions; axis++)
        side = CX_MIN(side, lattice->sides[axis]);
    bool cold = strength >= regimes[lattice->dimensions - 1].cold;
    bool unbiased = !given->fields && given->field == 0 && given->spins[0] == -given->spins[1] &&
                    !given->sites.pins && lattice->boundary != CX_PLUS;
    if (!unbiased || isinf(critical) || side < (cold ? COLD_SIDE : CRITICAL_SIDE))
        return false;
    ising->favourite = CX_METHOD_CFTP_CLUSTER;
    ising->may_stick = cold;
    rank(ising, CX_METHOD_CFTP_CLUSTER, CX_METHOD_CFTP_MONOTONE);
    snprintf(ising->why, sizeof ising->why,
             "beta J = %.4g is %s the critical %.4g, where the heat bath is slow", strength,
             cold ? "beyond" : "near", critical);
    return true;
}

static cx_status rank_on_graph(cx_ising *ising, const cx_ising_form *form, cx_error *err)
{
    const cx_graph *graph = form->graph;
    double *influence = cx_alloc(graph->nodes, sizeof *influence, err), strongest = 0;
    if (!influence)
        return CX_NO_MEMORY;
    bool negative = false;
    for (const cx_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
        negative |= edge->weight < 0;
        influence[edge->u] += fabs(edge->weight);
        influence[edge->v] += fabs(edge->weight);
    }
    for (uint32_t node = 0; node < graph->nodes; node++)
        strongest = CX_MAX(strongest, influence[node]);
    free(influence);
    cx_ising_pulls pulls = cx_ising_form_pulls(form);
    if (strongest < 1) { /* Dobrushin's condition */
        ising->favourite = CX_METHOD_CFTP_MONOTONE;
        ising->may_stick = false;
        snprintf(ising->why, sizeof ising->why, "the couplings are weak, so it coalesces quickly");
    } else if (!negative && (pulls.size[0] == 0 || pulls.size[1] == 0)) {
        rank(ising, CX_METHOD_CFTP_CLUSTER, CX_METHOD_CFTP_MONOTONE);
        ising->model.race = true;
        ising->may_stick = false;
    } else if (!negative && cx_ising_rounding_advice(pulls)) {
        ising->remedy = cx_ising_rounding_advice(pulls);
    }
    return CX_OK;
}

cx_status cx_ising_rank_methods(cx_ising *ising, cx_error *err)
{
    rank(ising, CX_METHOD_CFTP_MONOTONE, CX_METHOD_CFTP_ENVELOPE);
    ising->may_stick = true;
    if (!ising->given.sites.graph && rank_on_lattice(ising))
        return CX_OK;
    cx_ising_form form;
    cx_status status = cx_ising_form_init(ising, &form, err);
    if (status == CX_OK)
        status = rank_on_graph(ising, &form, err);
    cx_ising_form_release(&form);
    return status;
}
