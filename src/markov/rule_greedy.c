/* Algorithm 7 of Fourneau et al. 2007, in integers, so that the rows run out together. */
#include "core/memory.h"
#include "markov/monotone/question.h"
#include "markov/rational.h"
#include "markov/rule.h"

#include <stdlib.h>

/* Each row's entries are a heap in their own stretch of `heap`: the largest rest comes first, and
 * of equals the leftmost. */
typedef struct rests {
    const cx_chain *chain;
    mpz_t *rest;
    size_t *heap;
} rests;

static bool comes_before(const rests *r, size_t a, size_t b)
{
    int sign = mpz_cmp(r->rest[a], r->rest[b]);
    return sign > 0 || (sign == 0 && a < b);
}

static void sift_down(rests *r, uint32_t row, size_t at)
{
    size_t *heap = r->heap + r->chain->row_start[row];
    size_t count = r->chain->row_start[row + 1] - r->chain->row_start[row], entry = heap[at];
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && comes_before(r, heap[child + 1], heap[child]);
        if (!comes_before(r, heap[child], entry))
            break;
        heap[at] = heap[child];
    }
    heap[at] = entry;
}

static size_t largest(const rests *r, uint32_t row)
{
    return r->heap[r->chain->row_start[row]];
}

static void fill_heaps(rests *r, const cx_question *question, const mpz_t whole)
{
    const cx_chain *chain = r->chain;
    for (uint32_t row = 0; row < chain->size; row++) {
        for (size_t k = chain->row_start[row]; k < chain->row_start[row + 1]; k++) {
            cx_question_entry(question, row, k, whole, r->rest[k]);
            r->heap[k] = k;
        }
        for (size_t at = (chain->row_start[row + 1] - chain->row_start[row]) / 2; at-- > 0;)
            sift_down(r, row, at);
    }
}

/* Counts the events, stopping beyond `limit`, and writes them too unless `rule` is NULL. */
static size_t take_events(rests *r, size_t limit, cx_rule *rule)
{
    const cx_chain *chain = r->chain;
    size_t events = 0;
    mpz_t least;
    mpz_init(least);
    for (; events <= limit && mpz_sgn(r->rest[largest(r, 0)]) > 0; events++) {
        mpz_set(least, r->rest[largest(r, 0)]);
        for (uint32_t row = 1; row < chain->size; row++)
            if (mpz_cmp(r->rest[largest(r, row)], least) < 0)
                mpz_set(least, r->rest[largest(r, row)]);
        if (rule)
            mpq_set_z(rule->exact[events], least);
        for (uint32_t row = 0; row < chain->size; row++) {
            size_t entry = largest(r, row);
            if (rule)
                cx_rule_map(rule, (uint32_t)events)[row] = chain->column[entry];
            mpz_sub(r->rest[entry], r->rest[entry], least);
            sift_down(r, row, 0);
        }
    }
    mpz_clear(least);
    return events;
}

static cx_status build(const cx_question *question, rests *r, mpz_t whole, cx_rule **out,
                       cx_error *err)
{
    const cx_chain *chain = question->chain;
    if (!cx_question_denominator(question, CX_RULE_MAX_TARGETS / cx_chain_entries(chain), whole))
        return cx_fail(err, CX_UNSUPPORTED, "the rule's probabilities have too many digits");
    fill_heaps(r, question, whole);
    size_t events = take_events(r, CX_RULE_MAX_TARGETS / chain->size, NULL);
    CX_TRY(cx_rule_new_for(chain, events, out, err));
    fill_heaps(r, question, whole);
    take_events(r, events, *out);
    cx_rule_normalize(*out);
    return CX_OK;
}

cx_status cx_rule_greedy(const cx_chain *chain, cx_rule **out, cx_error *err)
{
    size_t entries = cx_chain_entries(chain);
    cx_order *order = NULL;
    cx_question question = {0};
    rests r = {chain, cx_integers_new(entries, err), cx_alloc(entries, sizeof(size_t), err)};
    mpz_t whole;
    mpz_init(whole);
    cx_status status = r.rest && r.heap ? cx_order_total(chain->size, &order, err) : CX_NO_MEMORY;
    if (status == CX_OK)
        status = cx_question_init(&question, chain, order, 0, err);
    if (status == CX_OK)
        status = build(&question, &r, whole, out, err);
    mpz_clear(whole);
    cx_question_clear(&question);
    cx_order_free(order);
    cx_integers_free(r.rest, entries);
    free(r.heap);
    return status;
}
