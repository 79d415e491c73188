#include "models/network/boxes.h"

#include "core/memory.h"

#include <stdlib.h>

#define CX_LANE_BITS 32
#include "models/network/lanes.h"
#define BOX_STRIDE 1
#include "models/network/box_step.h"

enum { STEPS_A_DRAW = 128 };

int cx_tile_lane_bits(const cx_network *network)
{
    if (network->moves.count > CX_FEW_MOVES || network->most_capacity > UINT16_MAX)
        return 0;
    return network->most_capacity > UINT8_MAX ? 16 : 8;
}

cx_status cx_box_scratch_init(const cx_network *network, cx_box_scratch *out, cx_error *err)
{
    size_t pair = (size_t)2 * CX_WIDEST_VECTOR;
    size_t tiled_queues = cx_tile_lane_bits(network) ? network->plan.queue_count : 1;
    out->ranges = cx_alloc_aligned(network->most_ports, pair, err);
    out->tile = cx_alloc_aligned(tiled_queues, CX_TILE_VECTORS * pair, err);
    out->draws = cx_alloc_aligned(1, sizeof *out->draws, err);
    return out->ranges && out->tile && out->draws ? CX_OK : CX_NO_MEMORY;
}

void cx_box_scratch_release(cx_box_scratch *scratch)
{
    free(scratch->ranges);
    free(scratch->tile);
    free(scratch->draws);
}

void cx_box_fill(const cx_network *network, int32_t *box)
{
    for (size_t queue = 0; queue < network->plan.queue_count; queue++) {
        box[2 * queue] = 0;
        box[2 * queue + 1] = network->plan.queues[queue].capacity;
    }
}

uint64_t cx_box_width(const cx_network *network, const int32_t *box)
{
    uint64_t width = 0;
    for (size_t queue = 0; queue < network->plan.queue_count; queue++)
        width += (uint64_t)(box[2 * queue + 1] - box[2 * queue]);
    return width;
}

LANE_INLINE void step_plain(const cx_event *event, cx_event_shape shape, lanes idle, lanes *box)
{
    range source = range_of(box, event->source), target = range_of(box, event->target);
    step_corner(shape, ~NO_LANES, idle, level(event->target.bar), &source.low, &target.low);
    step_corner(shape, ~NO_LANES, idle, level(event->target.bar), &source.high, &target.high);
    if (shape != CX_PLAIN_ARRIVAL)
        set_range(box, event->source, source);
    if (shape != CX_PLAIN_DEPARTURE)
        set_range(box, event->target, target);
}

LANE_INLINE void step(const cx_event *event, uint32_t move, lanes *box, range *scratch)
{
    lanes idle = level((int32_t)(move - event->first_move));
    if (event->shape == CX_PLAIN_LOSING)
        step_plain(event, CX_PLAIN_LOSING, idle, box);
    else if (event->shape == CX_PLAIN_BLOCKING)
        step_plain(event, CX_PLAIN_BLOCKING, idle, box);
    else if (event->shape == CX_PLAIN_DEPARTURE)
        step_plain(event, CX_PLAIN_DEPARTURE, idle, box);
    else if (event->shape == CX_PLAIN_ARRIVAL)
        step_plain(event, CX_PLAIN_ARRIVAL, idle, box);
    else
        step_box(event, box, ~NO_LANES, idle, scratch);
}

void cx_box_step(const cx_network *network, const cx_box_scratch *scratch, uint32_t move,
                 int32_t *box)
{
    step(&network->live[network->live_of_move[move]], move, (lanes *)box, scratch->ranges);
}

static void run_lane(const cx_box_run *run, const cx_mover *mover, lanes *box)
{
    const cx_network *network = run->network;
    const cx_event *live = network->live;
    const uint32_t *live_of_move = network->live_of_move;
    cx_pcg stream = cx_pcg_of_key(mover->key);
    cx_pcg_jump(&stream, run->jump);
    for (uint64_t from = run->from; from > run->to;) {
        uint32_t moves[STEPS_A_DRAW];
        size_t room = CX_MIN(STEPS_A_DRAW, from - run->to + CX_OCTET);
        size_t count = cx_moves_draw(&network->moves, mover, &stream, from, room, moves);
        count = CX_MIN(count, from - run->to);
        for (size_t k = 0; k < count; k++)
            step(&live[live_of_move[moves[k]]], moves[k], box, run->scratch->ranges);
        from -= count;
    }
}

void cx_boxes_run_plainly(const cx_box_run *run)
{
    size_t numbers = (size_t)2 * run->network->plan.queue_count;
    for (size_t lane = 0; lane < run->count; lane++)
        run_lane(run, &run->movers[lane], (lanes *)(run->boxes + lane * numbers));
}
