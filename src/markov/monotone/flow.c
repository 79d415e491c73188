/* Shortest augmenting paths on a bipartite network whose inner arcs have no limit. */
#include "markov/monotone/flow.h"

#include "core/memory.h"
#include "markov/bits.h"

#include <stdlib.h>
#include <string.h>

enum { OPEN, CUT_OFF, SEEN, FIRST_SOURCE };

static uint64_t *sink_set(const cx_flow *flow, size_t which)
{
    return flow->bits + which * flow->words;
}

static int compare_keys(const void *a, const void *b)
{
    const cx_flow_node *x = a, *y = b;
    return (x->key > y->key) - (x->key < y->key);
}

/* The farthest sources, which have the least choice, go first, and take the nearest sinks. Few
 * paths are then longer than one arc. */
static cx_status list_nodes(cx_flow *flow, const cx_mixture *mixture, cx_direction direction,
                            cx_error *err)
{
    size_t room = (size_t)mixture->count + 1;
    CX_TRY(cx_reserve(&flow->sources, &flow->node_room, 2 * room, sizeof(cx_flow_node), err));
    CX_TRY(cx_reserve(&flow->queue, &flow->queue_room, room, sizeof(uint32_t), err));
    flow->sinks = flow->sources + room;
    flow->source_count = flow->sink_count = 0;
    for (uint32_t k = 0; k < mixture->count; k++) {
        uint32_t state = mixture->support[k], rank = cx_order_rank(mixture->question->order, state);
        uint32_t distance = direction == CX_UP ? rank : ~rank;
        if (mpz_sgn(mixture->value[state]) > 0)
            flow->sources[flow->source_count++] = (cx_flow_node){.state = state, .key = ~distance};
        else if (mpz_sgn(mixture->value[state]) < 0)
            flow->sinks[flow->sink_count++] = (cx_flow_node){.state = state, .key = distance};
    }
    qsort(flow->sources, flow->source_count, sizeof(cx_flow_node), compare_keys);
    qsort(flow->sinks, flow->sink_count, sizeof(cx_flow_node), compare_keys);
    return CX_OK;
}

static cx_status link_nodes(cx_flow *flow, const cx_order *order, cx_direction direction,
                            cx_error *err)
{
    flow->words = cx_bits_words((size_t)flow->sink_count + 1);
    size_t words = ((size_t)FIRST_SOURCE + flow->source_count) * flow->words;
    CX_TRY(cx_reserve(&flow->bits, &flow->bit_room, words, sizeof(uint64_t), err));
    memset(flow->bits, 0, words * sizeof(uint64_t));
    for (uint32_t sink = 0; sink < flow->sink_count; sink++)
        cx_bits_add(sink_set(flow, OPEN), sink);
    for (size_t source = 0; source < flow->source_count; source++)
        for (uint32_t sink = 0; sink < flow->sink_count; sink++)
            if (cx_order_reaches(order, flow->sources[source].state, direction,
                                 flow->sinks[sink].state))
                cx_bits_add(sink_set(flow, FIRST_SOURCE + source), sink);
    return CX_OK;
}

/* Queues the sources that could send elsewhere what they now send to a full sink. */
static void queue_senders(cx_flow *flow, size_t sink, uint32_t search, uint32_t *queued)
{
    for (size_t at = flow->sinks[sink].first_arc; at; at = flow->arcs[at - 1].next) {
        const cx_arc *arc = &flow->arcs[at - 1];
        cx_flow_node *sender = &flow->sources[arc->source];
        if (sender->search != search && mpz_sgn(arc->amount) > 0) {
            sender->search = search;
            sender->via = at - 1;
            flow->queue[(*queued)++] = arc->source;
        }
    }
}

/* Returns an open sink at the end of a path from `start`. If there is none, all that the search
 * met is cut off for good. */
static uint32_t find_path(cx_flow *flow, uint32_t start, uint32_t search)
{
    uint64_t *seen = sink_set(flow, SEEN), *open = sink_set(flow, OPEN);
    memcpy(seen, sink_set(flow, CUT_OFF), flow->words * sizeof *seen);
    uint32_t queued = 0;
    flow->queue[queued++] = start;
    flow->sources[start].search = search;
    for (uint32_t next = 0; next < queued; next++) {
        uint32_t source = flow->queue[next];
        const uint64_t *linked = sink_set(flow, (size_t)FIRST_SOURCE + source);
        for (size_t word = 0; word < flow->words; word++) {
            if (linked[word] & open[word]) {
                size_t sink = 64 * word + (size_t)__builtin_ctzll(linked[word] & open[word]);
                flow->sinks[sink].via = source;
                return (uint32_t)sink;
            }
        }
        for (size_t word = 0; word < flow->words; word++) {
            for (uint64_t fresh = linked[word] & ~seen[word]; fresh; fresh &= fresh - 1) {
                size_t sink = 64 * word + (size_t)__builtin_ctzll(fresh);
                flow->sinks[sink].via = source;
                queue_senders(flow, sink, search, &queued);
            }
            seen[word] |= linked[word];
        }
    }
    memcpy(sink_set(flow, CUT_OFF), seen, flow->words * sizeof *seen);
    for (uint32_t k = 0; k < queued; k++)
        flow->sources[flow->queue[k]].stuck = true;
    return CX_NO_STATE;
}

