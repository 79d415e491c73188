#include "models/birth_death/birth_death.h"

#include "core/memory.h"
#include "models/explicit/explicit.h"

#include <math.h>

/* What the sum of two probabilities may be off by, as doubles. */
#define ROUNDING 0x1p-52

/* Two neighbours cannot swap places if the moves between them fit in one step. */
static double uniformization_rate(uint32_t size, const double *up, const double *down)
{
    double rate = 0;
    for (uint32_t k = 0; k + 1 < size; k++)
        rate = CX_MAX(rate, up[k] + CX_MAX(down[k], k > 0 ? down[k - 1] : 0));
    return rate > 0 ? rate : 1;
}

static cx_status fill(cx_chain *chain, const double *up, const double *down, cx_error *err)
{
    double scale = chain->rate > 0 ? chain->rate : 1;
    size_t next = 0;
    for (uint32_t state = 0; state < chain->size; state++) {
        double birth = state + 1 < chain->size ? up[state] / scale : 0;
        double death = state > 0 ? down[state - 1] / scale : 0;
        double stay = 1 - CX_MAX(birth, death) - CX_MIN(birth, death);
        if (stay < -ROUNDING)
            return cx_fail(err, CX_BAD_INPUT,
                           "in state %u, up (%g) and down (%g) add up to more than 1; if they are "
                           "rates, set `time: continuous`",
                           state, birth, death);
        const double row[] = {death, stay > ROUNDING / 2 ? stay : 0, birth};
        for (uint32_t k = 0; k < CX_COUNT(row); k++) {
            if (row[k] > 0) {
                chain->column[next] = state + k - 1;
                chain->value[next++] = row[k];
            }
        }
        chain->row_start[state + 1] = next;
    }
    return CX_OK;
}

/* States below a missing birth, and states above a later missing death, are both closed in. */
static cx_status require_one_class(uint32_t size, const double *up, const double *down,
                                   cx_error *err)
{
    uint32_t ceiling = 0;
    while (ceiling + 1 < size && up[ceiling] > 0)
        ceiling++;
    for (uint32_t k = ceiling; k + 1 < size; k++)
        if (down[k] == 0)
            return cx_fail(err, CX_BAD_INPUT,
                           "up is 0 in state %u and down is 0 in state %u, so the chain has "
                           "several closed classes and no unique stationary distribution",
                           ceiling, k + 1);
    return CX_OK;
}

cx_status cx_birth_death_new(uint32_t size, const double *up, const double *down, bool rates,
                             cx_model **out, cx_error *err)
{
    CX_TRY(require_one_class(size, up, down, err));
    double rate = rates ? uniformization_rate(size, up, down) : 0;
    if (isinf(rate))
        return cx_fail(err, CX_BAD_INPUT,
                       "the rates are too large to add; use a shorter time unit");
    cx_chain *chain;
    CX_TRY(cx_chain_new(size, 3 * (size_t)size, false, &chain, err));
    chain->rate = rate;
    if (fill(chain, up, down, err) != CX_OK) {
        cx_chain_free(chain);
        return CX_BAD_INPUT;
    }
    CX_TRY(cx_explicit_new(chain, NULL, out, err));
    (*out)->type = "birth_death";
    return CX_OK;
}
