/* One event of a queueing network, and what it does to a single state. A state is the length of
 * each queue. */
#ifndef CX_MODELS_NETWORK_EVENT_H
#define CX_MODELS_NETWORK_EVENT_H

#include "core/memory.h"

#include <stdbool.h>
#include <stdint.h>

typedef enum cx_route {
    CX_ROUTE_FIRST,
    CX_ROUTE_SHORTEST,
    CX_ROUTE_FORK,    /* to every target or to none */
    CX_ROUTE_NEGATIVE /* takes customers out of every target, as many as are there */
} cx_route;

/* Plain events move one customer, out of at most one queue and into at most one other. They make up
 * most networks, and kernels have short cuts for them. */
typedef enum cx_event_shape {
    CX_PLAIN_ARRIVAL,
    CX_PLAIN_DEPARTURE,
    CX_PLAIN_LOSING,
    CX_PLAIN_BLOCKING,
    CX_GENERAL_EVENT
} cx_event_shape;

/* A queue's place in an event. */
typedef struct cx_port {
    uint32_t queue;
    int32_t bar; /* a batch fits if the length is below this */
    bool both;   /* the queue is a source and a target */
} cx_port;

/* The network fills in the last group, and each port's `bar` and `both`. */
typedef struct cx_event {
    double rate; /* of each busy server */
    int32_t batch;
    cx_route route;
    bool blocks; /* with no room nothing happens; otherwise the batch is lost */
    uint32_t source_count, target_count;
    cx_port *sources, *targets; /* one allocation; neither list repeats a queue */
    char *name;                 /* or NULL */

    cx_event_shape shape;
    cx_port source, target; /* the first of each list, to save a kernel a load */
    int32_t servers;        /* the fewest of any source, or 1 */
    uint32_t first_move;    /* server k's turn is move first_move + k */
    /* Among the live events, a line is a run of one shape in which each feeds the source of the one
     * before. Its first event has its length, and the most servers of any in it. */
    uint32_t line_length;
    int32_t line_servers;
} cx_event;

/* Whether customers need room in a target. */
static inline bool cx_event_needs_room(const cx_event *event)
{
    return event->target_count > 0 && event->route != CX_ROUTE_NEGATIVE;
}

/* How many servers are at work; none unless every source holds a batch. */
static inline int32_t cx_event_busy(const cx_event *event, const int32_t *lengths)
{
    int32_t least = INT32_MAX;
    for (uint32_t k = 0; k < event->source_count; k++)
        least = CX_MIN(least, lengths[event->sources[k].queue]);
    return (least >= event->batch) * CX_MIN(least, event->servers);
}

/* A target's length once the batch has left its sources. */
static inline int32_t cx_event_length_met(const cx_event *event, const cx_port *target,
                                          const int32_t *lengths)
{
    return lengths[target->queue] - (target->both ? event->batch : 0);
}

/* Whether a batch would find room. No branch depends on the lengths, which are random. */
static inline bool cx_event_has_room(const cx_event *event, const int32_t *lengths)
{
    if (!cx_event_needs_room(event))
        return true;
    uint32_t open = 0;
    for (uint32_t k = 0; k < event->target_count; k++)
        open += cx_event_length_met(event, &event->targets[k], lengths) < event->targets[k].bar;
    return open >= (event->route == CX_ROUTE_FORK ? event->target_count : 1);
}

/* Gives one server, counted from 0, its turn. */
void cx_event_fire(const cx_event *event, int32_t server, int32_t *lengths);

/* NULL if the event is sure to keep the order in which states are compared queue by queue.
 * Otherwise what it does that may break the order, such as "joins queues". */
const char *cx_event_disorder(const cx_event *event);

#endif
