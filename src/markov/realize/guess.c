/* Two natural rules. Each lays out a state's row, and then raises its targets above those of the
 * states below it. The result is monotone, and is a rule of the chain if nothing had to be raised,
 * or just the slivers that rounding leaves. */
#include "core/memory.h"
#include "markov/rational.h"
#include "markov/realize/layout.h"

#include <stdlib.h>

/* A state at or above both, or CX_NO_STATE if none is at hand. */
static uint32_t join(const cx_order *order, uint32_t a, uint32_t b)
{
    if (cx_order_leq(order, a, b))
        return b;
    if (cx_order_leq(order, b, a))
        return a;
    if (!order->axes)
        return cx_order_end(order, CX_UP);
    uint32_t rank = 0;
    for (uint32_t axis = 0; axis < order->axes; axis++) {
        uint32_t first = cx_order_coordinate(order, cx_order_rank(order, a), axis);
        uint32_t second = cx_order_coordinate(order, cx_order_rank(order, b), axis);
        rank += CX_MAX(first, second) * order->stride[axis];
    }
    return cx_order_state(order, rank);
}

static cx_status raise_above(cx_layout *layout, uint32_t state, uint32_t below, cx_error *err)
{
    cx_pieces *own = &layout->of[state], *floor = &layout->of[below], raised = {0};
    cx_status status = CX_OK;
    for (size_t a = 0, b = 0; a < own->count && b < floor->count && status == CX_OK;) {
        int sign = mpz_cmp(own->items[a].end, floor->items[b].end);
        uint32_t target =
            join(layout->question->order, own->items[a].target, floor->items[b].target);
        if (target == CX_NO_STATE) {
            layout->deviation = INFINITY;
            break;
        }
        status = cx_pieces_extend(&raised, sign < 0 ? own->items[a].end : floor->items[b].end,
                                  target, err);
        a += sign <= 0;
        b += sign >= 0;
    }
    cx_pieces_clear(own);
    *own = raised;
    return status;
}

static cx_status raise_and_accept(cx_layout *layout, uint32_t state, cx_error *err)
{
    uint32_t room[CX_MAX_AXES], count;
    const uint32_t *below = cx_order_covers(layout->question->order, state, CX_DOWN, room, &count);
    for (uint32_t k = 0; k < count; k++)
        CX_TRY(raise_above(layout, state, below[k], err));
    cx_layout_accept(layout, state);
    return CX_OK;
}

typedef struct move {
    uint64_t key;
    size_t entry;
    uint32_t from;
} move;

static int compare_moves(const void *a, const void *b)
{
    const move *x = a, *y = b;
    if (x->key != y->key)
        return x->key < y->key ? -1 : 1;
    return (x->entry > y->entry) - (x->entry < y->entry);
}

static cx_status lay_by_rank(cx_layout *layout, uint32_t state, move *moves, mpz_t end,
                             cx_error *err)
{
    const cx_question *question = layout->question;
    const cx_chain *chain = question->chain;
    mpz_ptr length = layout->probe.mixture.scratch;
    size_t count = 0;
    for (size_t k = chain->row_start[state]; k < chain->row_start[state + 1]; k++)
        moves[count++] = (move){cx_order_rank(question->order, chain->column[k]), k, state};
    qsort(moves, count, sizeof *moves, compare_moves);
    mpz_set_ui(end, 0);
    for (size_t k = 0; k < count; k++) {
        cx_question_entry(question, state, moves[k].entry, layout->whole, length);
        mpz_add(end, end, length);
        CX_TRY(cx_pieces_extend(&layout->of[state], end, chain->column[moves[k].entry], err));
    }
    return raise_and_accept(layout, state, err);
}

/* The inverse transform along the linear extension: Algorithm 5 of Fourneau et al. 2007. */
cx_status cx_layout_by_rank(cx_layout *layout, cx_error *err)
{
    const cx_order *order = layout->question->order;
    move *moves = cx_alloc(order->size, sizeof *moves, err);
    cx_status status = moves ? CX_OK : CX_NO_MEMORY;
    mpz_t end;
    mpz_init(end);
    for (uint32_t rank = 0; rank < order->size && status == CX_OK && cx_layout_holds(layout);
         rank++)
        status = lay_by_rank(layout, cx_order_state(order, rank), moves, end, err);
    mpz_clear(end);
    free(moves);
    return status;
}

/* Names the vector between two states of a product, the same for it and its opposite but for the
 * last bit, which is set for a move to a lower rank. */
