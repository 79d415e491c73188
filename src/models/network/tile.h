/* The body of the tile kernels; define CX_LANE_BITS first. A step offers each event in turn to all
 * lanes, and the lanes that drew it take it. That costs a few instructions an event for a whole
 * vector of replicas, and needs no gather or scatter. */
#ifndef CX_MODELS_NETWORK_TILE_H
#define CX_MODELS_NETWORK_TILE_H

#include "core/memory.h"
#include "models/network/boxes.h"
#include "models/network/lanes.h"

#define BOX_STRIDE CX_TILE_VECTORS
#include "models/network/box_step.h"

#define EACH_VECTOR(v, count) _Pragma("GCC unroll 4") for (size_t v = 0; v < (count); v++)

/* Which lanes drew the event, and the level at which the server they drew is idle. */
typedef struct turns {
    lane_mask lanes;
    lanes idle;
} turns;

LANE_INLINE turns turns_of(lanes moves, lanes first_move, lanes servers, bool one_server)
{
    if (one_server)
        return (turns){equal(moves, first_move), level(0)};
    lanes server = plus(minus(moves, first_move), level(0));
    return (turns){less(server, servers), server};
}

/* One server that loses what does not fit needs no comparisons, which are the slowest part: a sum
 * that saturates stops at the level of zero. */
LANE_INLINE void serve(cx_event_shape shape, bool one_server, turns turn, lanes bar, lanes *source,
                       lanes *target)
{
#if VECTOR_BYTES >= 32
    if (shape == CX_PLAIN_LOSING && one_server) {
        lanes left = plus_saturated(*source, minus_one_where(turn.lanes));
        *target = least(plus_saturated(*target, minus(*source, left)), bar);
        *source = left;
        return;
    }
#else
    (void)one_server;
#endif
    step_corner(shape, turn.lanes, turn.idle, bar, source, target);
}

/* To save stores, a queue stays in registers from the event that serves it to the one that feeds
 * it. */
LANE_INLINE void offer_line(const cx_event *event, cx_event_shape shape, bool one_server,
                            const lanes *moves, lanes *tile, size_t vectors)
{
    range held[CX_TILE_VECTORS];
    cx_port to = event->target;
    EACH_VECTOR(v, vectors)
    held[v] = range_of(tile + v, to);
    for (const cx_event *end = event + event->line_length; event < end; event++) {
        lanes first_move = amount((int32_t)event->first_move), servers = level(event->servers);
        lanes bar = level(event->target.bar);
        cx_port from = event->source;
        EACH_VECTOR(v, vectors)
        {
            turns turn = turns_of(moves[v], first_move, servers, one_server);
            range source = range_of(tile + v, from), target = held[v];
            serve(shape, one_server, turn, bar, &source.low, &target.low);
            serve(shape, one_server, turn, bar, &source.high, &target.high);
            if (shape != CX_PLAIN_DEPARTURE)
                set_range(tile + v, to, target);
            held[v] = source;
        }
        to = from;
        if (shape == CX_PLAIN_ARRIVAL || shape == CX_PLAIN_DEPARTURE)
            break; /* these stand alone, and the compiler should know */
    }
    if (shape != CX_PLAIN_ARRIVAL)
        EACH_VECTOR(v, vectors)
    set_range(tile + v, to, held[v]);
}

LANE_INLINE void offer_services(const cx_event *event, cx_event_shape shape, const lanes *moves,
                                lanes *tile, size_t vectors)
{
    if (event->line_servers == 1)
        offer_line(event, shape, true, moves, tile, vectors);
    else
        offer_line(event, shape, false, moves, tile, vectors);
}

LANE_INLINE lanes load_moves(const uint8_t *bytes)
{
    uint8_t __attribute__((vector_size(LANES))) narrow;
    memcpy(&narrow, bytes, LANES);
    return (lanes) __builtin_convertvector(narrow, wrapping_lanes);
}

__attribute__((noinline)) static void offer_general(const cx_event *event, const uint8_t *drawn,
                                                    lanes *tile, size_t vectors, range *scratch)
{
    for (size_t v = 0; v < vectors; v++) {
        turns turn = turns_of(load_moves(drawn + v * LANES), amount((int32_t)event->first_move),
                              level(event->servers), false);
        step_box(event, tile + v, turn.lanes, turn.idle, scratch);
    }
}

LANE_INLINE void step_tile(const cx_box_run *run, const uint8_t *drawn, size_t vectors)
{
    lanes moves[CX_TILE_VECTORS], *tile = run->scratch->tile;
    EACH_VECTOR(v, vectors)
    moves[v] = load_moves(drawn + v * LANES);
    const cx_event *event = run->network->live, *end = event + run->network->live_count;
    for (; event < end; event += event->line_length) {
        if (event->shape == CX_PLAIN_LOSING)
            offer_services(event, CX_PLAIN_LOSING, moves, tile, vectors);
        else if (event->shape == CX_PLAIN_BLOCKING)
            offer_services(event, CX_PLAIN_BLOCKING, moves, tile, vectors);
        else if (event->shape == CX_PLAIN_DEPARTURE)
            offer_services(event, CX_PLAIN_DEPARTURE, moves, tile, vectors);
        else if (event->shape == CX_PLAIN_ARRIVAL)
            offer_line(event, CX_PLAIN_ARRIVAL, true, moves, tile, vectors);
        else
            offer_general(event, drawn, tile, vectors, run->scratch->ranges);
    }
}

LANE_INLINE void run_steps(const cx_box_run *run, size_t vectors)
{
    const cx_move_kernel *drawer = &CX_KERNEL(cx_move_kernel);
    cx_move_tile *draws = run->scratch->draws;
    drawer->begin(draws, run->movers, run->count, run->jump);
    for (uint64_t step = run->from; step > run->to;) {
        uint64_t first = (step + CX_OCTET - 1) / CX_OCTET * CX_OCTET;
        drawer->draw(draws, &run->network->moves, first);
        for (uint64_t last = CX_MAX(first - CX_OCTET, run->to); step > last; step--)
            step_tile(run, draws->moves[first - step], vectors);
    }
}

/* Spare lanes keep the boxes that they were left with, and nobody reads them. */
static void run_tile(const cx_box_run *run)
{
    lane_number *tile = run->scratch->tile;
    size_t numbers = (size_t)2 * run->network->plan.queue_count;
    size_t row = (size_t)CX_TILE_VECTORS * LANES, count = run->count;
    int32_t *boxes = run->boxes;
    for (size_t k = 0; k < numbers; k++)
        for (size_t lane = 0; lane < count; lane++)
            tile[k * row + lane] = (lane_number)(boxes[lane * numbers + k] + LEVEL_OF_ZERO);
    if (count <= LANES)
        run_steps(run, 1);
    else if (count <= (size_t)2 * LANES)
        run_steps(run, 2);
    else
        run_steps(run, CX_TILE_VECTORS);
    for (size_t k = 0; k < numbers; k++)
        for (size_t lane = 0; lane < count; lane++)
            boxes[lane * numbers + k] = tile[k * row + lane] - LEVEL_OF_ZERO;
}

#endif
