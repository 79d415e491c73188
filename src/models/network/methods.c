#include "models/network/methods.h"

#include "core/memory.h"
#include "models/network/all_states.h"
#include "models/network/closing.h"
#include "models/network/envelope.h"
#include "models/network/invariant.h"
#include "models/network/listing.h"

#include <inttypes.h>
#include <stdio.h>

/* Rough nanoseconds for the first trial of an envelope, and for one that may end in a refusal. */
#define SHORT_TRIAL_COST 3e7
#define LONG_TRIAL_COST 1e9

/* An envelope has stalled if it stays open for this many times cx_network_crossing_steps(). */
#define CROSSINGS_TO_STALL 32.0

/* Up to this many states, following them all may beat a slow envelope. */
enum { RACED_STATES = 1 << 14 };

static uint64_t steps_for(const cx_network *network, double cost)
{
    return (uint64_t)(cost / cx_network_plain_step_cost(network)) + 1;
}

static bool is_small_and_disordered(const cx_network *network)
{
    return network->not_monotone && cx_network_listable_states(network) > 0;
}

static cx_status try_small_envelope(cx_network *network, cx_error *err)
{
    double stall = CROSSINGS_TO_STALL * cx_network_crossing_steps(network);
    uint64_t limit = (uint64_t)CX_MIN(stall, (double)steps_for(network, LONG_TRIAL_COST));
    cx_closing trial;
    CX_TRY(cx_network_try_closing(network, network->plan.patience ? network->plan.patience : limit,
                                  &trial, err));
    network->envelope_steps = trial.closes ? trial.steps : 0;
    return CX_OK;
}

static bool stalls(const cx_network *network)
{
    return is_small_and_disordered(network) && !network->plan.class_state &&
           network->envelope_steps == 0;
}

cx_status cx_network_list_methods(cx_network *network, cx_error *err)
{
    cx_model *model = &network->model;
    if (is_small_and_disordered(network) && !network->plan.class_state)
        CX_TRY(try_small_envelope(network, err));
    uint32_t states = cx_network_listable_states(network);
    if (network->plan.class_state || stalls(network)) {
        model->candidates[0] = CX_METHOD_CFTP_ALL;
    } else if (network->not_monotone) {
        model->candidates[0] = CX_METHOD_CFTP_ENVELOPE;
        model->race = states > 0 && states <= RACED_STATES;
        model->candidates[1] = model->race ? CX_METHOD_CFTP_ALL : CX_METHOD_AUTO;
    } else {
        model->candidates[0] = CX_METHOD_CFTP_MONOTONE;
    }
    return CX_OK;
}

static cx_status follow_envelope(const cx_network *network, uint64_t trial_steps, cx_coupling **out,
                                 cx_error *err)
{
    CX_TRY(cx_network_envelope_new(network, out, err));
    cx_coupling *coupling = *out;
    const cx_event *event = network->not_monotone;
    char label[CX_EVENT_LABEL_SIZE];
    coupling->window_hint = trial_steps + trial_steps / 8;
    if (event)
        snprintf(coupling->reason, sizeof coupling->reason,
                 "%.60s %s, so the network is not monotone, and an envelope holds all paths",
                 cx_network_event_label(network, event, label), cx_event_disorder(event));
    else
        snprintf(coupling->reason, sizeof coupling->reason, "every event is monotone");
    return CX_OK;
}

static cx_status refuse_open(const cx_network *network, const cx_closing *search, cx_error *err)
{
    const char *name = network->plan.queues[search->queue].name;
    if (!network->not_monotone)
        return cx_fail(err, CX_BAD_INPUT,
                       "the network seems to have several closed classes, so that its stationary "
                       "distribution is not unique: no run of events was found that brings the "
                       "empty and the full network together, and queue '%s' stays at %d in one and "
                       "%d in the other",
                       name, search->low, search->high);
    return cx_fail(
        err, CX_UNSUPPORTED,
        "the envelope cannot close: no run of events was found that narrows queue '%s' "
        "beyond %d to %d, and the states are too many to follow one by one. The network "
        "may have several closed classes, as when a join undoes a fork. A way for single "
        "customers to leave each queue, even at a low rate, lets an envelope close",
        name, search->low, search->high);
}

