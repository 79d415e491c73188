/* With Q queues the observables are: Q lengths, the total, Q for `full_`, Q throughputs, the
 * network's throughput and loss rate, its loss probability if it has arrivals, then the events'. */
#include "models/network/observables.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

#define ABSENT SIZE_MAX

/* The numbers of an event's own observables. */
struct cx_network_measure {
    size_t loss, throughput;
};

typedef struct layout {
    size_t total, full, served, throughput, loss_rate, loss_probability;
} layout;

static layout layout_of(const cx_network *network)
{
    size_t queues = network->plan.queue_count, rates = 3 * queues + 1;
    return (layout){queues, queues + 1, 2 * queues + 1, rates, rates + 1, rates + 2};
}

/* An arrival that is blocked is turned away like one that is lost. */
static bool can_lose(const cx_event *event)
{
    return cx_event_needs_room(event) && (!event->blocks || event->source_count == 0);
}

static bool can_block(const cx_event *event)
{
    return cx_event_needs_room(event) && !can_lose(event);
}

/* Customers a unit of time, with this many servers busy. */
static double flow(const cx_event *event, int32_t busy)
{
    return event->rate * event->batch * busy;
}

static cx_status add(cx_network *network, const char *prefix, const char *name,
                     cx_observable observable, cx_error *err)
{
    char *whole = cx_format(err, "%s%s", prefix, name);
    cx_status status =
        whole ? cx_model_add_observable(&network->model, whole, observable, err) : CX_NO_MEMORY;
    free(whole);
    return status;
}

static cx_status add_queues(cx_network *network, cx_error *err)
{
    const cx_queue *queues = network->plan.queues, *end = queues + network->plan.queue_count;
    cx_observable count = {.step = 1, .increasing = true}, total = count;
    for (const cx_queue *queue = queues; queue < end; queue++) {
        count.high = queue->capacity;
        total.high += queue->capacity;
        CX_TRY(add(network, "", queue->name, count, err));
    }
    CX_TRY(add(network, "", "total", total, err));
    count.high = 1;
    for (const cx_queue *queue = queues; queue < end; queue++)
        CX_TRY(add(network, "full_", queue->name, count, err));
    for (const cx_queue *queue = queues; queue < end; queue++)
        CX_TRY(add(network, "throughput_", queue->name, (cx_observable){.increasing = true}, err));
    return CX_OK;
}

static cx_status add_event(cx_network *network, const cx_event *event, cx_network_measure *measure,
                           cx_error *err)
{
    char buffer[CX_EVENT_LABEL_SIZE];
    const char *label = cx_network_event_label(network, event, buffer);
    cx_observable rate = {.high = flow(event, event->servers), .increasing = true};
    cx_observable chance = {.high = 1, .step = 1, .increasing = true};
    *measure = (cx_network_measure){ABSENT, ABSENT};
    if (can_lose(event)) {
        measure->loss = network->model.observable_count;
        CX_TRY(event->source_count == 0 ? add(network, "loss_", label, chance, err)
                                        : add(network, "loss_rate_", label, rate, err));
    }
    if (!event->name)
        return CX_OK;
    measure->throughput = network->model.observable_count;
    rate.increasing = !cx_event_needs_room(event);
    return add(network, "throughput_", label, rate, err);
}

/* Sums in the order of observe_event(), so that rounding puts no value out of range. */
static void bound_rates(cx_network *network)
{
    const cx_network_plan *plan = &network->plan;
    cx_observable *observables = network->model.observables;
    layout at = layout_of(network);
    for (const cx_event *event = plan->events; event < plan->events + plan->event_count; event++) {
        double most = flow(event, event->servers);
        for (uint32_t k = 0; k < event->source_count; k++) {
            observables[at.served + event->sources[k].queue].high += most;
            observables[at.served + event->sources[k].queue].increasing &= !can_block(event);
        }
        observables[at.throughput].high += event->target_count == 0 ? most : 0;
        observables[at.loss_rate].high += can_lose(event) ? most : 0;
    }
    if (network->offered_rate > 0)
        observables[at.loss_probability].high =
            observables[at.loss_rate].high / network->offered_rate;
}

