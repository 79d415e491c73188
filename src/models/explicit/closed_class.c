#include "models/explicit/closed_class.h"

#include "core/memory.h"
#include "markov/classes.h"

#include <stdlib.h>

typedef struct pair_list {
    cx_pair *items;
    size_t count, capacity;
} pair_list;

static cx_status name_states(const cx_chain *whole, const uint32_t *outer, cx_chain *chain,
                             cx_error *err)
{
    chain->labels = cx_alloc(chain->size, sizeof *chain->labels, err);
    if (!chain->labels)
        return CX_NO_MEMORY;
    for (uint32_t state = 0; state < chain->size; state++) {
        chain->labels[state] = whole->labels ? cx_format(err, "%s", whole->labels[outer[state]])
                                             : cx_format(err, "%u", outer[state]);
        if (!chain->labels[state])
            return CX_NO_MEMORY;
    }
    return CX_OK;
}

/* No move leaves the class, so its rows are copied whole. */
static cx_status copy_rows(const cx_chain *whole, uint32_t size, cx_closed_class *closed,
                           cx_error *err)
{
    const uint32_t *outer = closed->outer;
    size_t entries = 0;
    for (uint32_t state = 0; state < size; state++)
        entries += whole->row_start[outer[state] + 1] - whole->row_start[outer[state]];
    CX_TRY(cx_chain_new(size, entries, whole->exact != NULL, &closed->model.chain, err));
    cx_chain *chain = closed->model.chain;
    chain->rounding = whole->rounding;
    chain->rate = whole->rate;
    size_t next = 0;
    for (uint32_t state = 0; state < size; state++) {
        size_t end = whole->row_start[outer[state] + 1];
        for (size_t k = whole->row_start[outer[state]]; k < end; k++, next++) {
            chain->column[next] = closed->inner[whole->column[k]];
            chain->value[next] = whole->value[k];
            if (whole->exact)
                mpq_set(chain->exact[next], whole->exact[k]);
        }
        chain->row_start[state + 1] = next;
    }
    return name_states(whole, outer, chain, err);
}

/* Pairs `low` with each state of the class that its covers reach through transient states alone.
 * `stack` has room for all states, and `visitor` holds one more than the last `low` to pass each.
 */
static cx_status add_pairs(const cx_order *order, const cx_closed_class *closed, uint32_t low,
                           uint32_t *stack, uint32_t *visitor, pair_list *pairs, cx_error *err)
{
    stack[0] = closed->outer[low];
    for (size_t depth = 1; depth > 0;) {
        uint32_t room[CX_MAX_AXES], count;
        const uint32_t *above = cx_order_covers(order, stack[--depth], CX_UP, room, &count);
        CX_TRY(cx_reserve(&pairs->items, &pairs->capacity, pairs->count + count, sizeof(cx_pair),
                          err));
        for (uint32_t k = 0; k < count; k++) {
            if (visitor[above[k]] == low + 1)
                continue;
            visitor[above[k]] = low + 1;
            if (closed->inner[above[k]] == CX_NO_STATE)
                stack[depth++] = above[k];
            else
                pairs->items[pairs->count++] = (cx_pair){low, closed->inner[above[k]]};
        }
    }
    return CX_OK;
}

static cx_status induce_order(const cx_order *order, cx_closed_class *closed, cx_error *err)
{
    uint32_t size = closed->model.chain->size;
    pair_list pairs = {0};
    uint32_t *stack = cx_alloc(order->size, 2 * sizeof *stack, err);
    cx_status status = stack ? CX_OK : CX_NO_MEMORY;
    for (uint32_t low = 0; low < size && status == CX_OK; low++)
        status = add_pairs(order, closed, low, stack, stack + order->size, &pairs, err);
    if (status == CX_OK)
        status =
            cx_order_from_pairs(size, pairs.items, pairs.count, NULL, &closed->model.order, err);
    free(pairs.items);
    free(stack);
    return status;
}

static cx_status build(const cx_explicit *whole, const cx_classes *classes, cx_closed_class *closed,
                       cx_error *err)
{
    closed->outer = cx_alloc(whole->chain->size - classes->transient, sizeof(uint32_t), err);
    closed->inner = cx_alloc(whole->chain->size, sizeof(uint32_t), err);
    if (!closed->outer || !closed->inner)
        return CX_NO_MEMORY;
    uint32_t size = 0;
    for (uint32_t state = 0; state < whole->chain->size; state++) {
        bool recurrent = classes->class_of[state] != CX_TRANSIENT;
        closed->inner[state] = recurrent ? size : CX_NO_STATE;
        if (recurrent)
            closed->outer[size++] = state;
    }
    cx_explicit *model = &closed->model;
    CX_TRY(copy_rows(whole->chain, size, closed, err));
    CX_TRY(induce_order(whole->order, closed, err));
    return cx_step_table_of_chain(model->chain, model->order, &model->table, err);
}

cx_status cx_closed_class_new(const cx_explicit *whole, cx_closed_class **out, cx_error *err)
{
    cx_classes classes;
    CX_TRY(cx_classes_find(whole->chain, &classes, err));
    cx_closed_class *closed = NULL;
    cx_status status = CX_OK;
    if (classes.transient > 0) {
        closed = cx_alloc(1, sizeof *closed, err);
        status = closed ? build(whole, &classes, closed, err) : CX_NO_MEMORY;
    }
    free(classes.class_of);
    if (status == CX_OK)
        *out = closed;
    else
        cx_closed_class_free(closed);
    return status;
}

void cx_closed_class_free(cx_closed_class *closed)
{
    if (!closed)
        return;
    cx_explicit_free(&closed->model.base);
    free(closed->outer);
    free(closed->inner);
    free(closed);
}
