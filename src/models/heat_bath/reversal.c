/* Fill's algorithm and FMMR by heat-bath sweeps (Fill, Machida, Murdoch and Rosenthal 2000).
 *
 * Each site's update is reversible, so a sweep's time reversal is the sweep in reverse order, and
 * both pass through the same states on the way. Given that the path's site took its value at
 * log-odds b, the site's random number is uniform on the range that gives this value. A state whose
 * log-odds for that value are a < b then takes it too with probability logistic(a) / logistic(b).
 * That ratio is computed as such, so the imputation stays exact for a step of any small
 * probability. A point is one byte for each node, and a set is a lower and an upper bound for each.
 */
#include "core/reversal.h"

#include "core/memory.h"
#include "core/option_text.h"
#include "models/heat_bath/heat_bath.h"
#include "models/heat_bath/system.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* In rough nanoseconds, back and forth. */
#define NODE_COST 30.0
#define LINK_COST 4.0

/* An estimate in double precision decides a draw unless it is this close. */
#define DOUBT 1e-9

enum { PATH_STREAM, IMPUTATION_STREAM };
enum { MONOTONE, ENVELOPE };

typedef struct sweep_reversal {
    cx_reversal base;
    cx_spin_system system;
    bool rule_ascends; /* the rule updates nodes 0, 1, .., and the path goes the other way */
    int8_t *extremes;  /* the states `min` and `max` */
    uint8_t *pinned;   /* of each site */
} sweep_reversal;

static cx_pcg stream_of(const cx_trial *trial, int purpose, uint64_t step)
{
    return cx_pcg_of_key(cx_key_child(cx_key_child(trial->key, (uint64_t)purpose), step));
}

/* The node's log-odds if the neighbours that favour it are as in `allies`, and the others as in
 * `rivals`. */
static long double log_odds(const cx_spin_system *system, uint32_t node, const uint8_t *allies,
                            const uint8_t *rivals)
{
    static const double values[] = {0, 1};
    long double sum = 0;
    for (size_t link = system->first[node]; link < system->first[node + 1]; link++) {
        double weight = system->weight[link];
        sum += weight * values[(weight > 0 ? allies : rivals)[system->neighbour[link]]];
    }
    return system->bias[node] + system->slope * sum;
}

static double as_fraction(uint64_t word)
{
    return (double)(int64_t)(word >> 11) * 0x1p-53;
}

static bool comes_up(uint64_t word, long double odds)
{
    double gap = 1 - as_fraction(word) * (1 + exp(-(double)odds));
    return fabs(gap) > DOUBT && odds > -40 ? gap > 0 : word < cx_spin_threshold(odds);
}

/* Whether the word, as a fraction, is below logistic(a) / logistic(b), for a < b. */
static bool follows(uint64_t word, long double a, long double b)
{
    double gap = 1 + exp(-(double)b) - as_fraction(word) * (1 + exp(-(double)a));
    if (a > -10 && fabs(gap) > DOUBT)
        return gap > 0;
    long double ratio =
        b < 0 ? expl(a - b) * (1 + expl(b)) / (1 + expl(a)) : (1 + expl(-b)) / (1 + expl(-a));
    return (long double)word * 0x1p-64L < ratio;
}

static void reversal_free(cx_reversal *base)
{
    sweep_reversal *reversal = (sweep_reversal *)base;
    cx_spin_system_release(&reversal->system);
    free(reversal->extremes);
    free(reversal->pinned);
    free(reversal);
}

static cx_status check_start(const cx_reversal *base, const void *state, cx_error *err)
{
    const sweep_reversal *reversal = (const sweep_reversal *)base;
    const cx_spin_system *system = &reversal->system;
    const int8_t *spins = state;
    for (size_t site = 0; site < system->width; site++) {
        if (spins[site] != system->spins[0] && spins[site] != system->spins[1])
            return cx_fail(err, CX_BAD_INPUT, "start: site %zu holds %d, but spins are %d or %d",
                           site, spins[site], system->spins[0], system->spins[1]);
        if (reversal->pinned[site] && spins[site] != system->blank[site])
            return cx_fail(err, CX_BAD_INPUT, "start: site %zu holds %d, but is pinned to %d", site,
                           spins[site], system->blank[site]);
    }
    return CX_OK;
}

static void begin(const cx_reversal *base, const cx_trial *trial, const void *start, void *point)
{
    const cx_spin_system *system = &((const sweep_reversal *)base)->system;
    (void)trial;
    memset(point, 0, base->point_bytes);
    for (uint32_t node = 0; node < system->nodes; node++)
        ((uint8_t *)point)[node] = ((const int8_t *)start)[system->site[node]] == system->spins[1];
}

static void write_state(const cx_reversal *base, const cx_trial *trial, const void *point,
                        void *state)
{
    const cx_spin_system *system = &((const sweep_reversal *)base)->system;
    (void)trial;
    memcpy(state, system->blank, system->width);
    for (uint32_t node = 0; node < system->nodes; node++)
        ((int8_t *)state)[system->site[node]] = system->spins[((const uint8_t *)point)[node]];
}

static cx_status retreat(const cx_reversal *base, const cx_trial *trial, void *path, uint64_t near,
                         uint64_t far, cx_error *err)
{
    const sweep_reversal *reversal = (const sweep_reversal *)base;
    const cx_spin_system *system = &reversal->system;
    uint8_t *point = path;
    (void)err;
    for (uint64_t step = near + 1; step <= far; step++) {
        point = memcpy(point + base->point_bytes, point, base->point_bytes);
        cx_pcg stream = stream_of(trial, PATH_STREAM, step);
        for (uint32_t k = 0; k < system->nodes; k++) {
            uint32_t node = reversal->rule_ascends ? system->nodes - 1 - k : k;
            point[node] = comes_up(cx_pcg_next(&stream), log_odds(system, node, point, point));
        }
    }
    return CX_OK;
}

