/* What an event does to a box of states: a range of lengths for each queue.
 *
 * The new box is the least that holds the image of every state of the old one: the envelope of
 * Busic, Gaujal and Vincent (2008). So a box inside another stays inside it, a single state follows
 * the network, and under a monotone event the two corners are themselves paths.
 *
 * Include lanes.h and define BOX_STRIDE first. Queue q's range is from box[2q * BOX_STRIDE] to
 * box[(2q + 1) * BOX_STRIDE]. Only the lanes in a function's mask change. */
#ifndef CX_MODELS_NETWORK_BOX_STEP_H
#define CX_MODELS_NETWORK_BOX_STEP_H

#include "models/network/event.h"

#include <stddef.h>

typedef struct range {
    lanes low, high;
} range;

LANE_INLINE range range_of(const lanes *box, cx_port port)
{
    const lanes *low = box + (size_t)2 * BOX_STRIDE * port.queue;
    return (range){low[0], low[BOX_STRIDE]};
}

LANE_INLINE void set_range(lanes *box, cx_port port, range lengths)
{
    lanes *low = box + (size_t)2 * BOX_STRIDE * port.queue;
    low[0] = lengths.low;
    low[BOX_STRIDE] = lengths.high;
}

/* One corner under a plain event. A server works if its source is longer than `idle`. */
LANE_INLINE void step_corner(cx_event_shape shape, lane_mask turn, lanes idle, lanes bar,
                             lanes *source, lanes *target)
{
    if (shape != CX_PLAIN_ARRIVAL)
        turn = less_where(turn, idle, *source);
    lane_mask enters = shape == CX_PLAIN_DEPARTURE ? turn : less_where(turn, *target, bar);
    if (shape != CX_PLAIN_ARRIVAL)
        *source = one_less(shape == CX_PLAIN_BLOCKING ? enters : turn, *source);
    if (shape != CX_PLAIN_DEPARTURE)
        *target = one_more(enters, *target);
}

/* Whether something holds for some state of the box, and for all. */
typedef struct verdict {
    lane_mask possible, sure;
} verdict;

/* A target takes the batch if its length is below a bar, which depends on the other queues and so
 * has a range too. `sent` says whether a batch comes at all. */
LANE_INLINE void receive(lanes *box, cx_port port, verdict sent, range bar, lanes batch)
{
    range old = range_of(box, port);
    lanes raised_low = plus(old.low, batch);
    raised_low = choose(less(old.high, bar.low), raised_low, least(raised_low, bar.low));
    lanes longest_taker = least(old.high, minus(bar.high, amount(1)));
    lanes raised_high = most(old.high, plus(longest_taker, batch));
    set_range(box, port,
              (range){choose(less_where(sent.sure, old.low, bar.low), raised_low, old.low),
                      choose(less_where(sent.possible, old.low, bar.high), raised_high, old.high)});
}

/* A queue that is also a source has been cut down to the states in which the event fires. */
LANE_INLINE verdict sent_to(cx_port port, verdict fires)
{
    return (verdict){fires.possible, port.both ? fires.possible : fires.sure};
}

LANE_INLINE verdict has_room(const lanes *box, cx_port port)
{
    range lengths = range_of(box, port);
    return (verdict){less(lengths.low, level(port.bar)), less(lengths.high, level(port.bar))};
}

/* Each route returns whether the batch finds room. */
LANE_INLINE verdict route_first(const cx_event *event, lanes *box, verdict fires, lanes batch)
{
    verdict placed = {NO_LANES, NO_LANES};
    for (uint32_t k = 0; k < event->target_count; k++) {
        cx_port port = event->targets[k];
        verdict room = has_room(box, port), sent = sent_to(port, fires);
        sent = (verdict){sent.possible & ~placed.sure, sent.sure & ~placed.possible};
        receive(box, port, sent, (range){level(port.bar), level(port.bar)}, batch);
        placed = (verdict){placed.possible | room.possible, placed.sure | room.sure};
    }
    return placed;
}

/* Lowers a bar to a rival's length plus `lead`, where the rival has room. */
LANE_INLINE range undercut(range bar, const lanes *box, cx_port rival, int32_t lead)
{
    range lengths = range_of(box, rival);
    verdict room = has_room(box, rival);
    return (range){choose(room.possible, least(bar.low, plus(lengths.low, amount(lead))), bar.low),
                   choose(room.sure, least(bar.high, plus(lengths.high, amount(lead))), bar.high)};
}

