#include "models/network/network.h"

#include "core/memory.h"
#include "models/network/listing.h"
#include "models/network/methods.h"
#include "models/network/observables.h"

#include <stdio.h>
#include <stdlib.h>

void cx_network_plan_release(cx_network_plan *plan)
{
    for (uint32_t k = 0; k < plan->queue_count; k++)
        free(plan->queues[k].name);
    for (uint32_t k = 0; k < plan->event_count; k++) {
        free(plan->events[k].name);
        free(plan->events[k].sources);
    }
    free(plan->queues);
    free(plan->events);
    free(plan->class_state);
    *plan = (cx_network_plan){0};
}

const char *cx_network_event_label(const cx_network *network, const cx_event *event,
                                   char buffer[CX_EVENT_LABEL_SIZE])
{
    if (event->name)
        return event->name;
    snprintf(buffer, CX_EVENT_LABEL_SIZE, "event%u", (unsigned)(event - network->plan.events));
    return buffer;
}

static void release(cx_model *model)
{
    cx_network *network = (cx_network *)model;
    cx_network_plan_release(&network->plan);
    cx_moves_release(&network->moves);
    free(network->live);
    free(network->live_of_move);
    free(network->measures);
}

static const cx_model_ops ops = {
    .free = release,
    .observe = cx_network_observe,
    .observe_one = cx_network_observe_one,
    .coupling = cx_network_coupling,
    .truth = cx_network_truth,
};

static cx_event_shape shape_of(const cx_event *event)
{
    if (event->batch > 1 || event->source_count > 1 || event->target_count > 1 ||
        event->route == CX_ROUTE_NEGATIVE || event->source.both)
        return CX_GENERAL_EVENT;
    if (event->source_count == 0)
        return CX_PLAIN_ARRIVAL;
    if (event->target_count == 0)
        return CX_PLAIN_DEPARTURE;
    return event->blocks ? CX_PLAIN_BLOCKING : CX_PLAIN_LOSING;
}

static void complete_event(const cx_queue *queues, cx_event *event)
{
    for (uint32_t k = 0; k < event->source_count + event->target_count; k++)
        event->sources[k].bar = queues[event->sources[k].queue].capacity - event->batch + 1;
    event->servers = event->source_count > 0 ? INT32_MAX : 1;
    for (cx_port *source = event->sources; source < event->targets; source++) {
        const cx_queue *queue = &queues[source->queue];
        event->servers = CX_MIN(event->servers, CX_MIN(queue->servers, queue->capacity));
        for (uint32_t k = 0; k < event->target_count; k++)
            if (event->targets[k].queue == source->queue)
                event->targets[k].both = source->both = true;
    }
    event->source = event->source_count > 0 ? event->sources[0] : (cx_port){0};
    event->target = event->target_count > 0 ? event->targets[0] : (cx_port){0};
    event->shape = shape_of(event);
}

/* Arrivals come first and exits last, so that an antithetic replica tends to see the opposite. */
enum { ARRIVAL, TRANSFER, EXIT, STAGES };

static int stage_of(const cx_event *event)
{
    return !cx_event_needs_room(event) ? EXIT : event->source_count > 0 ? TRANSFER : ARRIVAL;
}

/* Returns how many there are. */
static uint64_t number_moves(cx_network *network)
{
    const cx_network_plan *plan = &network->plan;
    uint64_t moves = 0;
    for (int stage = 0; stage < STAGES; stage++) {
        for (cx_event *event = plan->events; event < plan->events + plan->event_count; event++) {
            if (event->rate == 0 || stage_of(event) != stage)
                continue;
            event->first_move = (uint32_t)moves;
            moves += (uint64_t)event->servers;
            network->total_rate += event->rate * event->servers;
        }
    }
    return moves;
}

/* Moves an event that feeds live[at - 1] in the same way to live[at], if there is one further on.
 */
