/* The order that a relation generates: a topological sort, then closure and covers in one pass. */
#include "core/memory.h"
#include "markov/bits.h"
#include "markov/order.h"
#include "markov/state_name.h"

#include <stdlib.h>

enum { LISTED_STATES = 20 };

/* For each state, the states that pairs lead to in one direction, in the pairs' order. */
static cx_status list_neighbours(uint32_t size, const cx_pair *pairs, size_t count,
                                 cx_direction direction, size_t **start_out, uint32_t **next_out,
                                 cx_error *err)
{
    size_t *start = *start_out = cx_alloc((size_t)size + 2, sizeof *start, err);
    uint32_t *next = *next_out = cx_alloc(count, sizeof *next, err);
    if (!start || !next)
        return CX_NO_MEMORY;
    bool up = direction == CX_UP;
    for (size_t k = 0; k < count; k++)
        start[(size_t)(up ? pairs[k].low : pairs[k].high) + 2] += pairs[k].low != pairs[k].high;
    for (size_t state = 0; state < size; state++)
        start[state + 2] += start[state + 1];
    for (size_t k = 0; k < count; k++)
        if (pairs[k].low != pairs[k].high)
            next[start[(up ? pairs[k].low : pairs[k].high) + 1]++] =
                up ? pairs[k].high : pairs[k].low;
    return CX_OK;
}

typedef struct relation {
    uint32_t size;
    size_t *start;
    uint32_t *below;
    uint32_t *state_at, *rank;
} relation;

/* `path` falls from its first state to `depth` - 1, which lies above `again`, a state of it. */
static cx_status name_cycle(const uint32_t *path, uint32_t depth, uint32_t again,
                            char *const *labels, cx_error *err)
{
    cx_error_set(err, CX_BAD_INPUT, "the relation is not an order, since it has the cycle %s",
                 CX_STATE(labels, again));
    for (uint32_t listed = 0; path[--depth] != again; listed++) {
        if (listed < LISTED_STATES)
            cx_error_append(err, " <= %s", CX_STATE(labels, path[depth]));
        else if (listed == LISTED_STATES)
            cx_error_append(err, " <= ...");
    }
    cx_error_append(err, " <= %s", CX_STATE(labels, again));
    return CX_BAD_INPUT;
}

/* A depth-first search, which keeps the states' own numbering if that is a linear extension. */
static cx_status sort_states(relation *given, char *const *labels, cx_error *err)
{
    enum { UNSEEN, OPEN, RANKED };
    uint32_t size = given->size, ranked = 0, depth = 0;
    uint32_t *path = cx_alloc(size, sizeof *path, err);
    size_t *cursor = cx_duplicate(given->start, size, sizeof *cursor, err);
    uint8_t *mark = cx_alloc(size, 1, err);
    cx_status status = path && cursor && mark ? CX_OK : CX_NO_MEMORY;
    for (uint32_t root = 0; root < size && status == CX_OK; root++) {
        if (mark[root] == UNSEEN)
            path[depth++] = root;
        while (depth > 0 && status == CX_OK) {
            uint32_t state = path[depth - 1];
            mark[state] = OPEN;
            if (cursor[state] == given->start[state + 1]) {
                mark[state] = RANKED;
                given->rank[state] = ranked;
                given->state_at[ranked++] = state;
                depth--;
                continue;
            }
            uint32_t below = given->below[cursor[state]++];
            if (mark[below] == OPEN)
                status = name_cycle(path, depth, below, labels, err);
            else if (mark[below] == UNSEEN)
                path[depth++] = below;
        }
    }
    free(path);
    free(cursor);
    free(mark);
    return status;
}

static bool is_total(const relation *given)
{
    for (uint32_t rank = 1; rank < given->size; rank++) {
        uint32_t state = given->state_at[rank];
        size_t k = given->start[state];
        while (k < given->start[state + 1] && given->rank[given->below[k]] != rank - 1)
            k++;
        if (k == given->start[state + 1])
            return false;
    }
    return true;
}

static void join_cone(cx_order *order, cx_direction direction, uint32_t state, uint32_t other)
{
    uint64_t *cone = order->cone[direction] + state * order->words;
    const uint64_t *added = cx_order_cone(order, other, direction);
    for (size_t word = 0; word < order->words; word++)
        cone[word] |= added[word];
}

/* Fills the cones and lists the covers. Going down from a state by falling rank, a related state
 * is a cover unless an earlier one has already brought it into the cone. */
static size_t close_relation(const relation *given, cx_order *order, uint64_t *related,
                             cx_pair *covers)
{
    size_t count = 0;
    for (uint32_t rank = 0; rank < given->size; rank++) {
        uint32_t state = given->state_at[rank];
        uint64_t *cone = order->cone[CX_DOWN] + state * order->words;
        cx_bits_add(cone, rank);
        cx_bits_add(order->cone[CX_UP] + state * order->words, rank);
        for (size_t k = given->start[state]; k < given->start[state + 1]; k++)
            cx_bits_add(related, given->rank[given->below[k]]);
        for (size_t word = order->words; word-- > 0;) {
            while ((related[word] &= ~cone[word]) != 0) {
                uint32_t low = given->state_at[64 * word + 63 - __builtin_clzll(related[word])];
                covers[count++] = (cx_pair){low, state};
                join_cone(order, CX_DOWN, state, low);
            }
        }
    }
    for (size_t k = count; k-- > 0;)
        join_cone(order, CX_UP, covers[k].low, covers[k].high);
    return count;
}

