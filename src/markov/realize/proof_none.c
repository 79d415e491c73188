#include "core/memory.h"
#include "markov/monotone/decide.h"
#include "markov/rational.h"
#include "markov/realize/proof.h"
#include "markov/state_name.h"

#include <stdlib.h>

#define COST_OF_ONE 0x1p40

/* Well above the simplex method's own tolerance, so that no map is offered to it twice. */
#define CLEAR_GAIN 1e-6

/* Moving cost across a cover halves it and rounds down. Small costs are scaled up to survive. */
enum { HEADROOM_BITS = 40, LISTED_TERMS = 12 };

int64_t cx_prices_to_costs(const double *price, size_t count, int64_t *cost)
{
    for (size_t k = 0; k < count; k++)
        cost[k] = (int64_t)ceil(fmin(1, fmax(0, price[k])) * COST_OF_ONE);
    return (int64_t)((1 - CLEAR_GAIN) * COST_OF_ONE);
}

/* The prices at a vertex are fractions. Returns their common denominator, or 0 if it is large. */
static int64_t recover_fractions(const double *price, size_t count, int64_t *cost)
{
    mpz_t common;
    mpq_t fraction;
    mpz_init_set_ui(common, 1);
    mpq_init(fraction);
    for (size_t k = 0; k < count && mpz_get_d(common) < COST_OF_ONE; k++) {
        cx_rational_near(fraction, fmin(1, fmax(0, price[k])), 1e-10);
        mpz_lcm(common, common, mpq_denref(fraction));
    }
    double bound = mpz_get_d(common) < COST_OF_ONE ? mpz_get_d(common) : 0;
    for (size_t k = 0; k < count; k++)
        cost[k] = llround(fmin(1, fmax(0, price[k])) * bound);
    mpz_clear(common);
    mpq_clear(fraction);
    return (int64_t)bound;
}

static void cost_of_chain(const cx_question *question, const int64_t *cost, mpq_t total)
{
    const cx_chain *chain = question->chain;
    mpq_t row;
    mpq_init(row);
    mpq_set_ui(total, 0, 1);
    for (uint32_t from = 0; from < chain->size; from++) {
        mpz_set_ui(mpq_numref(row), 0);
        for (size_t k = chain->row_start[from]; k < chain->row_start[from + 1]; k++)
            mpz_addmul_ui(mpq_numref(row), question->numerator[k], (unsigned long)cost[k]);
        mpz_set(mpq_denref(row), question->denominator[from]);
        mpq_canonicalize(row);
        mpq_add(total, total, row);
    }
    mpq_clear(row);
}

static char *describe(const cx_question *question, const cx_witness *witness, const mpq_t total,
                      cx_error *err)
{
    char *const *labels = question->chain->labels;
    cx_error sum = {0}; /* a bounded buffer */
    for (size_t k = 0; k < CX_MIN(witness->term_count, LISTED_TERMS); k++) {
        const cx_term *term = &witness->terms[k];
        cx_error_append(&sum, "%s", k > 0 ? " + " : "");
        if (term->weight != 1)
            cx_error_append(&sum, "%lld ", (long long)term->weight);
        cx_error_append(&sum, "P(%s,%s)", CX_STATE(labels, term->from), CX_STATE(labels, term->to));
    }
    if (witness->term_count > LISTED_TERMS)
        cx_error_append(&sum, " + %zu more terms", witness->term_count - LISTED_TERMS);
    if (witness->term_count == 0)
        return cx_format(err, "every monotone map makes a transition that the chain never does");
    char *number = cx_witness_number(question, total, err), *text = NULL;
    if (number)
        text = cx_format(err,
                         "%s is %s, yet at least %lld for every monotone map that keeps to the "
                         "chain's transitions",
                         sum.message, number, (long long)witness->bound);
    free(number);
    return text;
}

static cx_status write_witness(const cx_question *question, const int64_t *cost, int64_t bound,
                               const mpq_t gap, const mpq_t total, cx_verdict *verdict,
                               cx_error *err)
{
    const cx_chain *chain = question->chain;
    cx_witness *witness = &verdict->witness;
    witness->kind = CX_WITNESS_FUNCTIONAL;
    witness->bound = bound;
    witness->terms = cx_alloc(cx_chain_entries(chain), sizeof(cx_term), err);
    witness->value = cx_rational_text(gap, question->exact, err);
    if (!witness->terms || !witness->value)
        return CX_NO_MEMORY;
    for (uint32_t from = 0; from < chain->size; from++)
        for (size_t k = chain->row_start[from]; k < chain->row_start[from + 1]; k++)
            if (cost[k] > 0)
                witness->terms[witness->term_count++] = (cx_term){from, chain->column[k], cost[k]};
    return cx_verdict_set(verdict, CX_NO, describe(question, witness, total, err));
}

static bool no_map_below(cx_maps *maps, int64_t *cost, size_t count, int64_t bound, double *budget)
{
    int shift = CX_MAX(0, HEADROOM_BITS - (64 - __builtin_clzll((uint64_t)bound)));
    for (size_t k = 0; k < count; k++)
        cost[k] <<= shift;
    uint32_t found = cx_maps_search(maps, cost, ((bound - 1) << shift) + 1, budget);
    for (size_t k = 0; k < count; k++)
        cost[k] >>= shift;
    return found == 0 && *budget > 0;
}

static cx_status try_costs(const cx_question *question, cx_maps *maps, int64_t *cost, int64_t bound,
                           double *budget, cx_verdict *verdict, cx_error *err)
{
    mpq_t total, gap;
    mpq_inits(total, gap, NULL);
    cost_of_chain(question, cost, total);
    mpq_set_si(gap, bound, 1);
    mpq_sub(gap, gap, total);
    double defect = cx_share(mpq_numref(gap), mpq_denref(gap)) / (double)bound;
    cx_status status = CX_OK;
    if (defect > question->tolerance &&
        no_map_below(maps, cost, cx_chain_entries(question->chain), bound, budget)) {
        verdict->defect = defect;
        status = write_witness(question, cost, bound, gap, total, verdict, err);
    }
    mpq_clears(total, gap, NULL);
    return status;
}

cx_status cx_prove_none(const cx_question *question, cx_maps *maps, const double *price,
                        double *budget, cx_verdict *verdict, cx_error *err)
{
    size_t count = cx_chain_entries(question->chain);
    int64_t *cost = cx_alloc(count, sizeof *cost, err);
    if (!cost)
        return CX_NO_MEMORY;
    cx_status status = CX_OK;
    int64_t bound = recover_fractions(price, count, cost);
    if (bound > 0)
        status = try_costs(question, maps, cost, bound, budget, verdict, err);
    if (status == CX_OK && verdict->answer == CX_UNDECIDED) {
        bound = cx_prices_to_costs(price, count, cost);
        status = try_costs(question, maps, cost, bound, budget, verdict, err);
    }
    free(cost);
    return status;
}