static cx_status send(cx_flow *flow, uint32_t source, uint32_t sink, const mpz_t amount,
                      cx_error *err)
{
    size_t at = flow->sinks[sink].first_arc;
    while (at && flow->arcs[at - 1].source != source)
        at = flow->arcs[at - 1].next;
    if (at) {
        mpz_add(flow->arcs[at - 1].amount, flow->arcs[at - 1].amount, amount);
        return CX_OK;
    }
    CX_TRY(cx_reserve(&flow->arcs, &flow->arc_room, flow->arc_count + 1, sizeof(cx_arc), err));
    if (flow->arc_count == flow->arcs_made)
        mpz_init(flow->arcs[flow->arcs_made++].amount);
    cx_arc *arc = &flow->arcs[flow->arc_count++];
    arc->source = source;
    arc->sink = sink;
    arc->next = flow->sinks[sink].first_arc;
    mpz_set(arc->amount, amount);
    flow->sinks[sink].first_arc = flow->arc_count;
    return CX_OK;
}

static cx_status augment(cx_flow *flow, cx_mixture *mixture, uint32_t start, uint32_t end,
                         cx_error *err)
{
    mpz_ptr surplus = mixture->value[flow->sources[start].state];
    mpz_ptr lack = mixture->value[flow->sinks[end].state], amount = mixture->scratch;
    mpz_abs(amount, mpz_cmpabs(surplus, lack) < 0 ? surplus : lack);
    for (size_t source = flow->sinks[end].via; source != start;) {
        const cx_arc *undone = &flow->arcs[flow->sources[source].via];
        if (mpz_cmp(undone->amount, amount) < 0)
            mpz_set(amount, undone->amount);
        source = flow->sinks[undone->sink].via;
    }
    mpz_sub(surplus, surplus, amount);
    mpz_add(lack, lack, amount);
    if (mpz_sgn(lack) == 0)
        cx_bits_remove(sink_set(flow, OPEN), end);
    for (uint32_t sink = end;;) {
        uint32_t source = (uint32_t)flow->sinks[sink].via;
        CX_TRY(send(flow, source, sink, amount, err));
        if (source == start)
            return CX_OK;
        cx_arc *undone = &flow->arcs[flow->sources[source].via];
        mpz_sub(undone->amount, undone->amount, amount);
        sink = undone->sink;
    }
}

cx_status cx_flow_carry(cx_flow *flow, cx_mixture *mixture, cx_direction direction,
                        double *stranded, cx_error *err)
{
    CX_TRY(list_nodes(flow, mixture, direction, err));
    CX_TRY(link_nodes(flow, mixture->question->order, direction, err));
    flow->arc_count = 0;
    *stranded = 0;
    uint32_t searches = 0;
    for (uint32_t source = 0; source < flow->source_count; source++) {
        mpz_srcptr surplus = mixture->value[flow->sources[source].state];
        while (mpz_sgn(surplus) > 0) {
            uint32_t sink = find_path(flow, source, ++searches);
            if (sink == CX_NO_STATE)
                break;
            CX_TRY(augment(flow, mixture, source, sink, err));
        }
        *stranded += cx_share(surplus, mixture->scale);
    }
    return CX_OK;
}

static int compare_arcs(const void *a, const void *b)
{
    const cx_arc *x = a, *y = b;
    if (x->source != y->source)
        return x->source < y->source ? -1 : 1;
    return (x->sink > y->sink) - (x->sink < y->sink);
}

void cx_flow_sort_arcs(cx_flow *flow)
{
    for (size_t k = 0; k < flow->arc_count; k++) {
        flow->arcs[k].source = flow->sources[flow->arcs[k].source].state;
        flow->arcs[k].sink = flow->sinks[flow->arcs[k].sink].state;
    }
    if (flow->arc_count > 0)
        qsort(flow->arcs, flow->arc_count, sizeof(cx_arc), compare_arcs);
}

void cx_flow_clear(cx_flow *flow)
{
    for (size_t k = 0; k < flow->arcs_made; k++)
        mpz_clear(flow->arcs[k].amount);
    free(flow->arcs);
    free(flow->sources);
    free(flow->bits);
    free(flow->queue);
    *flow = (cx_flow){0};
}