static void spread(const cx_reversal *base, void *set)
{
    size_t nodes = ((const sweep_reversal *)base)->system.nodes;
    memset(set, 0, base->set_bytes);
    memset((uint8_t *)set + nodes, 1, nodes);
}

/* Sweeps `path` to `next`, and the bounds with it. The bound that favours the path's new value is
 * sure to take it. Returns whether the bounds have met. */
static bool impute_sweep(const sweep_reversal *reversal, cx_pcg stream, const uint8_t *next,
                         uint8_t *path, uint8_t *set)
{
    const cx_spin_system *system = &reversal->system;
    uint8_t *const bounds[] = {set, set + system->nodes};
    bool met = true;
    for (uint32_t k = 0; k < system->nodes; k++) {
        uint32_t node = reversal->rule_ascends ? k : system->nodes - 1 - k;
        uint64_t word = cx_pcg_next(&stream);
        uint8_t value = next[node], open = 0;
        for (size_t link = system->first[node]; link < system->first[node + 1]; link++)
            open |= bounds[0][system->neighbour[link]] ^ bounds[1][system->neighbour[link]];
        if (open) {
            long double own = log_odds(system, node, path, path);
            long double worst = log_odds(system, node, bounds[!value], bounds[value]);
            open =
                own != worst && !(value ? follows(word, worst, own) : follows(word, -worst, -own));
        }
        path[node] = bounds[value][node] = value;
        bounds[!value][node] = value ^ open;
        met &= !open;
    }
    return met;
}

static cx_status follow(const cx_reversal *base, const cx_trial *trial, const void *path,
                        uint64_t near, uint64_t far, void *set, bool *met, cx_error *err)
{
    const uint8_t *point = (const uint8_t *)path + (far - near) * base->point_bytes;
    (void)err;
    memcpy(trial->scratch, point, base->point_bytes);
    *met = false;
    for (uint64_t step = far; step > near && !*met; step--) {
        point -= base->point_bytes;
        *met = impute_sweep((const sweep_reversal *)base, stream_of(trial, IMPUTATION_STREAM, step),
                            point, trial->scratch, set);
    }
    return CX_OK;
}

static const cx_reversal_ops sweep_ops = {
    .free = reversal_free,
    .check_start = check_start,
    .begin = begin,
    .state = write_state,
    .retreat = retreat,
    .spread = spread,
    .follow = follow,
};

/* The extremes are those of the order that makes the heat bath monotone, if there is one. */
static cx_status find_extremes(sweep_reversal *reversal, int form, uint8_t *turned, cx_error *err)
{
    const cx_spin_system *system = &reversal->system;
    cx_status balance = cx_spin_system_balance(system, turned, err);
    if (balance != CX_OK && (balance != CX_UNSUPPORTED || form == MONOTONE))
        return balance;
    if (balance != CX_OK)
        memset(turned, 0, system->nodes);
    for (size_t extreme = 0; extreme < 2; extreme++) {
        write_state(&reversal->base, NULL, turned, reversal->extremes + extreme * system->width);
        for (uint32_t node = 0; node < system->nodes; node++)
            turned[node] ^= 1;
    }
    reversal->base.min = reversal->extremes;
    reversal->base.max = reversal->extremes + system->width;
    snprintf(reversal->base.reason, sizeof reversal->base.reason,
             "a heat-bath sweep's reversal is the sweep in reverse order, and %s",
             balance == CX_OK && form != ENVELOPE ? "both are monotone"
                                                  : "bounding chains hold all states");
    return CX_OK;
}

static cx_status build(const cx_spin_law *law, int form, sweep_reversal *reversal, cx_error *err)
{
    const cx_spin_system *system = &reversal->system;
    CX_TRY(cx_spin_system_init(law, &reversal->system, err));
    size_t nodes = system->nodes;
    reversal->base.point_bytes = reversal->base.scratch_bytes = CX_MAX(nodes, 1);
    reversal->base.set_bytes = 2 * reversal->base.point_bytes;
    reversal->base.step_cost =
        NODE_COST * (double)(nodes + 1) + LINK_COST * (double)system->first[nodes];
    reversal->extremes = cx_alloc(2, system->width, err);
    reversal->pinned = cx_alloc(system->width, 1, err);
    if (!reversal->extremes || !reversal->pinned)
        return CX_NO_MEMORY;
    for (uint32_t site = 0; site < system->width; site++)
        reversal->pinned[site] = cx_sites_pinned(law->sites, site);
    uint8_t *turned = cx_alloc(nodes, 1, err);
    cx_status status = turned ? find_extremes(reversal, form, turned, err) : CX_NO_MEMORY;
    free(turned);
    return status;
}

cx_status cx_heat_bath_reversal(const cx_spin_law *law, const cx_sampler_options *options,
                                cx_reversal **out, cx_error *err)
{
    static const char *const forms[] = {"monotone", "envelope", NULL};
    int form;
    CX_TRY(cx_option_form(options, forms, &form, err));
    sweep_reversal *reversal = cx_alloc(1, sizeof *reversal, err);
    if (!reversal)
        return CX_NO_MEMORY;
    reversal->base.ops = &sweep_ops;
    reversal->rule_ascends = options->method != CX_METHOD_FILL;
    cx_status status = build(law, form, reversal, err);
    if (status == CX_OK)
        *out = &reversal->base;
    else
        reversal_free(&reversal->base);
    return status;
}
