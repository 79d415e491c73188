/* Runs many independent tests under OpenMP and finds the first that fails. */
#ifndef CX_MARKOV_MONOTONE_PROBE_H
#define CX_MARKOV_MONOTONE_PROBE_H

#include "markov/monotone/cone_sums.h"
#include "markov/monotone/flow.h"

/* One thread's workspace, and what its last test found. */
typedef struct cx_probe {
    cx_mixture mixture;
    cx_cone_sums sums;
    cx_flow flow;
    int64_t *digits;
    size_t digit_room;

    double shortfall; /* the test's worst violation, or 0 */
    size_t where;     /* and its place, in the test's own terms */
} cx_probe;

/* Clear the probe also after a failure. */
cx_status cx_probe_init(cx_probe *probe, const cx_question *question, cx_error *err);
void cx_probe_clear(cx_probe *probe);

static inline void cx_probe_offer(cx_probe *probe, double shortfall, size_t where)
{
    if (shortfall > probe->shortfall) {
        probe->shortfall = shortfall;
        probe->where = where;
    }
}

typedef struct cx_tests {
    size_t count;
    const void *context;
    cx_status (*run)(cx_probe *probe, const void *context, size_t index, cx_error *err);
    /* Writes the witness of a test that has just been run and has failed. */
    cx_status (*explain)(cx_probe *probe, const void *context, size_t index, cx_verdict *verdict,
                         cx_error *err);
    const char *passed; /* the text of a yes */
} cx_tests;

cx_status cx_probe_all(const cx_question *question, const cx_tests *tests, cx_verdict *verdict,
                       cx_error *err);

#endif