static uint64_t shift_key(const cx_order *order, uint32_t from, uint32_t to)
{
    uint32_t a = cx_order_rank(order, from), b = cx_order_rank(order, to);
    uint64_t key = 0;
    for (uint32_t axis = 0; axis < order->axes; axis++)
        key = key * (2 * (uint64_t)order->extent[axis] - 1) +
              cx_order_coordinate(order, CX_MAX(a, b), axis) -
              cx_order_coordinate(order, CX_MIN(a, b), axis);
    return 2 * key + (b < a);
}

typedef struct slot {
    mpz_t begin, end, length, other;
} slot;

/* Widens the slot to hold a move beside another, which is an entry of `row` or SIZE_MAX. */
static void fit(const cx_layout *layout, const move *one, uint32_t row, size_t entry, slot *s)
{
    cx_question_entry(layout->question, one->from, one->entry, layout->whole, s->length);
    if (entry != SIZE_MAX) {
        cx_question_entry(layout->question, row, entry, layout->whole, s->other);
        mpz_add(s->length, s->length, s->other);
    }
    mpz_add(s->length, s->length, s->begin);
    if (mpz_cmp(s->length, s->end) > 0)
        mpz_set(s->end, s->length);
}

/* A state's two moves must not overlap, nor may two states swap. */
static void measure_slot(const cx_layout *layout, const move *moves, size_t count, slot *s)
{
    const cx_chain *chain = layout->question->chain;
    size_t back = 0;
    while (back < count && moves[back].key % 2 == 0)
        back++;
    for (size_t k = 0; k < count; k++) {
        uint32_t from = moves[k].from, to = chain->column[moves[k].entry];
        fit(layout, &moves[k], to, cx_chain_find(chain, to, from), s);
        while (back < count && moves[back].from < from)
            back++;
        if (moves[k].key % 2 == 0 && back < count && moves[back].from == from)
            fit(layout, &moves[k], from, moves[back].entry, s);
    }
}

static cx_status lay_until(cx_layout *layout, uint32_t state, const mpz_t end, uint32_t target,
                           cx_error *err)
{
    return cx_pieces_extend(&layout->of[state],
                            mpz_cmp(end, layout->whole) < 0 ? end : layout->whole, target, err);
}

static cx_status lay_move(cx_layout *layout, const move *one, slot *s, cx_error *err)
{
    cx_question_entry(layout->question, one->from, one->entry, layout->whole, s->length);
    if (one->key % 2 == 0)
        mpz_set(s->other, s->begin);
    else
        mpz_sub(s->other, s->end, s->length);
    CX_TRY(lay_until(layout, one->from, s->other, one->from, err));
    mpz_add(s->other, s->other, s->length);
    return lay_until(layout, one->from, s->other, layout->question->chain->column[one->entry], err);
}

static cx_status lay_slots(cx_layout *layout, const move *moves, size_t count, slot *s,
                           cx_error *err)
{
    for (size_t first = 0, end = 0; first < count && cx_layout_holds(layout); first = end) {
        while (end < count && moves[end].key / 2 == moves[first].key / 2)
            end++;
        mpz_set(s->begin, s->end);
        measure_slot(layout, moves + first, end - first, s);
        for (size_t k = first; k < end; k++)
            CX_TRY(lay_move(layout, &moves[k], s, err));
        mpz_sub(s->other, s->end, layout->whole);
        layout->deviation = fmax(0, cx_share(s->other, layout->whole));
    }
    const cx_order *order = layout->question->order;
    for (uint32_t rank = 0; rank < order->size && cx_layout_holds(layout); rank++) {
        uint32_t state = cx_order_state(order, rank);
        CX_TRY(lay_until(layout, state, layout->whole, state, err));
        CX_TRY(raise_and_accept(layout, state, err));
    }
    return CX_OK;
}

/* On a product, each shift and its opposite get a slot of the interval, and fill it from its two
 * ends. This is the usual rule of queueing networks and of the heat bath. */
cx_status cx_layout_by_shifts(cx_layout *layout, cx_error *err)
{
    const cx_chain *chain = layout->question->chain;
    move *moves = cx_alloc(cx_chain_entries(chain), sizeof *moves, err);
    if (!moves)
        return CX_NO_MEMORY;
    size_t count = 0;
    for (uint32_t from = 0; from < chain->size; from++)
        for (size_t k = chain->row_start[from]; k < chain->row_start[from + 1]; k++)
            if (chain->column[k] != from)
                moves[count++] =
                    (move){shift_key(layout->question->order, from, chain->column[k]), k, from};
    qsort(moves, count, sizeof *moves, compare_moves);
    slot s;
    mpz_inits(s.begin, s.end, s.length, s.other, NULL);
    cx_status status = lay_slots(layout, moves, count, &s, err);
    mpz_clears(s.begin, s.end, s.length, s.other, NULL);
    free(moves);
    return status;
}
