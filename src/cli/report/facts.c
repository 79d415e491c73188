#include "cli/report/facts.h"

#include "core/memory.h"
#include "formats/config.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

double cx_report_confidence(const cx_result *result, const cx_report_options *options)
{
    return options->confidence > 0 ? options->confidence : cx_run_confidence(&result->info);
}

static bool is(const char *text, const char *wanted)
{
    return text && strcmp(text, wanted) == 0;
}

static bool is_cftp(const cx_result *result)
{
    return result->info.method && strncmp(result->info.method, "cftp", 4) == 0;
}

/* The options that change what a running time means, and that only the config records. */
typedef struct variant {
    bool known, restart, into;
} variant;

static variant variant_of(const cx_result *result)
{
    variant found = {0};
    cx_error ignored = {0};
    cx_config *config = NULL;
    if (!result->info.config ||
        cx_config_parse(result->info.config, "config", ".", &config, &ignored) != CX_OK)
        return found;
    const cx_node *root = cx_config_root(config);
    found.known = cx_node_bool(cx_node_get(root, "restart"), &found.restart, &ignored) == CX_OK;
    found.restart &= cx_tally_options_of(result->tally)->max_steps > 0;
    found.into = cx_node_get(root, "into") != NULL;
    cx_config_free(config);
    return found;
}

/* CFTP: P(T > t) bounds the distance from any start. A window of Fill or FMMR is
 * accepted with probability at most 1 minus the separation of its path from its start; a strong
 * stationary time has P(T > t) at least the separation. */
static cx_mixing mixing_rule(const cx_result *result, variant options)
{
    const char *method = result->info.method;
    if (cx_tally_options_of(result->tally)->only_observable >= 0)
        return (cx_mixing){.about = "with stop_on only an observable has coalesced, not the state"};
    if (is(method, "cftp-cluster"))
        return (cx_mixing){.distance = "total variation",
                           .about = "of the random-cluster chain, from any start"};
    if (is_cftp(result))
        return (cx_mixing){.distance = "total variation", .about = "from any start"};
    if (!options.known)
        return (cx_mixing){.about = "the stored config cannot be read"};
    if (options.restart)
        return (cx_mixing){.about = "with restart, long tries are not recorded"};
    if (options.into)
        return (cx_mixing){.about = "coalescence into a set does not bound separation"};
    if (is(method, "fmmr"))
        return (cx_mixing){.distance = "separation",
                           .about = "of the time-reversed chain, from the run's start"};
    if (is(method, "fill") || is(method, "ssd"))
        return (cx_mixing){.distance = "separation", .about = "from the run's start"};
    return (cx_mixing){.about = "this method does not run the chain"};
}

static cx_mixing find_mixing(const cx_result *result, variant options, double confidence)
{
    static const double levels[CX_MIXING_LEVELS] = {0.25, 0.1, 0.01};
    cx_mixing mixing = mixing_rule(result, options);
    for (size_t k = 0; k < CX_MIXING_LEVELS; k++) {
        mixing.levels[k] = levels[k];
        if (!mixing.distance)
            mixing.times[k] = NAN;
        else if (is(result->info.method, "fill"))
            mixing.times[k] = cx_time_rejection_bound(result->tally, levels[k], confidence);
        else
            mixing.times[k] = cx_time_tail_bound(result->tally, levels[k], confidence);
    }
    return mixing;
}

cx_time_facts cx_time_facts_of(const cx_result *result, double confidence)
{
    const cx_tally *tally = result->tally;
    double count = cx_tally_count(tally) > 0 ? (double)cx_tally_count(tally) : NAN;
    variant options = variant_of(result);
    cx_time_facts facts = {
        .time = cx_estimate_time(tally, confidence),
        .doubled = is_cftp(result) && is(result->info.timing, "window"),
        .restarted = options.restart,
        .mixing = find_mixing(result, options, confidence),
        .steps_per_sample = cx_estimate_total_steps(tally),
        .seconds_per_sample = result->info.wall_seconds / count,
        .cpu_seconds_per_sample = result->info.cpu_seconds / count,
    };
    facts.tail_count = cx_time_tail(tally, confidence, facts.tail);
    if (facts.time.biased && is_cftp(result) && is(result->info.timing, "exact") &&
        cx_tally_options_of(tally)->only_observable < 0)
        facts.time.ci_high = cx_time_mean_bound(tally, confidence);
    return facts;
}

size_t cx_commonest_states(const cx_result *result, size_t most, size_t *states)
{
    const cx_marginals *marginals = cx_tally_marginals(result->tally);
    size_t values = result->model->indexed ? marginals->values : 0, count = 0;
    for (size_t v = 0; v < values; v++) {
        if (values <= most) {
            states[count++] = v;
            continue;
        }
        uint64_t seen = marginals->counts[v];
        if (seen == 0 || (count == most && seen <= marginals->counts[states[most - 1]]))
            continue;
        size_t at = count < most ? count++ : most - 1;
        for (; at > 0 && marginals->counts[states[at - 1]] < seen; at--)
            states[at] = states[at - 1];
        states[at] = v;
    }
    return count;
}

const char *cx_label_of(const cx_model *model, size_t index)
{
    return model->labels && index < model->label_count ? model->labels[index] : NULL;
}

bool cx_bracket_at(const cx_result *result, size_t index, double confidence, cx_bracket *out)
{
    static const char lower[] = "_lower";
    const size_t suffix = sizeof lower - 1;
    if (!is(result->model->bound, "both"))
        return false;
    out->lower = cx_estimate_at(result->tally, index, confidence);
    size_t length = strlen(out->lower.name);
    if (length <= suffix || strcmp(out->lower.name + length - suffix, lower) != 0)
        return false;
    snprintf(out->name, sizeof out->name, "%.*s", (int)(length - suffix), out->lower.name);
    char upper[sizeof out->name + sizeof lower];
    snprintf(upper, sizeof upper, "%s_upper", out->name);
    cx_error ignored = {0};
    return cx_estimate_named(result->tally, upper, confidence, &out->upper, &ignored) == CX_OK;
}

cx_status cx_results_growth(const cx_results *results, cx_growth **fits, size_t *count,
                            cx_error *err)
{
    *fits = NULL;
    *count = 0;
    cx_sweep_point *points = cx_alloc(results->count, sizeof *points, err);
    if (!points)
        return CX_NO_MEMORY;
    for (size_t p = 0; p < results->count; p++) {
        const cx_result *result = &results->items[p];
        points[p] = (cx_sweep_point){result->values,
                                     cx_estimate_time(result->tally, CX_DEFAULT_CONFIDENCE)};
    }
    cx_status status =
        cx_growth_fit(results->keys, results->key_count, points, results->count, fits, count, err);
    free(points);
    return status;
}

bool cx_labels_name_values(const cx_model *model)
{
    return model->indexed || is(model->type, "move_to_front") || is(model->bound, "both");
}
