/* Why every accepted chain coalesces.
 *
 * It is enough that some finite run of words takes all states to one: that run has a positive
 * probability, so it occurs in the past, and paths that have met stay together. A chain is accepted
 * if it has one closed class, and is made lazy if that is periodic, so all its states, transient
 * ones too, reach some one state in exactly m steps, for some m.
 *
 * The inverse transform need not have such a run, and is used alone only with a proof:
 *   - it is monotone. The least and the greatest path stay in order and their laws have the same
 *     limit, so they meet, with all others between them;
 *   - or a pilot has seen all states meet, which exhibits the run;
 *   - or one word's map has a single cycle, a fixed point. Repeating that word is the run.
 * Otherwise half of the steps, at random, scatter: each state moves by a word of its own. In m such
 * steps each state can keep to a way that reaches the common state in the steps that are left, and
 * that has a positive probability. Either kind of step gives each state its row's probabilities. */
#include "models/explicit/meeting.h"

#include "core/memory.h"
#include "markov/classes.h"

#include <math.h>
#include <stdlib.h>

/* In rough nanoseconds: all that a trial may take, and a coalescence that needs no rival. */
#define TRIAL_BUDGET 2e7
#define CHEAP_ENOUGH 2e4

/* The rarest transitions crowd at both ends of the words. A map made of those is a proof, but the
 * wait for it is endless. */
#define RARE_WORDS (UINT64_C(1) << 48)

#define PILOT_START (UINT64_C(1) << 40)

enum {
    TRIAL_REPLICAS = 8,
    SCATTER_GAIN = 8, /* how much faster scattering must be, since it loses the fast kernels */
    WORDS_TRIED = 5,
    ENVELOPE_LANES = 8,
    ENVELOPE_LOOKS = 8,
    FIRST_VERDICT = 256,
    ENVELOPE_STEPS = 1 << 15,
    PATIENCE_MARGIN = 16,
    STALLED_SHARE = 16
};

cx_status cx_meeting_check_losses(const cx_step_table *table, cx_error *err)
{
    if (!table->lossy)
        return CX_OK;
    cx_chain *support; /* the search for classes reads no value, and columns in any order */
    CX_TRY(cx_chain_new(table->size, cx_step_table_pieces(table), false, &support, err));
    for (uint32_t rank = 0; rank < table->size; rank++)
        support->row_start[rank] = table->row_start[rank];
    for (size_t k = 0; k < cx_step_table_pieces(table); k++)
        support->column[k] = table->pieces[k].target;
    cx_classes classes;
    cx_status status = cx_classes_find(support, &classes, err);
    cx_chain_free(support);
    CX_TRY(status);
    free(classes.class_of);
    if (classes.count == 1 && classes.period == 1)
        return CX_OK;
    return cx_fail(err, CX_BAD_INPUT,
                   "the chain is %s only through transitions of probability below 2^-63, which "
                   "no simulation will see; `coalex solve` finds its stationary distribution",
                   classes.count > 1 ? "connected" : "aperiodic");
}

static void seed_pilot(const cx_streams *streams, size_t lane, uint64_t replica)
{
    cx_streams_seed_portable(streams, lane, &(cx_source){.key = cx_key_of_pilot()}, &replica, 1);
}

static cx_status run_until_met(cx_follower *follower, cx_paths *paths, uint64_t replica,
                               double budget, bool *met, cx_error *err)
{
    uint64_t state, increment, mirror;
    const cx_streams streams = {&state, &increment, &mirror};
    seed_pilot(&streams, 0, replica);
    cx_noise noise = cx_noise_at(&streams, 0, PILOT_START, cx_leads_jump(PILOT_START));
    const cx_step_table *table = follower->dynamics.table;
    CX_TRY(cx_paths_span(paths, table, cx_step_table_hull(table), err));
    *met = false;
    for (uint64_t steps = 1; !*met && follower->spent < budget; steps += steps / 4 + 1) {
        CX_TRY(cx_paths_follow(follower, paths, &noise, steps, 1, err));
        cx_pair hull = cx_paths_hull(paths);
        *met = hull.low == hull.high;
    }
    return CX_OK;
}

/* The mean cost of a coalescence; infinite if the budget saw none. */
static cx_status trial(const cx_dynamics *dynamics, double budget, double *cost, cx_error *err)
{
    cx_follower follower;
    cx_paths paths = {0};
    cx_status status = cx_follower_open(&follower, dynamics, err);
    bool met = dynamics->bands || dynamics->table->size < budget / 32;
    uint64_t seen = 0;
    for (; status == CX_OK && met && seen < TRIAL_REPLICAS && follower.spent < budget / 32;
         seen += met)
        status = run_until_met(&follower, &paths, seen, budget, &met, err);
    *cost = seen > 0 ? follower.spent / (double)seen : INFINITY;
    cx_follower_close(&follower);
    free(paths.items);
    return status;
}

