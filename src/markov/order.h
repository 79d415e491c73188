/* A partial order on the states 0 .. size - 1. It does not change once built, so threads share it.
 *
 * Total orders, cubes and grids are products of chains and hold no table. Any other order holds
 * its covers and two bits for each pair of states. */
#ifndef CX_MARKOV_ORDER_H
#define CX_MARKOV_ORDER_H

#include "core/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CX_NO_STATE UINT32_MAX

enum { CX_MAX_AXES = 32 };

typedef enum cx_direction { CX_UP, CX_DOWN } cx_direction;

static inline cx_direction cx_opposite(cx_direction direction)
{
    return direction == CX_UP ? CX_DOWN : CX_UP;
}

typedef struct cx_pair {
    uint32_t low, high;
} cx_pair;

typedef struct cx_order {
    uint32_t size;
    uint32_t max_covers;       /* of one state in one direction */
    uint32_t *extremes[2];     /* [CX_UP] the maximal states, [CX_DOWN] the minimal ones */
    uint32_t extreme_count[2]; /* 1 where there is a maximum, a minimum */
    bool acyclic;              /* the cover graph is a forest, as for trees rooted at either end */

    /* A linear extension and its inverse; NULL where the states' own numbering is one. */
    uint32_t *state_at, *rank;

    /* A product has at least one axis. The digits of a state's rank are its coordinates. */
    uint32_t axes, extent[CX_MAX_AXES], stride[CX_MAX_AXES];

    /* Other orders, by direction: the covers, and rows of `words` words whose bits are the ranks
     * of the states at or beyond a state. */
    size_t *cover_start[2], words;
    uint32_t *cover[2];
    uint64_t *cone[2];
} cx_order;

cx_status cx_order_total(uint32_t size, cx_order **out, cx_error *err);

/* The coordinatewise order; the last coordinate runs fastest. A cube has all extents 2. */
cx_status cx_order_grid(const uint32_t *extents, uint32_t axes, cx_order **out, cx_error *err);

/* The partitions of `items` items, the finer below the coarser. They are numbered by their
 * restricted growth strings in dictionary order: 000, 001, 010, 011, 012. */
cx_status cx_order_partitions(uint32_t items, cx_order **out, cx_error *err);

/* The least order that holds the pairs. A cycle is CX_BAD_INPUT and is named in the message, by
 * `labels` unless that is NULL. A total order is recognised, in any numbering. */
cx_status cx_order_from_pairs(uint32_t size, const cx_pair *pairs, size_t count,
                              char *const *labels, cx_order **out, cx_error *err);

void cx_order_free(cx_order *order);

static inline bool cx_order_is_total(const cx_order *order)
{
    return order->axes == 1;
}

/* A state's place in the linear extension, and the state at a place. */
static inline uint32_t cx_order_rank(const cx_order *order, uint32_t state)
{
    return order->rank ? order->rank[state] : state;
}

static inline uint32_t cx_order_state(const cx_order *order, uint32_t rank)
{
    return order->state_at ? order->state_at[rank] : rank;
}

/* The maximum (CX_UP) or minimum (CX_DOWN), or CX_NO_STATE. */
static inline uint32_t cx_order_end(const cx_order *order, cx_direction direction)
{
    return order->extreme_count[direction] == 1 ? order->extremes[direction][0] : CX_NO_STATE;
}

/* The ranks at or beyond a state, for an order that is no product. */
static inline const uint64_t *cx_order_cone(const cx_order *order, uint32_t state,
                                            cx_direction direction)
{
    return order->cone[direction] + state * order->words;
}

static inline uint32_t cx_order_coordinate(const cx_order *order, uint32_t rank, uint32_t axis)
{
    return rank / order->stride[axis] % order->extent[axis];
}

/* Whether low <= high. Costs at most two divisions an axis. */
bool cx_order_leq(const cx_order *order, uint32_t low, uint32_t high);

/* Whether `to` is `from` or lies in that direction from it. */
static inline bool cx_order_reaches(const cx_order *order, uint32_t from, cx_direction direction,
                                    uint32_t to)
{
    return direction == CX_UP ? cx_order_leq(order, from, to) : cx_order_leq(order, to, from);
}

/* The states next above or below. The result points into `room` or into the order. */
const uint32_t *cx_order_covers(const cx_order *order, uint32_t state, cx_direction direction,
                                uint32_t room[CX_MAX_AXES], uint32_t *count);

/* All covering pairs, by rising `low`. The caller frees *out. */
cx_status cx_order_cover_pairs(const cx_order *order, cx_pair **out, size_t *count, cx_error *err);

/* The zeta transform replaces f(x) by the sum of f over x and the states in `direction` from it;
 * the Moebius transform undoes that. Both work in place on any kind of number, through a callback
 * that adds f(from) to f(to), or subtracts it. A product takes size * axes calls, any other order
 * one for each comparable pair. */
typedef void cx_combine(void *values, uint32_t to, uint32_t from);
void cx_order_zeta(const cx_order *order, cx_direction direction, cx_combine *add, void *values);
void cx_order_mobius(const cx_order *order, cx_direction direction, cx_combine *subtract,
                     void *values);

/* The Moebius function between `state` and the states in `direction` from it. Fills `states` and
 * `values`, each with room for order->size, where it is not 0. Returns how many, or 0 if a value
 * overflows. */
uint32_t cx_order_mobius_row(const cx_order *order, uint32_t state, cx_direction direction,
                             uint32_t *states, int64_t *values);

#endif
