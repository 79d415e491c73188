/* The mean times to leave solve h = 1 + P h, and Gauss-Seidel sweeps approach them from below. If a
 * sweep adds at most 1/2 to each, no equation is off by more, so they are half way there. */
#include "markov/transient.h"

#include "core/memory.h"

#include <stdlib.h>

enum { SHORT_TIME = 1 << 12, FEWEST_SWEEPS = 4, MOST_WORK = 1 << 24 };

/* Improves the time of one state, and returns what that added. */
static double improve(const cx_chain *chain, uint32_t state, double *time)
{
    double moves = 0, sum = 1, before = time[state];
    for (size_t k = chain->row_start[state]; k < chain->row_start[state + 1]; k++) {
        if (chain->column[k] != state) {
            moves += chain->value[k];
            sum += chain->value[k] * time[chain->column[k]];
        }
    }
    time[state] = sum / moves;
    return time[state] - before;
}

static bool lingers(const cx_chain *chain, const uint32_t *transient, uint32_t count, double *time)
{
    double limit = CX_MAX(chain->size, SHORT_TIME);
    for (size_t sweep = 0, work = 0; sweep < FEWEST_SWEEPS || work < MOST_WORK; sweep++) {
        bool settled = true;
        for (uint32_t k = 0; k < count; k++) {
            uint32_t state = transient[sweep % 2 ? count - 1 - k : k];
            settled &= improve(chain, state, time) <= 0.5;
            if (time[state] > limit)
                return true;
            work += chain->row_start[state + 1] - chain->row_start[state];
        }
        if (settled)
            return false;
    }
    return true;
}

cx_status cx_transients_linger(const cx_chain *chain, const cx_classes *classes, bool *linger,
                               cx_error *err)
{
    *linger = false;
    if (classes->transient == 0)
        return CX_OK;
    uint32_t *transient = cx_alloc(classes->transient, sizeof *transient, err), count = 0;
    double *time = cx_alloc(chain->size, sizeof *time, err);
    cx_status status = transient && time ? CX_OK : CX_NO_MEMORY;
    if (status == CX_OK) {
        for (uint32_t state = 0; state < chain->size; state++)
            if (classes->class_of[state] == CX_TRANSIENT)
                transient[count++] = state;
        *linger = lingers(chain, transient, count, time);
    }
    free(transient);
    free(time);
    return status;
}
