/* The elimination with unlimited exponents throughout, for chains on which doubles underflow. */
#include "core/memory.h"
#include "markov/gth/plan.h"

#include <stdlib.h>

enum { LANES = 1 };

typedef cx_scaled number;

#include "markov/gth/floating.inc"

static void set_entry(number *out, const cx_chain *chain, size_t entry)
{
    *out = cx_scaled_make(chain->value[entry], 0);
}

static void move(number *out, number *source)
{
    *out = *source;
    *source = (cx_scaled){0};
}

static void add(number *sum, const number *term)
{
    *sum = cx_scaled_plus(*sum, *term);
}

static void divide(number *quotient, const number *divisor)
{
    *quotient = cx_scaled_over(*quotient, *divisor);
}

static void weight_add_product(weight *sum, const weight *source, const number *probability)
{
    *sum = cx_scaled_plus(*sum, cx_scaled_times(*source, *probability));
}

static void add_multiples(number *work, const number *factor, const number *values,
                          const uint32_t *places, size_t count)
{
    for (size_t k = 0; factor->digits != 0 && k < count; k++)
        weight_add_product(&work[places[k]], factor, &values[k]);
}

static bool can_go_on(const number *pivot, double products, const double *spent)
{
    (void)pivot, (void)products, (void)spent;
    return true;
}

static bool weight_divide(weight *quotient, const number *pivot, double terms, const double *spent)
{
    (void)terms, (void)spent;
    divide(quotient, pivot);
    return true;
}

#include "markov/gth/eliminate.inc"

cx_status cx_gth_scaled(const cx_plan *plan, cx_scaled *weights, bool *done, cx_error *err)
{
    return eliminate(plan, weights, done, err);
}
