/* The stationary distribution in rationals. Two guesses are cheap and are verified exactly: that
 * the chain is reversible, and that neighbouring probabilities are in simple ratios, as they are
 * for doubly stochastic chains and product forms. Elimination comes last. */
#include "core/memory.h"
#include "markov/gth/plan.h"
#include "markov/rational.h"
#include "markov/solve.h"
#include "markov/verdict.h"

#include <stdlib.h>

enum { MAX_EXACT_FILL = 1 << 20 };

typedef struct guess {
    const cx_chain *chain;
    const cx_stationary *law;
    bool reversible;
    mpq_t *weights, *inflow;
    uint32_t *queue;
    mpq_t term;
} guess;

/* Sets g->term to the guess at pi(to) / pi(from) for an entry of row `from`. */
static bool guess_ratio(guess *g, uint32_t from, size_t entry)
{
    uint32_t to = g->chain->column[entry];
    if (g->reversible) {
        size_t back = cx_chain_find(g->chain, to, from);
        if (back != SIZE_MAX)
            mpq_div(g->term, g->chain->exact[entry], g->chain->exact[back]);
        return back != SIZE_MAX;
    }
    double ratio = cx_scaled_value(cx_scaled_over(g->law->scaled[to], g->law->scaled[from]));
    if (!isnormal(ratio))
        return false;
    cx_rational_near(g->term, ratio, 1e-13 * ratio);
    return true;
}

/* Spreads weights over the closed class, breadth first. A state's balance is checked later. */
static bool spread_weights(guess *g)
{
    const cx_chain *chain = g->chain;
    uint32_t root = 0, queued = 0;
    double spent = 0;
    while (g->law->scaled[root].digits == 0)
        root++;
    mpq_set_ui(g->weights[root], 1, 1);
    g->queue[queued++] = root;
    for (uint32_t next = 0; next < queued; next++) {
        uint32_t from = g->queue[next];
        size_t begin = chain->row_start[from], end = chain->row_start[from + 1];
        if (!cx_rational_spend(g->weights[from], (double)(end - begin) / 4, &spent))
            return false;
        for (size_t k = begin; k < end; k++) {
            uint32_t to = chain->column[k];
            if (mpq_sgn(g->weights[to]) != 0)
                continue;
            if (!guess_ratio(g, from, k))
                return false;
            mpq_mul(g->weights[to], g->weights[from], g->term);
            g->queue[queued++] = to;
        }
    }
    return true;
}

static bool is_stationary(guess *g)
{
    const cx_chain *chain = g->chain;
    double spent = 0;
    for (uint32_t from = 0; from < chain->size; from++) {
        for (size_t k = chain->row_start[from]; k < chain->row_start[from + 1]; k++) {
            mpq_ptr inflow = g->inflow[chain->column[k]];
            mpq_mul(g->term, g->weights[from], chain->exact[k]);
            mpq_add(inflow, inflow, g->term);
            if (!cx_rational_spend(inflow, 0.25, &spent))
                return false;
        }
    }
    for (uint32_t state = 0; state < chain->size; state++)
        if (!mpq_equal(g->inflow[state], g->weights[state]))
            return false;
    return true;
}

static cx_status try_guess(const cx_chain *chain, const cx_stationary *law, bool reversible,
                           mpq_t *weights, bool *done, cx_error *err)
{
    guess g = {.chain = chain, .law = law, .reversible = reversible, .weights = weights};
    g.inflow = cx_rationals_new(chain->size, err);
    g.queue = cx_alloc(chain->size, sizeof *g.queue, err);
    cx_status status = g.inflow && g.queue ? CX_OK : CX_NO_MEMORY;
    mpq_init(g.term);
    *done = status == CX_OK && spread_weights(&g) && is_stationary(&g);
    for (uint32_t state = 0; !*done && state < chain->size; state++)
        mpq_set_ui(weights[state], 0, 1);
    mpq_clear(g.term);
    cx_rationals_free(g.inflow, chain->size);
    free(g.queue);
    return status;
}

static cx_status eliminate(const cx_chain *chain, mpq_t *weights, bool *done, cx_error *err)
{
    cx_plan plan;
    cx_status status = cx_plan_make(chain, MAX_EXACT_FILL, &plan, err);
    if (status == CX_OK)
        status = cx_gth_exact(&plan, weights, done, err);
    cx_plan_clear(&plan);
    return status;
}

static bool normalize(mpq_t *weights, uint32_t size)
{
    mpq_t total;
    mpq_init(total);
    double spent = 0;
    bool affordable = true;
    for (uint32_t state = 0; state < size && affordable; state++) {
        mpq_add(total, total, weights[state]);
        affordable = cx_rational_spend(total, 1, &spent);
    }
    for (uint32_t state = 0; state < size && affordable; state++)
        mpq_div(weights[state], weights[state], total);
    mpq_clear(total);
    return affordable;
}

cx_status cx_solve_exact(const cx_chain *chain, cx_stationary *law, cx_error *err)
{
    if (!cx_chain_is_exact(chain) || law->exact)
        return CX_OK;
    mpq_t *weights = cx_rationals_new(chain->size, err);
    if (!weights)
        return CX_NO_MEMORY;
    bool done = false;
    cx_status status = try_guess(chain, law, true, weights, &done, err);
    if (status == CX_OK && !done)
        status = try_guess(chain, law, false, weights, &done, err);
    if (status == CX_OK && !done && law->fill <= MAX_EXACT_FILL)
        status = eliminate(chain, weights, &done, err);
    if (status == CX_OK && done && normalize(weights, chain->size))
        law->exact = weights;
    else
        cx_rationals_free(weights, chain->size);
    return status;
}
