/* Zeta and Moebius transforms: one sweep an axis on a product (Yates's algorithm), and triangular
 * substitution along the linear extension on any other order. */
#include "markov/bits.h"
#include "markov/order.h"

#include <string.h>

/* A sweep that starts at the end that `direction` points to reads values that it has already
 * changed. One that starts at the other end reads values that it has not. */
static uint32_t rank_in_sweep(const cx_order *order, cx_direction first_end, uint32_t step)
{
    return first_end == CX_UP ? order->size - 1 - step : step;
}

static void sweep_axes(const cx_order *order, cx_direction direction, cx_direction first_end,
                       cx_combine *combine, void *values)
{
    for (uint32_t axis = 0; axis < order->axes; axis++) {
        uint32_t edge = direction == CX_UP ? order->extent[axis] - 1 : 0;
        for (uint32_t step = 0; step < order->size; step++) {
            uint32_t rank = rank_in_sweep(order, first_end, step), stride = order->stride[axis];
            if (cx_order_coordinate(order, rank, axis) != edge)
                combine(values, cx_order_state(order, rank),
                        cx_order_state(order, direction == CX_UP ? rank + stride : rank - stride));
        }
    }
}

static void sweep_cones(const cx_order *order, cx_direction direction, cx_direction first_end,
                        cx_combine *combine, void *values)
{
    for (uint32_t step = 0; step < order->size; step++) {
        uint32_t rank = rank_in_sweep(order, first_end, step), state = cx_order_state(order, rank);
        cx_walk cone = cx_walk_of(cx_order_cone(order, state, direction), order->words);
        while (cx_walk_next(&cone))
            if (cone.member != rank)
                combine(values, state, cx_order_state(order, cone.member));
    }
}

void cx_order_zeta(const cx_order *order, cx_direction direction, cx_combine *add, void *values)
{
    if (order->axes)
        sweep_axes(order, direction, direction, add, values);
    else
        sweep_cones(order, direction, cx_opposite(direction), add, values);
}

void cx_order_mobius(const cx_order *order, cx_direction direction, cx_combine *subtract,
                     void *values)
{
    if (order->axes)
        sweep_axes(order, direction, cx_opposite(direction), subtract, values);
    else
        sweep_cones(order, direction, direction, subtract, values);
}

/* On a product the function is +1 or -1 at the corners of the unit box, and 0 elsewhere. */
static uint32_t product_row(const cx_order *order, uint32_t state, cx_direction direction,
                            uint32_t *states, int64_t *values)
{
    uint32_t room[CX_MAX_AXES], covers, count = 1;
    const uint32_t *next = cx_order_covers(order, state, direction, room, &covers);
    states[0] = cx_order_rank(order, state);
    values[0] = 1;
    for (uint32_t k = 0; k < covers; k++, count *= 2) {
        uint32_t step = cx_order_rank(order, next[k]) - states[0];
        for (uint32_t corner = 0; corner < count; corner++) {
            states[count + corner] = states[corner] + step;
            values[count + corner] = -values[corner];
        }
    }
    for (uint32_t corner = 0; corner < count; corner++)
        states[corner] = cx_order_state(order, states[corner]);
    return count;
}

/* Takes a finished value from all ranks beyond its own. */
static bool spread(const cx_order *order, uint32_t rank, cx_direction direction, int64_t *values)
{
    const uint64_t *beyond = cx_order_cone(order, cx_order_state(order, rank), direction);
    for (cx_walk cone = cx_walk_of(beyond, order->words); cx_walk_next(&cone);)
        if (cone.member != rank &&
            __builtin_sub_overflow(values[cone.member], values[rank], &values[cone.member]))
            return false;
    return true;
}

uint32_t cx_order_mobius_row(const cx_order *order, uint32_t state, cx_direction direction,
                             uint32_t *states, int64_t *values)
{
    if (order->axes)
        return product_row(order, state, direction, states, values);
    memset(values, 0, order->size * sizeof *values);
    values[cx_order_rank(order, state)] = 1;
    for (uint32_t step = 0; step < order->size; step++) {
        uint32_t rank = rank_in_sweep(order, cx_opposite(direction), step);
        if (values[rank] != 0 && !spread(order, rank, direction, values))
            return 0;
    }
    uint32_t count = 0;
    for (uint32_t rank = 0; rank < order->size; rank++) {
        if (values[rank] != 0) {
            states[count] = cx_order_state(order, rank);
            values[count++] = values[rank];
        }
    }
    return count;
}
