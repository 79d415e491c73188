#include "markov/kernels.h"

#include "core/memory.h"
#include "markov/monotone/decide.h"

#include <stdlib.h>

/* Given a move to `from`, the upper state moves to `to` if a word is below `below` and below that
 * of no earlier jump; with no such jump it moves to `from` too. */
typedef struct jump {
    uint32_t from, to;
    uint64_t below;
} jump;

typedef struct step {
    cx_u128 last; /* the last point of [0, 2^128) that leads to this rank or a lower one */
    uint32_t rank;
} step;

struct cx_kernels {
    const cx_chain *chain;
    const cx_order *order;

    size_t *first_cover; /* for each state, the number of its first upper cover */
    size_t *first_jump;  /* for each cover; its jumps are sorted by `from` */
    jump *jumps;
    size_t jump_count, jump_room;

    step *steps; /* instead, on a total order: each row by rising rank */
};

/* part / whole in units of 2^-bits, rounded down, and at most all ones. */
static cx_u128 fixed_point(const mpz_t part, const mpz_t whole, unsigned bits, mpz_t scratch)
{
    if (mpz_cmp(part, whole) >= 0)
        return ~(cx_u128)0;
    mpz_mul_2exp(scratch, part, bits);
    mpz_fdiv_q(scratch, scratch, whole);
    return (cx_u128)mpz_getlimbn(scratch, 1) << 64 | mpz_getlimbn(scratch, 0);
}

static int compare_steps(const void *a, const void *b)
{
    const step *x = a, *y = b;
    return (x->rank > y->rank) - (x->rank < y->rank);
}

/* A move that has been seen may be a rare one, so each needs many points of its own. */
static bool suits_steps(const cx_chain *chain, const cx_order *order)
{
    for (size_t k = 0; k < cx_chain_entries(chain); k++)
        if (chain->value[k] < 0x1p-64)
            return false;
    return cx_order_is_total(order);
}

static cx_status build_steps(cx_kernels *kernels, const cx_question *question, cx_error *err)
{
    const cx_chain *chain = kernels->chain;
    step *steps = kernels->steps = cx_alloc(cx_chain_entries(chain), sizeof(step), err);
    if (!steps)
        return CX_NO_MEMORY;
    mpz_t sum, scratch;
    mpz_inits(sum, scratch, NULL);
    for (uint32_t row = 0; row < chain->size; row++) {
        size_t begin = chain->row_start[row], end = chain->row_start[row + 1];
        for (size_t k = begin; k < end; k++)
            steps[k].rank = cx_order_rank(kernels->order, chain->column[k]);
        qsort(steps + begin, end - begin, sizeof(step), compare_steps);
        mpz_set_ui(sum, 0);
        for (size_t k = begin; k < end; k++) {
            size_t entry = cx_chain_find(chain, row, cx_order_state(kernels->order, steps[k].rank));
            mpz_add(sum, sum, question->numerator[entry]);
            steps[k].last = fixed_point(sum, question->denominator[row], 128, scratch);
        }
    }
    mpz_clears(sum, scratch, NULL);
    return CX_OK;
}

static cx_status add_jumps(cx_kernels *kernels, cx_probe *probe, cx_pair pair, mpz_t sent,
                           mpz_t mass, cx_error *err)
{
    cx_flow *flow = &probe->flow;
    cx_mixture *mixture = &probe->mixture;
    double stranded;
    cx_mixture_difference(mixture, pair.low, pair.high);
    CX_TRY(cx_flow_carry(flow, mixture, CX_UP, &stranded, err));
    if (flow->arc_count == 0)
        return CX_OK;
    CX_TRY(cx_reserve(&kernels->jumps, &kernels->jump_room, kernels->jump_count + flow->arc_count,
                      sizeof(jump), err));
    cx_flow_sort_arcs(flow);
    for (size_t k = 0; k < flow->arc_count; k++) {
        const cx_arc *arc = &flow->arcs[k];
        if (k == 0 || arc->source != arc[-1].source) {
            mpz_set_ui(sent, 0);
            cx_question_entry(mixture->question, pair.low,
                              cx_chain_find(kernels->chain, pair.low, arc->source), mixture->scale,
                              mass);
        }
        mpz_add(sent, sent, arc->amount);
        kernels->jumps[kernels->jump_count++] =
            (jump){arc->source, arc->sink, (uint64_t)fixed_point(sent, mass, 64, mixture->scratch)};
    }
    return CX_OK;
}

