#include "models/network/event.h"

#include "core/memory.h"

/* The target that takes the batch, any target if a fork has room, or NULL. */
static const cx_port *choose_target(const cx_event *event, const int32_t *lengths)
{
    const cx_port *best = NULL;
    int32_t shortest = INT32_MAX;
    for (uint32_t k = 0; k < event->target_count; k++) {
        const cx_port *port = &event->targets[k];
        int32_t length = cx_event_length_met(event, port, lengths);
        if (length >= port->bar) {
            if (event->route == CX_ROUTE_FORK)
                return NULL;
        } else if (event->route == CX_ROUTE_FIRST) {
            return port;
        } else if (length < shortest) {
            shortest = length;
            best = port;
        }
    }
    return best;
}

static void add(const cx_port *ports, uint32_t count, int32_t change, int32_t *lengths)
{
    for (uint32_t k = 0; k < count; k++)
        lengths[ports[k].queue] = CX_MAX(lengths[ports[k].queue] + change, 0);
}

void cx_event_fire(const cx_event *event, int32_t server, int32_t *lengths)
{
    if (server >= cx_event_busy(event, lengths))
        return;
    bool needs_room = cx_event_needs_room(event);
    const cx_port *target = needs_room ? choose_target(event, lengths) : NULL;
    if (needs_room && !target && event->blocks)
        return;
    add(event->sources, event->source_count, -event->batch, lengths);
    if (!needs_room)
        add(event->targets, event->target_count, -event->batch, lengths);
    else if (target && event->route == CX_ROUTE_FORK)
        add(event->targets, event->target_count, event->batch, lengths);
    else if (target)
        add(target, 1, event->batch, lengths);
}

/* One customer routed by `first` or `shortest` keeps the order, with loss and with blocking: where
 * the emptier network picks a queue that is equally long in both, its rivals are no shorter in the
 * fuller one, which therefore picks it too. */
const char *cx_event_disorder(const cx_event *event)
{
    if (event->source_count > 1)
        return "joins queues";
    if (event->route == CX_ROUTE_NEGATIVE)
        return event->source_count > 0 ? "sends a negative customer from a queue" : NULL;
    if (event->batch > 1)
        return "moves a batch";
    return event->route == CX_ROUTE_FORK && event->target_count > 1 ? "forks" : NULL;
}