/* A target must be shorter than its earlier rivals, and no longer than its later ones. */
LANE_INLINE verdict route_shortest(const cx_event *event, lanes *box, verdict fires, lanes batch,
                                   range *later)
{
    range earlier = {level(LONGEST_IN_LANE), level(LONGEST_IN_LANE)}, bar = earlier;
    for (uint32_t k = event->target_count; k-- > 0;) {
        later[k] = bar;
        bar = undercut(bar, box, event->targets[k], 1);
    }
    verdict placed = {NO_LANES, NO_LANES};
    for (uint32_t k = 0; k < event->target_count; k++) {
        cx_port port = event->targets[k];
        verdict room = has_room(box, port);
        bar = (range){least(level(port.bar), least(earlier.low, later[k].low)),
                      least(level(port.bar), least(earlier.high, later[k].high))};
        earlier = undercut(earlier, box, port, 0);
        receive(box, port, sent_to(port, fires), bar, batch);
        placed = (verdict){placed.possible | room.possible, placed.sure | room.sure};
    }
    return placed;
}

/* Counts, up to two, the queues of which something is in doubt. */
typedef struct doubts {
    lane_mask one, two;
} doubts;

LANE_INLINE doubts add_doubt(doubts count, lane_mask doubtful)
{
    return (doubts){count.one | doubtful, count.two | (count.one & doubtful)};
}

LANE_INLINE lane_mask others_in_doubt(doubts count, lane_mask doubtful)
{
    return count.two | (count.one & ~doubtful);
}

LANE_INLINE verdict route_fork(const cx_event *event, lanes *box, verdict fires, lanes batch)
{
    lane_mask possible = ~NO_LANES;
    doubts full = {NO_LANES, NO_LANES};
    for (uint32_t k = 0; k < event->target_count; k++) {
        verdict room = has_room(box, event->targets[k]);
        possible &= room.possible;
        full = add_doubt(full, ~room.sure);
    }
    for (uint32_t k = 0; k < event->target_count; k++) {
        cx_port port = event->targets[k];
        verdict sent = sent_to(port, fires);
        sent.possible &= possible;
        sent.sure &= ~others_in_doubt(full, ~has_room(box, port).sure);
        receive(box, port, sent, (range){level(port.bar), level(port.bar)}, batch);
    }
    return (verdict){possible, ~full.one};
}

LANE_INLINE void route_negative(const cx_event *event, lanes *box, verdict fires, lanes batch)
{
    lanes floor = level(event->batch);
    for (uint32_t k = 0; k < event->target_count; k++) {
        cx_port port = event->targets[k];
        verdict sent = sent_to(port, fires);
        range old = range_of(box, port);
        set_range(box, port,
                  (range){choose(sent.possible, minus(most(old.low, floor), batch), old.low),
                          choose(sent.sure, minus(most(old.high, floor), batch), old.high)});
    }
}

LANE_INLINE verdict route(const cx_event *event, lanes *box, verdict fires, range *scratch)
{
    lanes batch = amount(event->batch);
    if (!cx_event_needs_room(event)) {
        route_negative(event, box, fires, batch);
        return (verdict){~NO_LANES, ~NO_LANES};
    }
    if (event->route == CX_ROUTE_SHORTEST)
        return route_shortest(event, box, fires, batch, scratch);
    if (event->route == CX_ROUTE_FORK)
        return route_fork(event, box, fires, batch);
    return route_first(event, box, fires, batch);
}

/* Any event. It follows the part of the box in which every source is longer than `idle`, and then
 * takes in the states that were blocked, and those that did not fire. `scratch` has room for a
 * range for each port. */
static inline void step_box(const cx_event *event, lanes *box, lane_mask turn, lanes idle,
                            range *scratch)
{
    idle = most(idle, level(event->batch - 1));
    lanes needed = plus(idle, amount(1)), batch = amount(event->batch);
    doubts short_of = {NO_LANES, NO_LANES};
    for (uint32_t k = 0; k < event->source_count; k++) {
        scratch[k] = range_of(box, event->sources[k]);
        turn = less_where(turn, idle, scratch[k].high);
        short_of = add_doubt(short_of, less(scratch[k].low, needed));
    }
    for (uint32_t k = 0; k < event->source_count; k++) {
        range old = scratch[k];
        set_range(box, event->sources[k],
                  (range){choose(turn, minus(most(old.low, needed), batch), old.low),
                          choose(turn, minus(old.high, batch), old.high)});
    }
    verdict fires = {turn, turn & ~short_of.one};
    verdict room = route(event, box, fires, scratch + event->source_count);
    for (uint32_t k = 0; k < event->source_count; k++) {
        cx_port port = event->sources[k];
        range old = scratch[k], now = range_of(box, port);
        if (event->blocks) {
            /* A fork back into its source leaves that as it was, blocked or not. */
            lane_mask leaves = port.both && event->route == CX_ROUTE_FORK ? NO_LANES : ~NO_LANES;
            now.low = choose(turn & ~(leaves & room.possible), most(old.low, needed), now.low);
            now.high = choose(turn & ~(leaves & room.sure), old.high, now.high);
        }
        lane_mask waits = turn & short_of.one;
        lanes waiting = choose(others_in_doubt(short_of, less(old.low, needed)), old.high, idle);
        set_range(box, port,
                  (range){choose(waits, least(now.low, old.low), now.low),
                          choose(waits, most(now.high, waiting), now.high)});
    }
}

#endif