static bool extend_line(cx_network *network, uint32_t at)
{
    cx_event *live = network->live, last = live[at - 1];
    if (last.shape != CX_PLAIN_LOSING && last.shape != CX_PLAIN_BLOCKING)
        return false;
    for (uint32_t k = at; k < network->live_count; k++) {
        cx_event feeder = live[k];
        if (feeder.shape == last.shape && feeder.target.queue == last.source.queue) {
            live[k] = live[at];
            live[at] = feeder;
            return true;
        }
    }
    return false;
}

/* Lines run upstream, so they come out longest if the events are taken from the last. Only tile
 * kernels use them. */
static void list_live(cx_network *network, bool tiled)
{
    for (uint32_t k = network->plan.event_count; k-- > 0;)
        if (network->plan.events[k].rate > 0)
            network->live[network->live_count++] = network->plan.events[k];
    for (uint32_t at = 0; at < network->live_count;) {
        cx_event *first = &network->live[at];
        do {
            first->line_length++;
            first->line_servers = CX_MAX(first->line_servers, network->live[at].servers);
        } while (++at < network->live_count && tiled && extend_line(network, at));
    }
}

static cx_status list_moves(cx_network *network, cx_error *err)
{
    network->live = cx_alloc(network->plan.event_count, sizeof *network->live, err);
    if (!network->live)
        return CX_NO_MEMORY;
    uint64_t count = number_moves(network);
    list_live(network, count <= CX_FEW_MOVES);
    if (count > CX_MOST_MOVES)
        return cx_fail(err, CX_BAD_INPUT,
                       "the events have %.0f servers in all, and the limit is %d", (double)count,
                       CX_MOST_MOVES);
    network->live_of_move = cx_alloc(count, sizeof *network->live_of_move, err);
    double *rates = network->live_of_move ? cx_alloc(count, sizeof *rates, err) : NULL;
    if (!rates)
        return CX_NO_MEMORY;
    for (uint32_t k = 0; k < network->live_count; k++) {
        const cx_event *event = &network->live[k];
        for (int32_t server = 0; server < event->servers; server++) {
            network->live_of_move[event->first_move + server] = k;
            rates[event->first_move + server] = event->rate;
        }
    }
    cx_status status = cx_moves_init(rates, (uint32_t)count, &network->moves, err);
    free(rates);
    return status;
}

static cx_status describe_queues(cx_network *network, cx_error *err)
{
    cx_model *model = &network->model;
    model->labels = cx_alloc(model->width, sizeof *model->labels, err);
    if (!model->labels)
        return CX_NO_MEMORY;
    model->label_count = model->width;
    for (size_t k = 0; k < model->width; k++) {
        const cx_queue *queue = &network->plan.queues[k];
        network->most_capacity = CX_MAX(network->most_capacity, queue->capacity);
        model->labels[k] = cx_format(err, "%s", queue->name);
        if (!model->labels[k])
            return CX_NO_MEMORY;
    }
    model->value_high = network->most_capacity;
    return CX_OK;
}

static cx_status build(cx_network *network, cx_error *err)
{
    const cx_network_plan *plan = &network->plan;
    for (cx_event *event = plan->events; event < plan->events + plan->event_count; event++) {
        complete_event(plan->queues, event);
        network->most_ports =
            CX_MAX(network->most_ports, event->source_count + event->target_count);
        if (!network->not_monotone && event->rate > 0 && cx_event_disorder(event))
            network->not_monotone = event;
    }
    CX_TRY(describe_queues(network, err));
    CX_TRY(list_moves(network, err));
    CX_TRY(cx_network_add_observables(network, err));
    return cx_network_list_methods(network, err);
}

cx_status cx_network_new(cx_network_plan *plan, cx_model **out, cx_error *err)
{
    cx_network *network = cx_alloc(1, sizeof *network, err);
    if (!network) {
        cx_network_plan_release(plan);
        return CX_NO_MEMORY;
    }
    network->model = (cx_model){.ops = &ops,
                                .type = "network",
                                .time_unit = "steps",
                                .element = CX_INT32,
                                .width = plan->queue_count};
    network->plan = *plan;
    *plan = (cx_network_plan){0};
    cx_status status = build(network, err);
    if (status == CX_OK)
        *out = &network->model;
    else
        cx_model_free(&network->model);
    return status;
}
