#include "models/network/listing.h"

#include "core/memory.h"
#include "markov/classes.h"
#include "markov/solve.h"

#include <stdlib.h>
#include <string.h>

/* Every capacity is at least 1, so the states' bits bound the number of queues. */
enum { STATE_BITS = 21, MOST_STATES = 1 << STATE_BITS, MOST_TARGETS = 1 << 25 };
enum { SHOWN_CLASSES = 3 };

uint32_t cx_network_listable_states(const cx_network *network)
{
    uint64_t states = 1;
    for (uint32_t queue = 0; queue < network->plan.queue_count && states <= MOST_STATES; queue++)
        states *= (uint64_t)network->plan.queues[queue].capacity + 1;
    return states <= MOST_STATES && states * network->moves.count <= MOST_TARGETS ? states : 0;
}

void cx_listing_lengths(const cx_network *network, uint32_t state, int32_t *lengths)
{
    for (uint32_t queue = network->plan.queue_count; queue-- > 0;) {
        uint32_t values = (uint32_t)network->plan.queues[queue].capacity + 1;
        lengths[queue] = (int32_t)(state % values);
        state /= values;
    }
}

static uint32_t number_of(const cx_network *network, const int32_t *lengths)
{
    uint32_t state = 0;
    for (uint32_t queue = 0; queue < network->plan.queue_count; queue++)
        state = state * (network->plan.queues[queue].capacity + 1) + lengths[queue];
    return state;
}

static void list_all(const cx_network *network, cx_listing *listing)
{
    for (uint32_t state = 0; state < listing->size; state++) {
        int32_t lengths[STATE_BITS] = {0}, after[STATE_BITS];
        cx_listing_lengths(network, state, lengths);
        for (size_t move = 0; move < network->moves.count; move++) {
            const cx_event *event = &network->live[network->live_of_move[move]];
            memcpy(after, lengths, sizeof after);
            cx_event_fire(event, (int32_t)(move - event->first_move), after);
            listing->next[move * listing->size + state] = number_of(network, after);
        }
    }
}

/* Adds to the row that starts at `first` and ends at *end, keeping its columns in order. */
static void add_entry(cx_chain *chain, size_t first, size_t *end, uint32_t column, double value)
{
    size_t at = first;
    while (at < *end && chain->column[at] < column)
        at++;
    if (at == *end || chain->column[at] != column) {
        for (size_t k = (*end)++; k > at; k--) {
            chain->column[k] = chain->column[k - 1];
            chain->value[k] = chain->value[k - 1];
        }
        chain->column[at] = column;
        chain->value[at] = 0;
    }
    chain->value[at] += value;
}

static cx_status chain_of(const cx_network *network, const cx_listing *listing, cx_chain **out,
                          cx_error *err)
{
    /* An event's servers either all lead to one state or do nothing. */
    size_t size = listing->size, end = 0;
    CX_TRY(cx_chain_new(listing->size, size * (network->live_count + 1), false, out, err));
    cx_chain *chain = *out;
    for (size_t member = 0; member < size; member++) {
        for (size_t move = 0; move < network->moves.count; move++)
            add_entry(chain, chain->row_start[member], &end, listing->next[move * size + member],
                      network->live[network->live_of_move[move]].rate / network->total_rate);
        chain->row_start[member + 1] = end;
    }
    return CX_OK;
}

static void append_state(const cx_network *network, uint32_t state, cx_error *err)
{
    int32_t lengths[STATE_BITS];
    cx_listing_lengths(network, state, lengths);
    for (uint32_t queue = 0; queue < network->plan.queue_count; queue++)
        cx_error_append(err, "%s%d", queue > 0 ? ", " : "[", lengths[queue]);
    cx_error_append(err, "]");
}

/* Classes are numbered by their least state. */
static void append_classes(const cx_network *network, const cx_classes *classes, cx_error *err)
{
    for (uint32_t state = 0, shown = 0; shown < CX_MIN(classes->count, SHOWN_CLASSES); state++) {
        if (classes->class_of[state] != shown)
            continue;
        cx_error_append(err, "%s", shown++ > 0 ? ", another " : "one holds the lengths ");
        append_state(network, state, err);
    }
}