static cx_status build_jumps(cx_kernels *kernels, const cx_question *question, cx_error *err)
{
    kernels->first_cover = cx_alloc(kernels->chain->size, sizeof(size_t), err);
    kernels->first_jump = cx_alloc(question->cover_count + 1, sizeof(size_t), err);
    if (!kernels->first_cover || !kernels->first_jump)
        return CX_NO_MEMORY;
    for (size_t k = question->cover_count; k-- > 0;)
        kernels->first_cover[question->covers[k].low] = k;
    cx_probe probe;
    mpz_t sent, mass;
    mpz_inits(sent, mass, NULL);
    cx_status status = cx_probe_init(&probe, question, err);
    for (size_t k = 0; k < question->cover_count && status == CX_OK; k++) {
        status = add_jumps(kernels, &probe, question->covers[k], sent, mass, err);
        kernels->first_jump[k + 1] = kernels->jump_count;
    }
    mpz_clears(sent, mass, NULL);
    cx_probe_clear(&probe);
    return status;
}

cx_status cx_kernels_new(const cx_chain *chain, const cx_order *order, double tolerance,
                         const char *subject, cx_kernels **out, cx_error *err)
{
    CX_TRY(cx_monotone_require(chain, order, CX_STOCHASTIC, tolerance, subject, err));
    cx_kernels *kernels = cx_alloc(1, sizeof *kernels, err);
    if (!kernels)
        return CX_NO_MEMORY;
    kernels->chain = chain;
    kernels->order = order;
    cx_question question;
    cx_status status = cx_question_init(&question, chain, order, tolerance, err);
    if (status == CX_OK)
        status = suits_steps(chain, order) ? build_steps(kernels, &question, err)
                                           : build_jumps(kernels, &question, err);
    cx_question_clear(&question);
    if (status == CX_OK)
        *out = kernels;
    else
        cx_kernels_free(kernels);
    return status;
}

void cx_kernels_free(cx_kernels *kernels)
{
    if (!kernels)
        return;
    free(kernels->first_cover);
    free(kernels->first_jump);
    free(kernels->jumps);
    free(kernels->steps);
    free(kernels);
}

/* The row's first step that reaches both the rank and the point, or else its last. */
static const step *find_step(const cx_kernels *kernels, uint32_t row, uint32_t rank, cx_u128 point)
{
    size_t low = kernels->chain->row_start[row], high = kernels->chain->row_start[row + 1] - 1;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (kernels->steps[middle].rank < rank || kernels->steps[middle].last < point)
            low = middle + 1;
        else
            high = middle;
    }
    return &kernels->steps[low];
}

/* Imputes the uniform number behind the lower move, and inverts the upper row at it. */
static uint32_t draw_by_steps(const cx_kernels *kernels, uint32_t low, uint32_t high, uint32_t next,
                              cx_pcg *pcg)
{
    uint32_t rank = cx_order_rank(kernels->order, next);
    const step *taken = find_step(kernels, low, rank, 0);
    cx_u128 first =
        taken == &kernels->steps[kernels->chain->row_start[low]] ? 0 : taken[-1].last + 1;
    cx_u128 span = taken->last - first, word = cx_pcg_next(pcg);
    cx_u128 point = first + (span >> 64) * word + ((uint64_t)span * word >> 64);
    uint32_t upper = find_step(kernels, high, 0, point)->rank;
    return cx_order_state(kernels->order, CX_MAX(upper, rank));
}

static uint32_t cross_cover(const cx_kernels *kernels, size_t cover, uint32_t next, cx_pcg *pcg)
{
    size_t low = kernels->first_jump[cover], end = kernels->first_jump[cover + 1], high = end;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (kernels->jumps[middle].from < next)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == end || kernels->jumps[low].from != next)
        return next;
    /* No word is all ones, so a jump whose bound is all ones is certain. */
    uint64_t word = cx_pcg_next(pcg) & ~UINT64_C(1);
    for (; low < end && kernels->jumps[low].from == next; low++)
        if (word < kernels->jumps[low].below)
            return kernels->jumps[low].to;
    return next;
}

uint32_t cx_kernels_draw(const cx_kernels *kernels, uint32_t low, uint32_t high, uint32_t next,
                         cx_pcg *pcg)
{
    if (kernels->steps && low != high)
        return draw_by_steps(kernels, low, high, next, pcg);
    while (low != high) {
        uint32_t room[CX_MAX_AXES], count, k = 0;
        const uint32_t *above = cx_order_covers(kernels->order, low, CX_UP, room, &count);
        while (k + 1 < count && !cx_order_leq(kernels->order, above[k], high))
            k++;
        next = cross_cover(kernels, kernels->first_cover[low] + k, next, pcg);
        low = above[k];
    }
    return next;
}