static uint32_t find_root(uint32_t *parent, uint32_t state)
{
    while (parent[state] != state)
        state = parent[state] = parent[parent[state]];
    return state;
}

static cx_status find_acyclic(cx_order *order, const cx_pair *covers, size_t count, cx_error *err)
{
    uint32_t *parent = cx_alloc(order->size, sizeof *parent, err);
    if (!parent)
        return CX_NO_MEMORY;
    for (uint32_t state = 0; state < order->size; state++)
        parent[state] = state;
    order->acyclic = true;
    for (size_t k = 0; k < count && order->acyclic; k++) {
        uint32_t a = find_root(parent, covers[k].low), b = find_root(parent, covers[k].high);
        order->acyclic = a != b;
        parent[a] = b;
    }
    free(parent);
    return CX_OK;
}

static cx_status keep_covers(cx_order *order, const cx_pair *covers, size_t count, cx_error *err)
{
    for (cx_direction way = CX_UP; way <= CX_DOWN; way++) {
        CX_TRY(list_neighbours(order->size, covers, count, way, &order->cover_start[way],
                               &order->cover[way], err));
        order->extremes[way] = cx_alloc(order->size, sizeof(uint32_t), err);
        if (!order->extremes[way])
            return CX_NO_MEMORY;
        for (uint32_t state = 0; state < order->size; state++) {
            const size_t *start = order->cover_start[way] + state;
            order->max_covers = CX_MAX(order->max_covers, (uint32_t)(start[1] - start[0]));
            if (start[1] == start[0])
                order->extremes[way][order->extreme_count[way]++] = state;
        }
    }
    return find_acyclic(order, covers, count, err);
}

static cx_status build_general(const relation *given, cx_order **out, cx_error *err)
{
    size_t words = cx_bits_words(given->size), table = given->size * words;
    if (2 * table * sizeof(uint64_t) > cx_memory_total() / 2)
        return cx_fail(err, CX_NO_MEMORY,
                       "an order on %u states that is not total, a cube or a grid needs %.1f GB",
                       given->size, 16e-9 * (double)table);
    cx_order *order = *out = cx_alloc(1, sizeof *order, err);
    if (!order)
        return CX_NO_MEMORY;
    order->size = given->size;
    order->words = words;
    order->cone[CX_UP] = cx_alloc(table, sizeof(uint64_t), err);
    order->cone[CX_DOWN] = cx_alloc(table, sizeof(uint64_t), err);
    uint64_t *related = cx_alloc(words, sizeof *related, err);
    cx_pair *covers = cx_alloc(given->start[given->size], sizeof *covers, err);
    cx_status status = CX_NO_MEMORY;
    if (order->cone[CX_UP] && order->cone[CX_DOWN] && related && covers)
        status = keep_covers(order, covers, close_relation(given, order, related, covers), err);
    free(related);
    free(covers);
    return status;
}

/* Hands the linear extension to the order, unless it is the states' own numbering. */
static void keep_extension(relation *given, cx_order *order)
{
    uint32_t same = 0;
    while (same < given->size && given->rank[same] == same)
        same++;
    if (same == given->size)
        return;
    order->state_at = given->state_at;
    order->rank = given->rank;
    given->state_at = given->rank = NULL;
    if (cx_order_is_total(order)) {
        order->extremes[CX_DOWN][0] = order->state_at[0];
        order->extremes[CX_UP][0] = order->state_at[order->size - 1];
    }
}

cx_status cx_order_from_pairs(uint32_t size, const cx_pair *pairs, size_t count,
                              char *const *labels, cx_order **out, cx_error *err)
{
    for (size_t k = 0; k < count; k++)
        if (pairs[k].low >= size || pairs[k].high >= size)
            return cx_fail(err, CX_BAD_INPUT, "the pair %u <= %u is not among the %u states",
                           pairs[k].low, pairs[k].high, size);
    cx_order *order = NULL;
    relation given = {.size = size,
                      .state_at = cx_alloc(size, sizeof(uint32_t), err),
                      .rank = cx_alloc(size, sizeof(uint32_t), err)};
    cx_status status = given.state_at && given.rank ? CX_OK : CX_NO_MEMORY;
    if (status == CX_OK)
        status = list_neighbours(size, pairs, count, CX_DOWN, &given.start, &given.below, err);
    if (status == CX_OK)
        status = sort_states(&given, labels, err);
    if (status == CX_OK)
        status = is_total(&given) ? cx_order_total(size, &order, err)
                                  : build_general(&given, &order, err);
    if (status == CX_OK) {
        keep_extension(&given, order);
        *out = order;
    } else {
        cx_order_free(order);
    }
    free(given.start);
    free(given.below);
    free(given.state_at);
    free(given.rank);
    return status;
}
