/* The elimination in rationals, given up once they grow too long. */
#include "core/memory.h"
#include "markov/gth/plan.h"
#include "markov/rational.h"

#include <stdlib.h>

enum { LANES = 1 };

typedef mpq_t number;
typedef mpq_t weight;

#define numbers_new cx_rationals_new
#define numbers_free cx_rationals_free

static void set_entry(number *out, const cx_chain *chain, size_t entry)
{
    mpq_set(*out, chain->exact[entry]);
}

static void move(number *out, number *source)
{
    mpq_swap(*out, *source);
    mpq_set_ui(*source, 0, 1);
}

static void add(number *sum, number *term)
{
    mpq_add(*sum, *sum, *term);
}

static void divide(number *quotient, number *divisor)
{
    mpq_div(*quotient, *quotient, *divisor);
}

static void add_multiples(number *work, number *factor, number *values, const uint32_t *places,
                          size_t count)
{
    if (mpq_sgn(*factor) == 0)
        return;
    mpq_t product;
    mpq_init(product);
    for (size_t k = 0; k < count; k++) {
        mpq_mul(product, *factor, values[k]);
        mpq_add(work[places[k]], work[places[k]], product);
    }
    mpq_clear(product);
}

static bool can_go_on(number *pivot, double products, double *spent)
{
    return cx_rational_spend(*pivot, products, spent);
}

static void weight_set_one(weight *out)
{
    mpq_set_ui(*out, 1, 1);
}

static void weight_add_product(weight *sum, weight *source, number *probability)
{
    add_multiples(sum, source, probability, &(uint32_t){0}, 1);
}

static bool weight_divide(weight *quotient, number *pivot, double terms, double *spent)
{
    divide(quotient, pivot);
    return cx_rational_spend(*quotient, terms, spent);
}

#include "markov/gth/eliminate.inc"

cx_status cx_gth_exact(const cx_plan *plan, mpq_t *weights, bool *done, cx_error *err)
{
    return eliminate(plan, weights, done, err);
}
