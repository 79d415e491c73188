#include "markov/rational.h"

#include "core/memory.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

mpz_t *cx_integers_new(size_t count, cx_error *err)
{
    mpz_t *integers = cx_alloc(count, sizeof *integers, err);
    for (size_t k = 0; integers && k < count; k++)
        mpz_init(integers[k]);
    return integers;
}

void cx_integers_free(mpz_t *integers, size_t count)
{
    for (size_t k = 0; integers && k < count; k++)
        mpz_clear(integers[k]);
    free(integers);
}

mpq_t *cx_rationals_new(size_t count, cx_error *err)
{
    mpq_t *rationals = cx_alloc(count, sizeof *rationals, err);
    for (size_t k = 0; rationals && k < count; k++)
        mpq_init(rationals[k]);
    return rationals;
}

void cx_rationals_free(mpq_t *rationals, size_t count)
{
    for (size_t k = 0; rationals && k < count; k++)
        mpq_clear(rationals[k]);
    free(rationals);
}

double cx_rational_round(const mpq_t value)
{
    if (mpz_sizeinbase(mpq_numref(value), 2) <= 53 && mpz_sizeinbase(mpq_denref(value), 2) <= 53)
        return mpz_get_d(mpq_numref(value)) / mpz_get_d(mpq_denref(value));
    double truncated = mpq_get_d(value);
    if (!isfinite(truncated))
        return truncated;
    mpq_t rest;
    mpq_init(rest);
    mpq_set_d(rest, truncated);
    mpq_sub(rest, value, rest);
    double rounded = truncated + mpq_get_d(rest);
    mpq_clear(rest);
    return rounded;
}

void cx_rational_of_scaled(mpq_t out, cx_scaled value)
{
    mpq_set_d(out, value.digits);
    if (value.scale >= 0)
        mpq_mul_2exp(out, out, (mp_bitcnt_t)(CX_SCALED_STEP * value.scale));
    else
        mpq_div_2exp(out, out, (mp_bitcnt_t)(CX_SCALED_STEP * -value.scale));
}

void cx_rational_near(mpq_t out, double value, double error)
{
    mpq_t rest, before;
    mpz_t quotient;
    mpq_inits(rest, before, NULL);
    mpz_init(quotient);
    mpq_set_d(rest, value);
    mpz_set_ui(mpq_numref(out), 1);
    mpz_set_ui(mpq_denref(out), 0);
    do {
        mpz_fdiv_qr(quotient, mpq_numref(rest), mpq_numref(rest), mpq_denref(rest));
        mpz_swap(mpq_numref(rest), mpq_denref(rest));
        mpz_addmul(mpq_numref(before), quotient, mpq_numref(out));
        mpz_addmul(mpq_denref(before), quotient, mpq_denref(out));
        mpq_swap(before, out);
    } while (mpz_sgn(mpq_denref(rest)) != 0 && fabs(mpq_get_d(out) - value) > error);
    mpq_clears(rest, before, NULL);
    mpz_clear(quotient);
}

char *cx_rational_text(const mpq_t value, bool exact, cx_error *err)
{
    if (exact) {
        size_t digits = mpz_sizeinbase(mpq_numref(value), 10);
        char *text = cx_alloc(digits + mpz_sizeinbase(mpq_denref(value), 10) + 3, 1, err);
        return text ? mpq_get_str(text, 10, value) : NULL;
    }
    return cx_format(err, "%s", cx_decimal_of(cx_rational_round(value)).text);
}

cx_status cx_triples_add(cx_triples *entries, uint32_t row, uint32_t column, const mpq_t value,
                         cx_error *err)
{
    CX_TRY(cx_reserve(&entries->items, &entries->capacity, entries->count + 1,
                      sizeof *entries->items, err));
    struct cx_triple *entry = &entries->items[entries->count++];
    entry->row = row;
    entry->column = column;
    mpq_init(entry->value);
    mpq_set(entry->value, value);
    return CX_OK;
}

static int compare_places(const void *a, const void *b)
{
    const struct cx_triple *x = a, *y = b;
    if (x->row != y->row)
        return x->row < y->row ? -1 : 1;
    return (x->column > y->column) - (x->column < y->column);
}

cx_status cx_triples_chain(cx_triples *entries, uint32_t size, cx_chain **out, cx_error *err)
{
    CX_TRY(cx_chain_new(size, entries->count, true, out, err));
    cx_chain *chain = *out;
    if (entries->count > 0)
        qsort(entries->items, entries->count, sizeof *entries->items, compare_places);
    mpq_t sum;
    mpq_init(sum);
    size_t end = 0;
    for (uint32_t row = 0; row < size; row++) {
        chain->row_start[row] = end;
        mpq_set_ui(sum, 0, 1);
        for (; end < entries->count && entries->items[end].row == row; end++)
            mpq_add(sum, sum, entries->items[end].value);
        for (size_t k = chain->row_start[row]; k < end; k++) {
            chain->column[k] = entries->items[k].column;
            mpq_div(chain->exact[k], entries->items[k].value, sum);
            chain->value[k] = fmax(cx_rational_round(chain->exact[k]), 0x1p-1074);
        }
    }
    mpq_clear(sum);
    cx_triples_clear(entries);
    return CX_OK;
}

void cx_triples_clear(cx_triples *entries)
{
    for (size_t k = 0; k < entries->count; k++)
        mpq_clear(entries->items[k].value);
    free(entries->items);
    *entries = (cx_triples){0};
}

cx_status cx_labels_copy(char *const *labels, size_t count, char ***out, cx_error *err)
{
    *out = labels ? cx_alloc(count, sizeof **out, err) : NULL;
    if (labels && !*out)
        return CX_NO_MEMORY;
    for (size_t k = 0; labels && k < count; k++) {
        (*out)[k] = cx_format(err, "%s", labels[k]);
        if (!(*out)[k])
            return CX_NO_MEMORY;
    }
    return CX_OK;
}
