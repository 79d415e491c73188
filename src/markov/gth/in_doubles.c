/* The elimination in doubles. Only the weights have an unlimited exponent. */
#include "core/memory.h"
#include "markov/gth/plan.h"

#include <fenv.h>
#include <stdlib.h>
#include <string.h>

enum { LANES = 8 };

typedef double number;

#include "markov/gth/floating.inc"

static void set_entry(number *out, const cx_chain *chain, size_t entry)
{
    *out = chain->value[entry];
}

static void move(number *out, number *source)
{
    *out = *source;
    *source = 0;
}

static void add(number *sum, const number *term)
{
    *sum += *term;
}

static void divide(number *quotient, const number *divisor)
{
    *quotient /= *divisor;
}

static void add_multiples(number *restrict work, const number *factor, const number *values,
                          const uint32_t *places, size_t count)
{
    number held[LANES];
    memcpy(held, factor, sizeof held);
    for (size_t k = 0; k < count; k++) {
        number *sum = work + (size_t)places[k] * LANES;
#pragma GCC unroll 8
        for (size_t lane = 0; lane < LANES; lane++)
            sum[lane] += held[lane] * values[k];
    }
}

/* A product that is lost may be the only way between two halves of the chain. */
static bool can_go_on(const number *pivot, double products, const double *spent)
{
    (void)pivot, (void)products, (void)spent;
    return !fetestexcept(FE_UNDERFLOW);
}

static void weight_add_product(weight *sum, const weight *source, const number *probability)
{
    *sum = cx_scaled_plus(*sum, cx_scaled_times(*source, cx_scaled_make(*probability, 0)));
}

static bool weight_divide(weight *quotient, const number *pivot, double terms, const double *spent)
{
    (void)terms, (void)spent;
    *quotient = cx_scaled_over(*quotient, cx_scaled_make(*pivot, 0));
    return true;
}

#include "markov/gth/eliminate.inc"

cx_status cx_gth_double(const cx_plan *plan, cx_scaled *weights, bool *done, cx_error *err)
{
    feclearexcept(FE_UNDERFLOW);
    return eliminate(plan, weights, done, err);
}