/* The envelope of a large network has not closed in the short trial, though it might. */
static cx_status try_longer(const cx_network *network, cx_closing *trial, cx_error *err)
{
    uint64_t given = network->plan.patience;
    uint64_t limit = given ? given : steps_for(network, LONG_TRIAL_COST);
    bool telling = given || CROSSINGS_TO_STALL * cx_network_crossing_steps(network) < (double)limit;
    CX_TRY(cx_network_try_closing(network, limit, trial, err));
    if (trial->closes)
        return CX_OK;
    const char *name = network->plan.queues[trial->queue].name;
    if (telling)
        return cx_fail(err, CX_UNSUPPORTED,
                       "the envelope does not close: after %" PRIu64
                       " steps of a trial, queue '%s' "
                       "could still hold %d to %d, and the states are too many to follow one by "
                       "one. Batch services and joins keep paths apart until a queue is full or "
                       "empty. The model key `patience` sets the steps to try",
                       trial->steps, name, trial->low, trial->high);
    cx_warn(err,
            "the envelope did not close in a trial of %" PRIu64 " steps, where queue '%s' could "
            "still hold %d to %d, so the run may never end; `max_steps` bounds it",
            trial->steps, name, trial->low, trial->high);
    return CX_OK;
}

/* A monotone network's corners are paths, and they meet if it has one closed class. */
static cx_status require_one_class(const cx_network *network, const cx_closing *search,
                                   cx_error *err)
{
    if (search->closes)
        return CX_OK;
    if (cx_network_listable_states(network) > 0) {
        cx_listing listing;
        cx_status status = cx_listing_init(network, &listing, err);
        cx_listing_release(&listing);
        return status;
    }
    if (search->thorough)
        return refuse_open(network, search, err);
    cx_warn(err, "no run of events was found that brings the empty and the full network together; "
                 "if it has several closed classes the run never ends, and `max_steps` bounds it");
    return CX_OK;
}

static cx_status follow_envelope_or_refuse(const cx_network *network, cx_coupling **out,
                                           cx_error *err)
{
    cx_closing trial, search;
    CX_TRY(cx_network_try_closing(network, steps_for(network, SHORT_TRIAL_COST), &trial, err));
    if (trial.closes)
        return follow_envelope(network, trial.steps, out, err);
    CX_TRY(cx_network_search_closing(network, &search, err));
    if (!search.closes && !search.thorough)
        CX_TRY(cx_network_refuse_invariant(network, err));
    if (!network->not_monotone)
        CX_TRY(require_one_class(network, &search, err));
    else if (!search.closes && search.thorough)
        return refuse_open(network, &search, err);
    else
        CX_TRY(try_longer(network, &trial, err));
    return follow_envelope(network, trial.steps, out, err);
}

cx_status cx_network_coupling(const cx_model *model, cx_method method, cx_coupling **out,
                              cx_error *err)
{
    const cx_network *network = (const cx_network *)model;
    const cx_event *event = network->not_monotone;
    char label[CX_EVENT_LABEL_SIZE];
    if (method == CX_METHOD_CFTP_CLUSTER)
        return cx_fail(err, CX_UNSUPPORTED, "it is for spin models");
    if (network->plan.class_state && method != CX_METHOD_CFTP_ALL)
        return cx_fail(err, CX_UNSUPPORTED, "its bounds cannot keep to the one `class`");
    if (!network->plan.class_state && cx_network_refuse_conserved(network, err) != CX_OK) {
        if (err->status == CX_BAD_INPUT && cx_network_listable_states(network) > 0)
            cx_error_append(err, ". Pick one by giving a state of it in the model key `class`");
        return err->status;
    }
    if (method == CX_METHOD_CFTP_MONOTONE && event)
        return cx_fail(err, CX_UNSUPPORTED,
                       "the network is not monotone: %s %s, which can leave a fuller network with "
                       "a shorter queue than an emptier one",
                       cx_network_event_label(network, event, label), cx_event_disorder(event));
    if (stalls(network))
        return cx_network_all_states_new(network, "the network's envelope stalls", out, err);
    if (method == CX_METHOD_CFTP_ALL)
        return cx_network_all_states_new(network, "the network is small", out, err);
    if (is_small_and_disordered(network))
        return follow_envelope(network, network->envelope_steps, out, err);
    return follow_envelope_or_refuse(network, out, err);
}
