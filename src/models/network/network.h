/* A Markovian network of finite queues. Its states are listed only where they are few. */
#ifndef CX_MODELS_NETWORK_NETWORK_H
#define CX_MODELS_NETWORK_NETWORK_H

#include "core/model.h"
#include "models/network/event.h"
#include "models/network/moves.h"

enum { CX_MOST_CAPACITY = 1000000000, CX_MOST_MOVES = 1 << 22 };

typedef struct cx_queue {
    char *name;
    int32_t capacity; /* with the customers in service; at least 1 */
    int32_t servers;  /* at least 1 */
} cx_queue;

/* Start from {0}. It owns its members. Names are distinct, no batch exceeds the capacity of a queue
 * of its event, and some rate is positive. */
typedef struct cx_network_plan {
    cx_queue *queues;
    uint32_t queue_count;
    cx_event *events;
    uint32_t event_count;
    int32_t *class_state; /* NULL, or a state of the closed class to sample */
    uint64_t patience;    /* steps after which an open envelope counts as stalled; 0 to choose */
} cx_network_plan;

void cx_network_plan_release(cx_network_plan *plan);

typedef struct cx_network_measure cx_network_measure;

typedef struct cx_network {
    cx_model model;
    cx_network_plan plan;

    cx_event *live; /* copies of the events whose rate is positive */
    uint32_t live_count;
    cx_moves moves;
    uint32_t *live_of_move;
    double total_rate;

    int32_t most_capacity;
    uint32_t most_ports;          /* of an event */
    const cx_event *not_monotone; /* NULL, or an event of the plan that may break the order */
    uint64_t envelope_steps; /* if small and not monotone: that closed its envelope, or else 0 */
    cx_network_measure *measures; /* which observables each event of the plan feeds */
    double offered_rate;          /* of customers from outside */
} cx_network;

/* Takes over what `plan` owns, also on failure. */
cx_status cx_network_new(cx_network_plan *plan, cx_model **out, cx_error *err);

/* For messages: the event's name, or else "event" and its number. */
enum { CX_EVENT_LABEL_SIZE = 24 };
const char *cx_network_event_label(const cx_network *network, const cx_event *event,
                                   char buffer[CX_EVENT_LABEL_SIZE]);

#endif
