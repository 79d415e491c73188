#include "models/network/envelope.h"

#include "core/memory.h"
#include "models/network/boxes.h"

#include <math.h>
#include <stdlib.h>

/* Rough nanoseconds. They choose between kernels that give the same result, and size the blocks. */
#define PLAIN_STEP_COST 5.0
#define PLAIN_PORT_COST 6.0
#define VECTOR_DRAW_COST 5.0
#define VECTOR_EVENT_COST 1.6
#define VECTOR_PORT_COST 4.0
#define LATENCY_COST 1.0 /* in vectors: what a tile pays whatever its size */
#define COSTLY_VECTOR 120.0

enum { NUMBERS_IN_ALL_LANES = 1 << 20, MOST_LANES = 8192 };

typedef struct envelope {
    cx_coupling base;
    const cx_network *network;
    const cx_tile_kernel *kernel; /* NULL if there is none for this network */
    double plain_cost, vector_cost;
} envelope;

typedef struct box_lanes {
    const envelope *coupling;
    size_t numbers; /* in a box */
    cx_source source;
    size_t count;
    cx_mover *movers;
    int32_t *boxes;
    cx_box_scratch scratch;
} box_lanes;

static void coupling_free(cx_coupling *coupling)
{
    free(coupling);
}

static void lanes_free(cx_lanes *opaque)
{
    box_lanes *lanes = opaque;
    free(lanes->movers);
    free(lanes->boxes);
    cx_box_scratch_release(&lanes->scratch);
    free(lanes);
}

static cx_status lanes_new(const cx_coupling *base, size_t capacity, cx_lanes **out, cx_error *err)
{
    box_lanes *lanes = cx_alloc(1, sizeof *lanes, err);
    if (!lanes)
        return CX_NO_MEMORY;
    lanes->coupling = (const envelope *)base;
    const cx_network *network = lanes->coupling->network;
    lanes->numbers = (size_t)2 * network->plan.queue_count;
    lanes->movers = cx_alloc(capacity, sizeof *lanes->movers, err);
    lanes->boxes = cx_alloc(capacity * lanes->numbers, sizeof *lanes->boxes, err);
    cx_status status = lanes->movers && lanes->boxes
                           ? cx_box_scratch_init(network, &lanes->scratch, err)
                           : CX_NO_MEMORY;
    if (status == CX_OK)
        *out = lanes;
    else
        lanes_free(lanes);
    return status;
}

static void reset(cx_lanes *opaque, const cx_source *source, int threads)
{
    (void)threads;
    box_lanes *lanes = opaque;
    lanes->source = *source;
    lanes->count = 0;
}

static void admit(cx_lanes *opaque, const uint64_t *replicas, size_t count, uint64_t from)
{
    (void)from;
    box_lanes *lanes = opaque;
    for (size_t k = 0; k < count; k++, lanes->count++) {
        lanes->movers[lanes->count] = cx_mover_of(&lanes->source, replicas[k]);
        cx_box_fill(lanes->coupling->network, lanes->boxes + lanes->count * lanes->numbers);
    }
}

static bool tile_pays(const envelope *coupling, size_t lanes_a_vector, size_t count)
{
    double vectors = ceil((double)count / (double)lanes_a_vector);
    return (vectors + LATENCY_COST) * coupling->vector_cost < (double)count * coupling->plain_cost;
}

static cx_status advance(cx_lanes *opaque, uint64_t from, uint64_t to, cx_error *err)
{
    (void)err;
    box_lanes *lanes = opaque;
    const cx_network *network = lanes->coupling->network;
    const cx_tile_kernel *kernel = lanes->coupling->kernel;
    cx_box_run run = {network, &lanes->scratch, .from = from, .to = to,
                      .jump = cx_moves_jump(&network->moves, from)};
    for (size_t first = 0; first < lanes->count; first += run.count) {
        run.movers = lanes->movers + first;
        run.boxes = lanes->boxes + first * lanes->numbers;
        run.count =
            CX_MIN(lanes->count - first, kernel ? CX_TILE_VECTORS * kernel->lanes : SIZE_MAX);
        if (kernel && tile_pays(lanes->coupling, kernel->lanes, run.count))
            kernel->run(&run);
        else
            cx_boxes_run_plainly(&run);
    }
    return CX_OK;
}

/* Corner 0 is the least state of a box, and corner 1 the greatest. */
static void write_corner(const box_lanes *lanes, size_t lane, size_t corner, int32_t *states)
{
    size_t queues = lanes->numbers / 2;
    for (size_t k = lane * queues; k < (lane + 1) * queues; k++)
        states[k] = lanes->boxes[2 * k + corner];
}

