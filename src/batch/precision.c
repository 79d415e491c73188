#include "batch/precision.h"

#include "batch/ranges.h"
#include "core/memory.h"
#include "stats/estimate.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

/* Stopping as soon as an interval looks narrow favours samples that understate the spread. Three
 * things keep that below what can be measured: the first stage is large, there are few looks, and
 * each stage aims past the forecast, so that the last look nearly always passes. */
enum { DEFAULT_FIRST_STAGE = 1000 };
static const double MARGIN = 1.1, LEAST_GROWTH = 1.25, MOST_GROWTH = 8;

cx_status cx_precision_read(const cx_node *node, cx_precision *out, cx_error *err)
{
    static const char *const keys[] = {"observable", "absolute", "relative", "min_samples", NULL};
    *out = (cx_precision){.first_stage = DEFAULT_FIRST_STAGE};
    if (!node)
        return CX_OK;
    if (node->kind != CX_MAP)
        return cx_node_fail(node, err,
                            "expected a map such as {observable: energy, absolute: "
                            "0.001} or {observable: energy, relative: 0.01}");
    CX_TRY(cx_node_allow(node, keys, err));
    const cx_node *absolute = cx_node_get(node, "absolute");
    const cx_node *relative = cx_node_get(node, "relative");
    if (!absolute == !relative)
        return cx_node_fail(node, err, "give the half-width as one of `absolute` and `relative`");
    out->relative = relative != NULL;
    const cx_node *width = relative ? relative : absolute;
    CX_TRY(cx_node_number(width, -DBL_MAX, DBL_MAX, &out->half_width, err));
    if (out->half_width <= 0)
        return cx_node_fail(width, err, "the half-width must be above 0, not %s", width->text);
    CX_TRY(
        cx_node_count(cx_node_get(node, "min_samples"), 2, CX_MAX_SAMPLES, &out->first_stage, err));
    out->first_stage += out->first_stage % 2;
    CX_TRY(cx_node_require(node, "observable", &out->observable, err));
    const char *name;
    return cx_node_text(out->observable, &name, err);
}

cx_status cx_precision_check(const cx_precision *precision, const cx_tally *empty, cx_error *err)
{
    cx_estimate estimate;
    cx_error cause = {0};
    if (cx_estimate_named(empty, precision->observable->text, 0.5, &estimate, &cause) != CX_OK)
        return cx_node_fail(precision->observable, err, "%s", cause.message);
    return CX_OK;
}

/* Even, so that no antithetic pair is split. `excess` is the half-width over its goal. */
static uint64_t next_stage(uint64_t samples, double excess)
{
    double growth = fmax(LEAST_GROWTH, fmin(MARGIN * excess * excess, MOST_GROWTH));
    return 2 * (uint64_t)ceil(growth * (double)samples / 2);
}

cx_verdict cx_precision_judge(const cx_precision *precision, const cx_tally *tally,
                              double confidence, uint64_t most_samples)
{
    const char *name = precision->observable->text;
    cx_estimate estimate = {0};
    cx_error checked_before = {0};
    cx_estimate_named(tally, name, confidence, &estimate, &checked_before);
    double reached = cx_estimate_half_width(&estimate);
    double goal = precision->half_width * (precision->relative ? fabs(estimate.mean) : 1);
    cx_verdict verdict = {.samples = cx_tally_count(tally), .met = reached <= goal};
    /* The share of censored replicas does not fall with more samples, nor does the doubt. */
    bool hopeless = cx_tally_censored(tally) == verdict.samples ||
                    (estimate.biased && !((estimate.mean_high - estimate.mean_low) / 2 < goal));
    const char *outcome = verdict.met ? "met"
                          : hopeless ? "out of reach, because of censored replicas; raise max_steps"
                          : verdict.samples >= most_samples ? "not met; raise `samples`"
                                                            : "not met yet";
    snprintf(verdict.text, sizeof verdict.text,
             "precision of %s: half-width %.3g for a goal of %.3g, %s", name, reached, goal,
             outcome);
    if (!verdict.met && !hopeless && verdict.samples < most_samples)
        verdict.samples = CX_MIN(next_stage(verdict.samples, reached / goal), most_samples);
    return verdict;
}
