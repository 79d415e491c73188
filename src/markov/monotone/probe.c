#include "markov/monotone/probe.h"

#include "core/memory.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { WORTH_THREADS = 64, CHUNKS = 1024 };

cx_status cx_probe_init(cx_probe *probe, const cx_question *question, cx_error *err)
{
    *probe = (cx_probe){0};
    return cx_mixture_init(&probe->mixture, question, err);
}

void cx_probe_clear(cx_probe *probe)
{
    cx_mixture_clear(&probe->mixture);
    cx_cone_sums_clear(&probe->sums);
    cx_flow_clear(&probe->flow);
    free(probe->digits);
    *probe = (cx_probe){0};
}

static cx_status run_one(cx_probe *probe, const cx_tests *tests, size_t index, cx_error *err)
{
    probe->shortfall = 0;
    return tests->run(probe, tests->context, index, err);
}

static bool has_failed(const cx_probe *probe)
{
    return probe->shortfall > fmax(probe->mixture.question->tolerance, probe->mixture.noise);
}

static void lower_to(atomic_size_t *least, size_t value)
{
    size_t seen = atomic_load(least);
    while (value < seen && !atomic_compare_exchange_weak(least, &seen, value)) {
    }
}

/* The first test that fails or cannot be run, or tests->count. Later ones may be skipped. */
static size_t find_failure(const cx_question *question, const cx_tests *tests, double *passed)
{
    atomic_size_t first = tests->count;
    double worst = 0;
#pragma omp parallel if (tests->count >= WORTH_THREADS) reduction(max : worst)
    {
        cx_error own = {0};
        cx_probe probe;
        bool ready = cx_probe_init(&probe, question, &own) == CX_OK;
#pragma omp for schedule(dynamic, 1 + tests->count / CHUNKS)
        for (size_t index = 0; index < tests->count; index++) {
            if (index > atomic_load(&first))
                continue;
            if (!ready || run_one(&probe, tests, index, &own) != CX_OK || has_failed(&probe))
                lower_to(&first, index);
            else
                worst = fmax(worst, probe.shortfall);
        }
        cx_probe_clear(&probe);
    }
    *passed = worst;
    return atomic_load(&first);
}

cx_status cx_probe_all(const cx_question *question, const cx_tests *tests, cx_verdict *verdict,
                       cx_error *err)
{
    size_t index = find_failure(question, tests, &verdict->defect);
    if (index == tests->count)
        return cx_verdict_set(verdict, CX_YES, cx_format(err, "%s", tests->passed));
    /* Running it again yields its witness, or its error. */
    cx_probe probe;
    cx_status status = cx_probe_init(&probe, question, err);
    if (status == CX_OK)
        status = run_one(&probe, tests, index, err);
    if (status == CX_OK && !has_failed(&probe))
        status = cx_fail(err, CX_NO_MEMORY, "out of memory while testing monotonicity");
    verdict->defect = probe.shortfall;
    if (status == CX_OK)
        status = tests->explain(&probe, tests->context, index, verdict, err);
    cx_probe_clear(&probe);
    return status;
}