static void collect(cx_lanes *opaque, uint8_t *met, void *states)
{
    const box_lanes *lanes = opaque;
    for (size_t lane = 0; lane < lanes->count; lane++) {
        const int32_t *box = lanes->boxes + lane * lanes->numbers;
        met[lane] = cx_box_width(lanes->coupling->network, box) == 0;
        if (met[lane] && states)
            write_corner(lanes, lane, 0, states);
    }
}

static void bounds(cx_lanes *opaque, void *lower, void *upper)
{
    const box_lanes *lanes = opaque;
    for (size_t lane = 0; lane < lanes->count; lane++) {
        write_corner(lanes, lane, 0, lower);
        write_corner(lanes, lane, 1, upper);
    }
}

static void save(const cx_lanes *opaque, cx_bytes *out)
{
    const box_lanes *lanes = opaque;
    cx_bytes_put(out, lanes->boxes, lanes->count * lanes->numbers * sizeof *lanes->boxes);
}

static cx_status restore(cx_lanes *opaque, cx_reader *in, cx_error *err)
{
    box_lanes *lanes = opaque;
    const cx_network_plan *plan = &lanes->coupling->network->plan;
    cx_reader_get(in, lanes->boxes, lanes->count * lanes->numbers * sizeof *lanes->boxes);
    bool sound = !in->failed;
    for (size_t k = 0; k < lanes->count * plan->queue_count; k++) {
        int32_t low = lanes->boxes[2 * k], high = lanes->boxes[2 * k + 1];
        sound &= 0 <= low && low <= high && high <= plan->queues[k % plan->queue_count].capacity;
    }
    return sound ? CX_OK : cx_fail(err, CX_BAD_INPUT, "saved queue lengths are damaged");
}

static const cx_coupling_ops ops = {
    .free = coupling_free,
    .lanes_new = lanes_new,
    .lanes_free = lanes_free,
    .reset = reset,
    .admit = admit,
    .advance = advance,
    .collect = collect,
    .bounds = bounds,
    .save = save,
    .restore = restore,
};

static double general_ports(const cx_event *event)
{
    return event->shape == CX_GENERAL_EVENT ? 1.0 + event->source_count + event->target_count : 0;
}

double cx_network_plain_step_cost(const cx_network *network)
{
    double cost = PLAIN_STEP_COST;
    for (const cx_event *event = network->live; event < network->live + network->live_count;
         event++)
        cost += PLAIN_PORT_COST * general_ports(event) * event->servers *
                (event->rate / network->total_rate);
    return cost;
}

static double vector_step_cost(const cx_network *network)
{
    double cost = VECTOR_DRAW_COST;
    for (uint32_t k = 0; k < network->live_count; k++)
        cost += VECTOR_EVENT_COST + VECTOR_PORT_COST * general_ports(&network->live[k]);
    return cost;
}

/* As for the widest vectors, whatever this machine has. */
static void size_blocks(envelope *coupling, int lane_bits)
{
    cx_coupling *base = &coupling->base;
    size_t lanes = lane_bits ? CX_WIDEST_VECTOR * 8 / lane_bits : 1;
    base->grain = 1;
    base->step_cost = coupling->plain_cost;
    if (lane_bits && tile_pays(coupling, lanes, CX_TILE_VECTORS * lanes)) {
        base->grain = lanes * (coupling->vector_cost < COSTLY_VECTOR ? CX_TILE_VECTORS : 2);
        base->step_cost = coupling->vector_cost / (double)lanes;
    }
    size_t room =
        CX_MIN(NUMBERS_IN_ALL_LANES / 2 / coupling->network->plan.queue_count, MOST_LANES);
    base->capacity = 2 * base->grain * CX_MAX(room / (2 * base->grain), 1);
}

cx_status cx_network_envelope_new(const cx_network *network, cx_coupling **out, cx_error *err)
{
    cx_isa isa;
    CX_TRY(cx_isa_choose(&isa, err));
    envelope *coupling = cx_alloc(1, sizeof *coupling, err);
    if (!coupling)
        return CX_NO_MEMORY;
    int lane_bits = cx_tile_lane_bits(network);
    *coupling = (envelope){
        .base = {.ops = &ops, .mirrors = true},
        .network = network,
        .kernel = lane_bits == 8    ? CX_KERNEL_PICK(cx_tile_of_bytes, isa)
                  : lane_bits == 16 ? CX_KERNEL_PICK(cx_tile_of_shorts, isa)
                                    : NULL,
        .plain_cost = cx_network_plain_step_cost(network),
        .vector_cost = vector_step_cost(network),
    };
    size_blocks(coupling, lane_bits);
    *out = &coupling->base;
    return CX_OK;
}