/* Whether the word's map takes every rank to one fixed point, if it is repeated. */
static bool funnels(const cx_step_table *table, uint64_t word, uint32_t *visitor)
{
    uint32_t cycles = 0;
    for (uint32_t rank = 0; rank < table->size; rank++)
        visitor[rank] = CX_NO_STATE;
    for (uint32_t start = 0; start < table->size; start++) {
        uint32_t rank = start;
        for (; visitor[rank] == CX_NO_STATE; rank = cx_step_table_next(table, rank, word))
            visitor[rank] = start;
        if (visitor[rank] == start &&
            (++cycles > 1 || cx_step_table_next(table, rank, word) != rank))
            return false;
    }
    return true;
}

static cx_status some_word_funnels(const cx_step_table *table, bool *found, cx_error *err)
{
    uint32_t *visitor = cx_alloc(table->size, sizeof *visitor, err);
    if (!visitor)
        return CX_NO_MEMORY;
    *found = false;
    uint64_t spacing = (UINT64_MAX - 2 * RARE_WORDS) / WORDS_TRIED;
    for (uint64_t k = 0; k <= WORDS_TRIED && !*found; k++)
        *found = funnels(table, RARE_WORDS + spacing * k, visitor);
    free(visitor);
    return CX_OK;
}

cx_status cx_meeting_ensure(cx_dynamics *dynamics, cx_error *err)
{
    if (cx_step_table_is_monotone(dynamics->table))
        return CX_OK;
    const cx_dynamics scattering = {
        .table = dynamics->table, .isa = dynamics->isa, .scatters = true};
    double plain, scattered = INFINITY;
    CX_TRY(trial(dynamics, TRIAL_BUDGET, &plain, err));
    if (plain > CHEAP_ENOUGH)
        CX_TRY(trial(&scattering, CX_MIN(plain, TRIAL_BUDGET) / SCATTER_GAIN, &scattered, err));
    bool proved = isfinite(plain);
    if (!proved && isinf(scattered))
        CX_TRY(some_word_funnels(dynamics->table, &proved, err));
    if (!proved || scattered * SCATTER_GAIN < plain)
        *dynamics = scattering;
    return CX_OK;
}

/* Moves the envelopes on from `done` steps to twice that, and returns their mean width meanwhile.
 */
static double mean_width(const cx_forward *forward, const cx_pairs *pairs, uint64_t done)
{
    uint64_t steps = done / ENVELOPE_LOOKS, total = 0;
    for (uint64_t look = 0; look < ENVELOPE_LOOKS; look++) {
        forward->kernel(&forward->rule, pairs, PILOT_START - done - look * steps, steps);
        for (size_t lane = 0; lane < pairs->count; lane++)
            total += pairs->high[lane] - pairs->low[lane];
    }
    return (double)total / (double)(ENVELOPE_LOOKS * pairs->count);
}

static uint64_t watch_envelopes(const cx_forward *forward, const cx_pairs *pairs, bool *stalls)
{
    double full = forward->dynamics.table->size - 1, width = full, before = full, earlier = full;
    uint64_t done = ENVELOPE_LOOKS;
    *stalls = false;
    for (; done < ENVELOPE_STEPS && width > 0; done *= 2) {
        earlier = before;
        before = width;
        width = mean_width(forward, pairs, done);
        if (2 * done >= FIRST_VERDICT && width >= earlier) {
            *stalls = true;
            return done / 4;
        }
    }
    /* Noise can make a level width fall at every look, but not by much. */
    *stalls = STALLED_SHARE * (earlier - width) < CX_MIN(full - width, width);
    if (*stalls)
        return done / STALLED_SHARE;
    /* Well past the time at which it closed, or at this pace would. */
    return (uint64_t)(PATIENCE_MARGIN * (double)done * (full + 1) / (full + 1 - width));
}

cx_status cx_meeting_set_patience(cx_forward *forward, bool *stalls, cx_error *err)
{
    cx_pairs pairs;
    cx_status status = cx_pairs_open(&pairs, ENVELOPE_LANES, err);
    for (; status == CX_OK && pairs.count < ENVELOPE_LANES; pairs.count++) {
        seed_pilot(&pairs.streams, pairs.count, pairs.count);
        pairs.low[pairs.count] = forward->start.low;
        pairs.high[pairs.count] = forward->start.high;
    }
    if (status == CX_OK)
        forward->patience = watch_envelopes(forward, &pairs, stalls);
    cx_pairs_close(&pairs);
    return status;
}

cx_status cx_meeting_envelope_is_fast(const cx_step_table *table, bool *fast, cx_error *err)
{
    cx_forward *forward;
    CX_TRY(cx_forward_new(table, true, &forward, err));
    cx_forward_use_paths(forward);
    bool stalls = true;
    cx_status status = forward->banded ? cx_forward_use_envelopes(forward, err) : CX_OK;
    if (status == CX_OK && forward->banded)
        status = cx_meeting_set_patience(forward, &stalls, err);
    *fast = !stalls;
    forward->ops.free(&forward->base);
    return status;
}
