#include "models/network/closing.h"

#include "core/memory.h"
#include "models/forest.h"
#include "models/network/boxes.h"
#include "models/network/envelope.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TRIAL_LANES = 4, CHEAP_TRIAL_STEPS = 1 << 18 };

/* The search's budget in steps: some for each place and queue, within limits. */
#define SEARCH_STEPS_A_PLACE 256.0
#define LEAST_SEARCH_STEPS 1e6
#define MOST_SEARCH_COST 5e8 /* rough nanoseconds */

static uint32_t gcd(uint32_t a, uint32_t b)
{
    return b == 0 ? a : gcd(b, a % b);
}

/* Whether customers only pass from one queue to another. */
static bool only_passes(const cx_event *event)
{
    return event->source_count == 1 && cx_event_needs_room(event) && event->route != CX_ROUTE_FORK;
}

/* For each queue: what all changes of its length are multiples of, its part of the network, and for
 * the first of each part, whether its population can change other than by loss. */
static void find_conserved(const cx_network *network, uint32_t *unit, uint32_t *part,
                           uint32_t *open)
{
    cx_forest_reset(part, network->plan.queue_count);
    const cx_event *end = network->live + network->live_count;
    for (const cx_event *event = network->live; event < end; event++) {
        for (uint32_t k = 0; k < event->source_count + event->target_count; k++) {
            uint32_t queue = event->sources[k].queue;
            bool any_number = k >= event->source_count && event->route == CX_ROUTE_NEGATIVE;
            unit[queue] = gcd(unit[queue], any_number ? 1 : (uint32_t)event->batch);
            cx_forest_join(part, queue, event->sources[0].queue);
        }
    }
    cx_forest_flatten(part, network->plan.queue_count);
    for (const cx_event *event = network->live; event < end; event++)
        open[part[event->sources[0].queue]] |= !only_passes(event);
}

static cx_status refuse_queue(const char *name, uint32_t unit, bool open, cx_error *err)
{
    if (unit == 1 && open)
        return CX_OK;
    cx_error_set(err, CX_BAD_INPUT,
                 "the network has several closed classes, so its stationary distribution is not "
                 "unique: ");
    if (unit == 0)
        cx_error_append(err, "no event with a positive rate changes queue '%s'", name);
    else if (unit > 1)
        cx_error_append(err, "the length of queue '%s' changes only by multiples of %u", name,
                        unit);
    else
        cx_error_append(err,
                        "no event brings customers to, or takes them from, queue '%s' and "
                        "those linked to it",
                        name);
    return CX_BAD_INPUT;
}

cx_status cx_network_refuse_conserved(const cx_network *network, cx_error *err)
{
    size_t queues = network->plan.queue_count;
    uint32_t *unit = cx_alloc(3 * queues, sizeof *unit, err);
    if (!unit)
        return CX_NO_MEMORY;
    uint32_t *part = unit + queues, *open = part + queues;
    find_conserved(network, unit, part, open);
    cx_status status = CX_OK;
    for (size_t queue = 0; queue < queues && status == CX_OK; queue++)
        status =
            refuse_queue(network->plan.queues[queue].name, unit[queue], open[part[queue]], err);
    free(unit);
    return status;
}

/* Space for a box and a copy of it. */
typedef struct bench {
    const cx_network *network;
    cx_box_scratch scratch;
    int32_t *box, *copy;
    size_t bytes; /* of a box */
} bench;

static cx_status bench_open(const cx_network *network, bench *out, cx_error *err)
{
    size_t numbers = (size_t)2 * network->plan.queue_count;
    *out = (bench){network, .box = cx_alloc(2 * numbers, sizeof(int32_t), err),
                   .bytes = numbers * sizeof(int32_t)};
    if (!out->box)
        return CX_NO_MEMORY;
    out->copy = out->box + numbers;
    return cx_box_scratch_init(network, &out->scratch, err);
}

static void bench_close(bench *b)
{
    cx_box_scratch_release(&b->scratch);
    free(b->box);
}

static void describe_box(const cx_network *network, const int32_t *box, cx_closing *out)
{
    for (uint32_t queue = 0; queue < network->plan.queue_count; queue++, box += 2) {
        if (box[1] - box[0] > out->high - out->low) {
            out->queue = queue;
            out->low = box[0];
            out->high = box[1];
        }
    }
    out->closes = out->low == out->high;
}

/* The steps that one replica's box takes to close, or `limit`. */
static uint64_t try_replica(const bench *b, uint64_t replica, uint64_t limit)
{
    cx_mover mover = cx_mover_of(&(cx_source){.key = cx_key_of_pilot()}, replica);
    cx_box_run run = {b->network, &b->scratch, &mover, b->box, 1, .to = CX_TRIAL_START};
    cx_box_fill(b->network, b->box);
    uint64_t done = 0;
    while (done < limit && cx_box_width(b->network, b->box) > 0) {
        done = CX_MIN(done + done / 8 + 1, limit);
        run.from = run.to;
        run.to = CX_TRIAL_START - done;
        run.jump = cx_moves_jump(&b->network->moves, run.from);
        cx_boxes_run_plainly(&run);
    }
    return done;
}

