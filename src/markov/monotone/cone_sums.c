#include "markov/monotone/cone_sums.h"

#include "core/memory.h"
#include "markov/bits.h"

#include <stdlib.h>
#include <string.h>

static cx_status make_cells(cx_cone_sums *sums, size_t cells, size_t width, cx_error *err)
{
    /* One more holds the value being added. */
    CX_TRY(cx_reserve(&sums->digits, &sums->capacity, (cells + 1) * width, sizeof(int64_t), err));
    memset(sums->digits, 0, cells * width * sizeof(int64_t));
    sums->cells = cells;
    return CX_OK;
}

static cx_status sum_over_cones(cx_cone_sums *sums, cx_mixture *mixture, cx_error *err)
{
    const cx_order *order = sums->order;
    size_t width = mixture->width;
    CX_TRY(make_cells(sums, order->size, width, err));
    int64_t *added = sums->digits + order->size * width;
    for (uint32_t k = 0; k < mixture->count; k++) {
        uint32_t state = mixture->support[k];
        const uint64_t *holders = cx_order_cone(order, state, cx_opposite(sums->direction));
        cx_mixture_digits(mixture, state, added);
        for (cx_walk cell = cx_walk_of(holders, order->words); cx_walk_next(&cell);)
            for (size_t digit = 0; digit < width; digit++)
                sums->digits[cell.member * width + digit] += added[digit];
    }
    return CX_OK;
}

/* Mirroring a rank mirrors each of its coordinates. */
static uint32_t mirrored(const cx_cone_sums *sums, uint32_t rank)
{
    return sums->direction == CX_DOWN ? rank : sums->order->size - 1 - rank;
}

static uint32_t coordinate_of(const cx_cone_sums *sums, uint32_t state, uint32_t axis)
{
    uint32_t rank = mirrored(sums, cx_order_rank(sums->order, state));
    return cx_order_coordinate(sums->order, rank, axis);
}

static int compare_coordinates(const void *a, const void *b)
{
    uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;
    return (x > y) - (x < y);
}

static cx_status find_used(cx_cone_sums *sums, const cx_mixture *mixture, uint32_t axis,
                           cx_error *err)
{
    uint32_t extent = sums->order->extent[axis], count = 0;
    if (!sums->used[axis]) {
        sums->used[axis] = cx_alloc(2 * (size_t)extent, sizeof(uint32_t), err);
        if (!sums->used[axis])
            return CX_NO_MEMORY;
        sums->slot[axis] = sums->used[axis] + extent;
    }
    uint32_t *used = sums->used[axis], *slot = sums->slot[axis];
    for (uint32_t k = 0; k < sums->used_count[axis]; k++)
        slot[used[k]] = 0;
    for (uint32_t k = 0; k < mixture->count && count < extent; k++) {
        uint32_t coordinate = coordinate_of(sums, mixture->support[k], axis);
        if (!slot[coordinate])
            used[count++] = coordinate;
        slot[coordinate] = 1;
    }
    qsort(used, count, sizeof *used, compare_coordinates);
    for (uint32_t k = 0; k < count; k++)
        slot[used[k]] = k + 1;
    sums->used_count[axis] = count;
    return CX_OK;
}

static void add_layer(int64_t *restrict layer, const int64_t *restrict before, size_t count)
{
#pragma omp simd
    for (size_t k = 0; k < count; k++)
        layer[k] += before[k];
}

static cx_status sum_along_axes(cx_cone_sums *sums, cx_mixture *mixture, cx_error *err)
{
    uint32_t axes = sums->order->axes;
    size_t cells = 1, width = mixture->width;
    for (uint32_t axis = 0; axis < axes; axis++) {
        CX_TRY(find_used(sums, mixture, axis, err));
        cells *= sums->used_count[axis];
    }
    CX_TRY(make_cells(sums, cells, width, err));
    for (uint32_t k = 0; k < mixture->count; k++) {
        uint32_t state = mixture->support[k];
        size_t cell = 0;
        for (uint32_t axis = 0; axis < axes; axis++)
            cell = cell * sums->used_count[axis] +
                   sums->slot[axis][coordinate_of(sums, state, axis)] - 1;
        cx_mixture_digits(mixture, state, sums->digits + cell * width);
    }
    size_t layer = width;
    for (uint32_t axis = axes; axis-- > 0; layer *= sums->used_count[axis]) {
        size_t block = layer * sums->used_count[axis];
        for (size_t first = 0; first < cells * width; first += block)
            for (size_t at = first + layer; at < first + block; at += layer)
                add_layer(sums->digits + at, sums->digits + at - layer, layer);
    }
    return CX_OK;
}

cx_status cx_cone_sums_take(cx_cone_sums *sums, cx_mixture *mixture, cx_direction direction,
                            cx_error *err)
{
    sums->order = mixture->question->order;
    sums->direction = direction;
    sums->cells = 0;
    if (mixture->count == 0)
        return CX_OK;
    cx_mixture_cut(mixture);
    return sums->order->axes ? sum_along_axes(sums, mixture, err)
                             : sum_over_cones(sums, mixture, err);
}

void cx_cone_sums_clear(cx_cone_sums *sums)
{
    for (uint32_t axis = 0; axis < CX_MAX_AXES; axis++)
        free(sums->used[axis]);
    free(sums->digits);
    *sums = (cx_cone_sums){0};
}

uint32_t cx_cone_sums_states(const cx_cone_sums *sums, size_t cell, uint32_t *states)
{
    const cx_order *order = sums->order;
    if (!order->axes) {
        states[0] = cx_order_state(order, (uint32_t)cell);
        return 1;
    }
    uint32_t count = 1;
    states[0] = 0;
    for (uint32_t axis = order->axes; axis-- > 0; cell /= sums->used_count[axis]) {
        size_t index = cell % sums->used_count[axis];
        uint32_t first = sums->used[axis][index], end = order->extent[axis];
        if (index + 1 < sums->used_count[axis])
            end = sums->used[axis][index + 1];
        for (uint32_t coordinate = end; coordinate-- > first;)
            for (uint32_t k = 0; k < count; k++)
                states[(coordinate - first) * count + k] =
                    states[k] + coordinate * order->stride[axis];
        count *= end - first;
    }
    for (uint32_t k = 0; k < count; k++)
        states[k] = cx_order_state(order, mirrored(sums, states[k]));
    return count;
}
