#include "markov/order.h"

#include "core/memory.h"
#include "markov/bits.h"

#include <stdlib.h>

cx_status cx_order_total(uint32_t size, cx_order **out, cx_error *err)
{
    return cx_order_grid(&size, 1, out, err);
}

cx_status cx_order_grid(const uint32_t *extents, uint32_t axes, cx_order **out, cx_error *err)
{
    cx_order grid = {.extent = {1}, .extreme_count = {1, 1}};
    uint64_t size = 1;
    for (uint32_t axis = 0; axis < axes; axis++) {
        size *= extents[axis];
        if (size == 0 || size >= CX_NO_STATE)
            return cx_fail(err, CX_BAD_INPUT, "an order needs 1 to %u states", CX_NO_STATE - 1);
        if (extents[axis] > 1)
            grid.extent[grid.axes++] = extents[axis];
    }
    grid.size = (uint32_t)size;
    grid.axes = grid.max_covers = CX_MAX(grid.axes, 1);
    grid.acyclic = grid.axes == 1;
    for (uint32_t axis = 0; axis < grid.axes; axis++)
        grid.stride[axis] = (uint32_t)(size /= grid.extent[axis]);

    cx_order *order = cx_duplicate(&grid, 1, sizeof grid, err);
    if (!order)
        return CX_NO_MEMORY;
    order->extremes[CX_UP] = cx_alloc(1, sizeof(uint32_t), err);
    order->extremes[CX_DOWN] = cx_alloc(1, sizeof(uint32_t), err);
    if (!order->extremes[CX_UP] || !order->extremes[CX_DOWN]) {
        cx_order_free(order);
        return CX_NO_MEMORY;
    }
    order->extremes[CX_UP][0] = order->size - 1;
    *out = order;
    return CX_OK;
}

void cx_order_free(cx_order *order)
{
    if (!order)
        return;
    for (int direction = CX_UP; direction <= CX_DOWN; direction++) {
        free(order->extremes[direction]);
        free(order->cover_start[direction]);
        free(order->cover[direction]);
        free(order->cone[direction]);
    }
    free(order->state_at);
    free(order->rank);
    free(order);
}

bool cx_order_leq(const cx_order *order, uint32_t low, uint32_t high)
{
    uint32_t a = cx_order_rank(order, low), b = cx_order_rank(order, high);
    if (a >= b)
        return a == b;
    if (!order->axes)
        return cx_bits_has(cx_order_cone(order, low, CX_UP), b);
    if (order->size == UINT64_C(1) << order->axes)
        return (a & ~b) == 0;
    for (uint32_t axis = order->axes - 1; axis > 0; axis--) {
        uint32_t extent = order->extent[axis];
        if (a % extent > b % extent)
            return false;
        a /= extent;
        b /= extent;
    }
    return true; /* the first coordinates follow from the ranks */
}

const uint32_t *cx_order_covers(const cx_order *order, uint32_t state, cx_direction direction,
                                uint32_t room[CX_MAX_AXES], uint32_t *count)
{
    if (!order->axes) {
        const size_t *start = order->cover_start[direction] + state;
        *count = (uint32_t)(start[1] - start[0]);
        return order->cover[direction] + start[0];
    }
    uint32_t rank = cx_order_rank(order, state);
    *count = 0;
    for (uint32_t axis = order->axes; axis-- > 0;) {
        uint32_t coordinate = cx_order_coordinate(order, rank, axis);
        if (direction == CX_UP && coordinate + 1 < order->extent[axis])
            room[(*count)++] = cx_order_state(order, rank + order->stride[axis]);
        if (direction == CX_DOWN && coordinate > 0)
            room[(*count)++] = cx_order_state(order, rank - order->stride[axis]);
    }
    return room;
}

cx_status cx_order_cover_pairs(const cx_order *order, cx_pair **out, size_t *count, cx_error *err)
{
    size_t room_for =
        order->axes ? (size_t)order->size * order->axes : order->cover_start[CX_UP][order->size];
    cx_pair *pairs = cx_alloc(room_for, sizeof *pairs, err);
    if (!pairs)
        return CX_NO_MEMORY;
    *count = 0;
    for (uint32_t state = 0; state < order->size; state++) {
        uint32_t room[CX_MAX_AXES], covers;
        const uint32_t *above = cx_order_covers(order, state, CX_UP, room, &covers);
        for (uint32_t k = 0; k < covers; k++)
            pairs[(*count)++] = (cx_pair){state, above[k]};
    }
    *out = pairs;
    return CX_OK;
}