cx_status cx_network_try_closing(const cx_network *network, uint64_t limit, cx_closing *out,
                                 cx_error *err)
{
    bench b;
    cx_status status = bench_open(network, &b, err);
    *out = (cx_closing){0};
    if (status == CX_OK) {
        out->steps = try_replica(&b, 0, limit);
        describe_box(network, b.box, out);
    }
    for (int replica = 1; out->closes && replica < TRIAL_LANES; replica++) {
        uint64_t steps = out->steps < CHEAP_TRIAL_STEPS ? try_replica(&b, replica, limit) : 0;
        out->steps = CX_MAX(out->steps, steps);
    }
    bench_close(&b);
    return status;
}

/* The queue that the event can empty, one customer at a time, once the queues marked in `emptied`
 * can be; or -1. */
static long emptied_by(const cx_event *event, const int32_t *emptied)
{
    if (event->route == CX_ROUTE_NEGATIVE && event->source_count == 0)
        return event->target_count == 1 ? (long)event->target.queue : -1;
    if (event->source_count != 1 || event->batch != 1)
        return -1;
    for (uint32_t k = 0; cx_event_needs_room(event) && k < event->target_count; k++)
        if (!emptied[event->targets[k].queue])
            return -1;
    return event->source.queue;
}

/* Whether every queue has a way out. That settles most networks, whatever their size. */
static bool drains(const cx_network *network, int32_t *emptied)
{
    uint32_t count = 0, before;
    do {
        before = count;
        for (uint32_t k = network->live_count; k-- > 0;) {
            long queue = emptied_by(&network->live[k], emptied);
            if (queue >= 0 && !emptied[queue]) {
                emptied[queue] = 1;
                count++;
            }
        }
    } while (count > before && count < network->plan.queue_count);
    return count == network->plan.queue_count;
}

static uint64_t width_at_ports(const cx_event *event, const int32_t *box)
{
    uint64_t width = 0;
    for (uint32_t k = 0; k < event->source_count + event->target_count; k++) {
        const int32_t *range = box + (size_t)2 * event->sources[k].queue;
        width += (uint64_t)(range[1] - range[0]);
    }
    return width;
}

/* Runs events at random, each in bursts and some hardly at all, so that queues fill and drain as
 * they never would by chance. Keeps the narrowest box in `copy`. Returns the steps taken. */
static uint64_t wander(const bench *b, cx_pcg *stream, uint64_t steps, uint64_t *narrowest)
{
    const cx_network *network = b->network;
    uint64_t mood = cx_pcg_next(stream), done = 0, width = *narrowest;
    int burst_bits = (int)cx_word_below(cx_pcg_next(stream), ilogb(network->most_capacity) + 3);
    memcpy(b->box, b->copy, b->bytes);
    for (; done < steps && width > 0; done++) {
        const cx_event *event =
            &network->live[cx_word_below(cx_pcg_next(stream), network->live_count)];
        /* A mood bans arrivals, or exits, or a quarter of the events, or nothing. */
        uint64_t whim = cx_mix(mood + event->first_move) % 4;
        bool banned[] = {event->source_count == 0, event->target_count == 0, whim == 0, false};
        if (banned[mood % 4])
            continue;
        uint64_t burst = 1 + cx_word_below(cx_pcg_next(stream), UINT64_C(1) << burst_bits);
        uint64_t before = width_at_ports(event, b->box);
        for (; burst > 0 && done < steps; burst--, done++)
            cx_box_step(network, &b->scratch, event->first_move, b->box);
        if (width_at_ports(event, b->box) < before)
            width = cx_box_width(network, b->box);
        if (width < *narrowest) {
            *narrowest = width;
            memcpy(b->copy, b->box, b->bytes);
        }
    }
    return done;
}

static void search(const bench *b, cx_closing *out)
{
    const cx_network *network = b->network;
    cx_box_fill(network, b->copy);
    uint64_t narrowest = cx_box_width(network, b->copy);
    double wanted = SEARCH_STEPS_A_PLACE * (double)narrowest * network->live_count;
    double affordable = MOST_SEARCH_COST / (2 * cx_network_plain_step_cost(network));
    uint64_t budget = (uint64_t)CX_MIN(CX_MAX(wanted, LEAST_SEARCH_STEPS), affordable);
    cx_pcg stream = cx_pcg_of_key(cx_key_of_pilot());
    for (uint64_t done = 0; done < budget && narrowest > 0;)
        done += wander(b, &stream, 1 + (budget >> (4 + cx_pcg_next(&stream) % 6)), &narrowest);
    describe_box(network, b->copy, out);
    out->thorough = wanted <= affordable;
}

cx_status cx_network_search_closing(const cx_network *network, cx_closing *out, cx_error *err)
{
    bench b;
    cx_status status = bench_open(network, &b, err);
    *out = (cx_closing){.closes = status == CX_OK && drains(network, b.box)};
    if (status == CX_OK && !out->closes)
        search(&b, out);
    bench_close(&b);
    return status;
}

double cx_network_crossing_steps(const cx_network *network)
{
    double slowest = INFINITY, squares = 0;
    for (uint32_t k = 0; k < network->live_count; k++)
        slowest = CX_MIN(slowest, network->live[k].rate);
    for (uint32_t queue = 0; queue < network->plan.queue_count; queue++) {
        double values = network->plan.queues[queue].capacity + 1.0;
        squares += values * values;
    }
    return squares * (network->total_rate / slowest);
}