cx_status cx_network_add_observables(cx_network *network, cx_error *err)
{
    const cx_network_plan *plan = &network->plan;
    network->measures = cx_alloc(plan->event_count, sizeof *network->measures, err);
    if (!network->measures)
        return CX_NO_MEMORY;
    for (const cx_event *event = plan->events; event < plan->events + plan->event_count; event++)
        if (event->source_count == 0 && cx_event_needs_room(event))
            network->offered_rate += flow(event, 1);
    cx_observable rate = {.increasing = true};
    CX_TRY(add_queues(network, err));
    CX_TRY(add(network, "", "throughput", rate, err));
    CX_TRY(add(network, "", "loss_rate", rate, err));
    if (network->offered_rate > 0)
        CX_TRY(add(network, "", "loss_probability", rate, err));
    for (uint32_t k = 0; k < plan->event_count; k++)
        CX_TRY(add_event(network, &plan->events[k], &network->measures[k], err));
    bound_rates(network);
    return CX_OK;
}

/* The states to measure, and where observable k of state i goes: values[k * stride + i]. The loops
 * below fill a few observables at a time, since with all at once a stride that is a power of two
 * would evict each line from the cache before it was full. */
typedef struct batch {
    const cx_network *network;
    layout at;
    const int32_t *states;
    size_t count;
    double *values;
    size_t stride;
} batch;

static const int32_t *state_of(const batch *b, size_t i)
{
    return b->states + i * b->network->model.width;
}

static double *column_of(const batch *b, size_t observable)
{
    return b->values + observable * b->stride;
}

static void observe_queue(const batch *b, size_t queue)
{
    double *lengths = column_of(b, queue), *full = column_of(b, b->at.full + queue);
    int32_t capacity = b->network->plan.queues[queue].capacity;
    for (size_t i = 0; i < b->count; i++) {
        lengths[i] = state_of(b, i)[queue];
        full[i] = state_of(b, i)[queue] == capacity;
    }
}

static void observe_total(const batch *b)
{
    for (size_t i = 0; i < b->count; i++) {
        int64_t total = 0;
        for (size_t queue = 0; queue < b->network->plan.queue_count; queue++)
            total += state_of(b, i)[queue];
        column_of(b, b->at.total)[i] = (double)total;
    }
}

static void observe_event(const batch *b, const cx_event *event, cx_network_measure measure)
{
    bool loses = can_lose(event);
    for (size_t i = 0; i < b->count; i++) {
        double offered = flow(event, cx_event_busy(event, state_of(b, i)));
        bool room = cx_event_has_room(event, state_of(b, i));
        double passed = room * offered, lost = loses ? offered - passed : 0;
        for (uint32_t k = 0; k < event->source_count; k++)
            column_of(b, b->at.served + event->sources[k].queue)[i] += passed + lost;
        if (event->target_count == 0)
            column_of(b, b->at.throughput)[i] += passed;
        column_of(b, b->at.loss_rate)[i] += lost;
        if (measure.loss != ABSENT)
            column_of(b, measure.loss)[i] = event->source_count == 0 ? !room : lost;
        if (measure.throughput != ABSENT)
            column_of(b, measure.throughput)[i] = passed;
    }
}

static void observe_rates(const batch *b)
{
    const cx_network *network = b->network;
    for (size_t k = b->at.served; k <= b->at.loss_rate; k++)
        memset(column_of(b, k), 0, b->count * sizeof(double));
    for (uint32_t k = 0; k < network->plan.event_count; k++)
        observe_event(b, &network->plan.events[k], network->measures[k]);
    for (size_t i = 0; network->offered_rate > 0 && i < b->count; i++)
        column_of(b, b->at.loss_probability)[i] =
            column_of(b, b->at.loss_rate)[i] / network->offered_rate;
}

cx_status cx_network_observe(const cx_model *model, const void *states, size_t count,
                             double *values, size_t stride, cx_error *err)
{
    (void)err;
    const cx_network *network = (const cx_network *)model;
    const batch b = {network, layout_of(network), states, count, values, stride};
    for (size_t queue = 0; queue < network->plan.queue_count; queue++)
        observe_queue(&b, queue);
    observe_total(&b);
    observe_rates(&b);
    return CX_OK;
}

void cx_network_observe_one(const cx_model *model, size_t observable, const void *states,
                            size_t count, double *values, size_t stride)
{
    const cx_network *network = (const cx_network *)model;
    const batch b = {network, layout_of(network), states, count, values, stride};
    if (observable >= b.at.served)
        observe_rates(&b);
    else if (observable == b.at.total)
        observe_total(&b);
    else
        observe_queue(&b, observable < b.at.total ? observable : observable - b.at.full);
}