static cx_status pick_class(const cx_network *network, const cx_classes *classes, uint32_t *which,
                            cx_error *err)
{
    const int32_t *given = network->plan.class_state;
    *which = given ? classes->class_of[number_of(network, given)] : 0;
    if (given ? *which != CX_TRANSIENT : classes->count == 1)
        return CX_OK;
    if (given)
        cx_error_set(err, CX_BAD_INPUT,
                     "class: the network leaves that state for good. Of its closed classes, ");
    else
        cx_error_set(err, CX_BAD_INPUT,
                     "the network has %u closed classes, so its stationary distribution is not "
                     "unique: ",
                     classes->count);
    append_classes(network, classes, err);
    cx_error_append(err, ". Pick one by giving such lengths in the model key `class`");
    return CX_BAD_INPUT;
}

/* Cuts a listing of all states down to one class, in place. Uses up `class_of`. */
static void keep_class(uint32_t *class_of, uint32_t which, size_t moves, cx_listing *listing)
{
    size_t states = listing->size, size = 0;
    uint32_t *member_of = class_of;
    for (uint32_t state = 0; state < states; state++) {
        if (class_of[state] == which) {
            member_of[state] = size;
            listing->state[size++] = state;
        }
    }
    for (size_t move = 0; move < moves; move++)
        for (size_t member = 0; member < size; member++)
            listing->next[move * size + member] =
                member_of[listing->next[move * states + listing->state[member]]];
    listing->size = size;
}

cx_status cx_listing_init(const cx_network *network, cx_listing *out, cx_error *err)
{
    *out = (cx_listing){.size = cx_network_listable_states(network)};
    if (out->size == 0)
        return cx_fail(err, CX_UNSUPPORTED,
                       "the network has too many states to list: the limits are %d states, and %d "
                       "for states times servers of all events",
                       MOST_STATES, MOST_TARGETS);
    out->state = cx_alloc(out->size, sizeof *out->state, err);
    out->next = cx_alloc((size_t)out->size * network->moves.count, sizeof *out->next, err);
    if (!out->state || !out->next)
        return CX_NO_MEMORY;
    list_all(network, out);
    cx_chain *chain = NULL;
    cx_classes classes = {0};
    uint32_t which = 0;
    cx_status status = chain_of(network, out, &chain, err);
    if (status == CX_OK)
        status = cx_classes_find(chain, &classes, err);
    if (status == CX_OK)
        status = pick_class(network, &classes, &which, err);
    if (status == CX_OK)
        keep_class(classes.class_of, which, network->moves.count, out);
    free(classes.class_of);
    cx_chain_free(chain);
    return status;
}

void cx_listing_release(cx_listing *listing)
{
    free(listing->state);
    free(listing->next);
    *listing = (cx_listing){0};
}

static cx_status write_truth(const cx_network *network, const cx_listing *listing, const double *pi,
                             cx_truth *out, cx_error *err)
{
    size_t queues = network->plan.queue_count;
    int32_t *states = cx_alloc(listing->size, queues * sizeof *states, err);
    double *probability = states ? cx_duplicate(pi, listing->size, sizeof *pi, err) : NULL;
    if (!probability) {
        free(states);
        return CX_NO_MEMORY;
    }
    for (size_t member = 0; member < listing->size; member++)
        cx_listing_lengths(network, listing->state[member], states + member * queues);
    *out = (cx_truth){listing->size, states, probability};
    return CX_OK;
}

cx_status cx_network_truth(const cx_model *model, size_t max_states, cx_truth *out, cx_error *err)
{
    const cx_network *network = (const cx_network *)model;
    if (cx_network_listable_states(network) > max_states)
        return cx_fail(err, CX_UNSUPPORTED, "the network has more than %zu states", max_states);
    cx_listing listing;
    cx_chain *chain = NULL;
    cx_stationary *law = NULL;
    cx_status status = cx_listing_init(network, &listing, err);
    if (status == CX_OK)
        status = chain_of(network, &listing, &chain, err);
    if (status == CX_OK)
        status = cx_solve(chain, &law, err);
    if (status == CX_OK) {
        status = write_truth(network, &listing, law->pi, out, err);
        cx_stationary_free(law);
    }
    cx_chain_free(chain);
    cx_listing_release(&listing);
    return status;
}
