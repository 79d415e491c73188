#include "markov/solve.h"

#include "core/memory.h"
#include "markov/gth/plan.h"
#include "markov/rational.h"

#include <stdlib.h>

/* Elimination leaves a few roundings; anything near this means that it went wrong. */
#define POOR_RESIDUAL 1e-10

/* An index and two scaled numbers. */
enum { BYTES_AN_ENTRY = 36 };

static void normalize(cx_stationary *law)
{
    /* Summing in blocks keeps the rounding of a million terms near that of a thousand. */
    enum { BLOCK = 1024 };
    cx_scaled total = {0}, block = {0};
    for (uint32_t state = 0; state < law->size; state++) {
        block = cx_scaled_plus(block, law->scaled[state]);
        if (state % BLOCK == BLOCK - 1 || state == law->size - 1) {
            total = cx_scaled_plus(total, block);
            block = (cx_scaled){0};
        }
    }
    for (uint32_t state = 0; state < law->size; state++) {
        law->scaled[state] = cx_scaled_over(law->scaled[state], total);
        law->pi[state] = cx_scaled_value(law->scaled[state]);
    }
}

static cx_status measure_residual(const cx_chain *chain, cx_stationary *law, cx_error *err)
{
    cx_scaled *inflow = cx_alloc(chain->size, sizeof *inflow, err);
    if (!inflow)
        return CX_NO_MEMORY;
    for (uint32_t from = 0; from < chain->size; from++) {
        for (size_t k = chain->row_start[from]; k < chain->row_start[from + 1]; k++) {
            cx_scaled flow = cx_scaled_times(law->scaled[from], cx_scaled_make(chain->value[k], 0));
            inflow[chain->column[k]] = cx_scaled_plus(inflow[chain->column[k]], flow);
        }
    }
    for (uint32_t state = 0; state < chain->size; state++) {
        if (law->scaled[state].digits == 0 && inflow[state].digits == 0)
            continue;
        double error = INFINITY;
        if (law->scaled[state].digits > 0)
            error = fabs(cx_scaled_value(cx_scaled_over(inflow[state], law->scaled[state])) - 1);
        law->residual = fmax(law->residual, isnan(error) ? INFINITY : error);
    }
    free(inflow);
    if (law->residual > POOR_RESIDUAL)
        return cx_fail(err, CX_FAILED,
                       "the solution is not to be trusted: its residual is %.3g, above %g",
                       law->residual, POOR_RESIDUAL);
    return CX_OK;
}

static cx_status solve_planned(const cx_plan *plan, cx_stationary *law, cx_error *err)
{
    law->size = plan->chain->size;
    law->transient = law->size - plan->size;
    law->ordering = plan->banded ? "banded" : "minimum degree";
    law->fill = plan->start[plan->size];
    law->pi = cx_alloc(law->size, sizeof *law->pi, err);
    law->scaled = cx_alloc(law->size, sizeof *law->scaled, err);
    if (!law->pi || !law->scaled)
        return CX_NO_MEMORY;
    bool done = false;
    CX_TRY(cx_gth_double(plan, law->scaled, &done, err));
    if (!done)
        CX_TRY(cx_gth_scaled(plan, law->scaled, &done, err));
    normalize(law);
    return measure_residual(plan->chain, law, err);
}

cx_status cx_solve(const cx_chain *chain, cx_stationary **out, cx_error *err)
{
    cx_stationary *law = cx_alloc(1, sizeof *law, err);
    if (!law)
        return CX_NO_MEMORY;
    cx_plan plan;
    cx_status status = cx_plan_make(chain, cx_memory_total() / BYTES_AN_ENTRY, &plan, err);
    if (status == CX_OK)
        status = solve_planned(&plan, law, err);
    cx_plan_clear(&plan);
    if (status == CX_OK)
        *out = law;
    else
        cx_stationary_free(law);
    return status;
}

void cx_stationary_free(cx_stationary *law)
{
    if (!law)
        return;
    cx_rationals_free(law->exact, law->size);
    free(law->scaled);
    free(law->pi);
    free(law);
}
