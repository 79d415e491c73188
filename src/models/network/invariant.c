/* Gaussian elimination on the changes that events can make, modulo a prime. If they do not span the
 * space, some weighted sum keeps its remainder, and one customer in the right queue alters that. */
#include "models/network/invariant.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

#define PRIME UINT64_C(2147483647) /* above every batch */

enum { MOST_QUEUES = 1024 };

typedef struct span {
    size_t queues;
    uint32_t *basis;  /* row k is all zeros, or has its first entry that is not at k */
    uint32_t *change; /* the one being put together; zeros between uses */
} span;

static void shift(const span *s, const cx_port *ports, uint32_t count, int32_t amount)
{
    for (uint32_t k = 0; k < count; k++) {
        uint32_t *entry = &s->change[ports[k].queue];
        *entry = (uint32_t)((*entry + (uint64_t)((int64_t)PRIME + amount)) % PRIME);
    }
}

static void take_in_change(const span *s)
{
    uint32_t *change = s->change;
    for (size_t lead = 0; lead < s->queues; lead++) {
        if (change[lead] == 0)
            continue;
        uint32_t *row = s->basis + lead * s->queues;
        if (row[lead] == 0)
            memcpy(row, change, s->queues * sizeof *row);
        uint64_t scale = row[lead], multiple = PRIME - change[lead];
        for (size_t k = lead; k < s->queues; k++)
            change[k] = (uint32_t)((scale * change[k] + multiple * row[k]) % PRIME);
    }
}

/* A batch leaves the event's sources, and one enters each of these targets. */
static void take_in_move(const span *s, const cx_event *event, const cx_port *targets,
                         uint32_t count)
{
    shift(s, event->sources, event->source_count, -event->batch);
    shift(s, targets, count, event->batch);
    take_in_change(s);
}

static void take_in_event(const span *s, const cx_event *event)
{
    if (!cx_event_needs_room(event) || !event->blocks)
        take_in_move(s, event, NULL, 0);
    if (event->route == CX_ROUTE_FORK) {
        take_in_move(s, event, event->targets, event->target_count);
        return;
    }
    /* With the move above, these also span whatever a negative customer takes. */
    for (uint32_t k = 0; k < event->target_count; k++)
        take_in_move(s, event, &event->targets[k], 1);
}

cx_status cx_network_refuse_invariant(const cx_network *network, cx_error *err)
{
    size_t queues = network->plan.queue_count, queue = 0;
    if (queues > MOST_QUEUES)
        return CX_OK;
    span s = {queues, .basis = cx_alloc((queues + 1) * queues, sizeof *s.basis, err)};
    if (!s.basis)
        return CX_NO_MEMORY;
    s.change = s.basis + queues * queues;
    for (uint32_t k = 0; k < network->live_count; k++)
        take_in_event(&s, &network->live[k]);
    while (queue < queues && s.basis[queue * queues + queue] != 0)
        queue++;
    free(s.basis);
    if (queue == queues)
        return CX_OK;
    return cx_fail(err, CX_BAD_INPUT,
                   "the network has several closed classes, so its stationary distribution is not "
                   "unique: no event changes a certain weighted sum of the lengths of queue '%s' "
                   "and others, as when a join undoes a fork",
                   network->plan.queues[queue].name);
}
