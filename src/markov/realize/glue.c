/* A monotone rule where the covers form a forest. It extends Algorithm 3 of Kadi, Pekergin and
 * Vincent to any tree. A maximum flow couples the rows of each covering pair in order. Since no
 * cycle closes, a state's pieces can be cut from those of the one neighbour that came before. */
#include "core/memory.h"
#include "markov/realize/layout.h"

#include <stdlib.h>

/* Sends the front of each piece where the flow goes from its target, and leaves the rest. */
static cx_status cut_pieces(cx_layout *layout, uint32_t parent, uint32_t state, mpz_t at,
                            cx_error *err)
{
    cx_flow *flow = &layout->probe.flow;
    uint32_t *next_arc = layout->probe.mixture.row; /* for each target; may be stale */
    mpz_ptr room = layout->probe.mixture.scratch;
    cx_flow_sort_arcs(flow);
    for (size_t k = flow->arc_count; k-- > 0;)
        next_arc[flow->arcs[k].source] = (uint32_t)k;
    mpz_set_ui(at, 0);
    for (size_t k = 0; k < layout->of[parent].count; k++) {
        const cx_piece *piece = &layout->of[parent].items[k];
        uint32_t *next = &next_arc[piece->target];
        while (*next < flow->arc_count && mpz_cmp(at, piece->end) < 0 &&
               flow->arcs[*next].source == piece->target) {
            cx_arc *arc = &flow->arcs[*next];
            mpz_sub(room, piece->end, at);
            if (mpz_cmp(arc->amount, room) < 0)
                mpz_set(room, arc->amount);
            mpz_add(at, at, room);
            mpz_sub(arc->amount, arc->amount, room);
            CX_TRY(cx_pieces_extend(&layout->of[state], at, arc->sink, err));
            *next += mpz_sgn(arc->amount) == 0;
        }
        mpz_set(at, piece->end);
        CX_TRY(cx_pieces_extend(&layout->of[state], at, piece->target, err));
    }
    return CX_OK;
}

static cx_status lay_root(cx_layout *layout, uint32_t root, mpz_t at, cx_error *err)
{
    const cx_chain *chain = layout->question->chain;
    mpz_ptr length = layout->probe.mixture.scratch;
    mpz_set_ui(at, 0);
    for (size_t k = chain->row_start[root]; k < chain->row_start[root + 1]; k++) {
        cx_question_entry(layout->question, root, k, layout->whole, length);
        mpz_add(at, at, length);
        CX_TRY(cx_pieces_extend(&layout->of[root], at, chain->column[k], err));
    }
    return CX_OK;
}

static cx_status lay_tree(cx_layout *layout, uint32_t root, uint32_t *queue, mpz_t at,
                          cx_error *err)
{
    CX_TRY(lay_root(layout, root, at, err));
    uint32_t queued = 0;
    queue[queued++] = root;
    for (uint32_t next = 0; next < queued && cx_layout_holds(layout); next++) {
        for (cx_direction way = CX_UP; way <= CX_DOWN; way++) {
            uint32_t room[CX_MAX_AXES], count, parent = queue[next];
            const uint32_t *near =
                cx_order_covers(layout->question->order, parent, way, room, &count);
            for (uint32_t k = 0; k < count; k++) {
                if (layout->of[near[k]].count > 0)
                    continue;
                double stranded;
                cx_layout_difference(layout, parent, near[k]);
                CX_TRY(cx_flow_carry(&layout->probe.flow, &layout->probe.mixture, way, &stranded,
                                     err));
                CX_TRY(cut_pieces(layout, parent, near[k], at, err));
                cx_layout_accept(layout, near[k]);
                queue[queued++] = near[k];
            }
        }
    }
    return CX_OK;
}

cx_status cx_layout_by_gluing(cx_layout *layout, cx_error *err)
{
    uint32_t size = layout->question->order->size;
    uint32_t *queue = cx_alloc(size, sizeof *queue, err);
    cx_status status = queue ? CX_OK : CX_NO_MEMORY;
    mpz_t at;
    mpz_init(at);
    for (uint32_t root = 0; root < size && status == CX_OK && cx_layout_holds(layout); root++)
        if (layout->of[root].count == 0)
            status = lay_tree(layout, root, queue, at, err);
    mpz_clear(at);
    free(queue);
    return status;
}
