#include "markov/dual.h"

#include "core/memory.h"
#include "markov/monotone/decide.h"
#include "markov/rational.h"
#include "markov/state_name.h"

#include <stdlib.h>

enum { MAX_DUAL_ENTRIES = 1 << 24 };

/* Rounding in the reversal is multiplied by ratios of H. The dual keeps every positive entry that
 * matters and drops the negative ones, so they cannot cancel: a row exceeds 1 by its whole error.
 */
#define ROW_SUM_TOLERANCE 1e-11
#define START_TOLERANCE 1e-12

static bool is_zero(const int64_t *digits, size_t width)
{
    int64_t any = 0;
    for (size_t k = 0; k < width; k++)
        any |= digits[k];
    return any == 0;
}

/* Whether an entry is above the noise, now or once it is multiplied by H(column) / H(row). */
static bool matters(double share, double noise, const cx_scaled *mass, uint32_t row,
                    uint32_t column)
{
    return share > noise ||
           (mass && share * cx_scaled_value(cx_scaled_over(mass[column], mass[row])) > noise);
}

/* One row of the Moebius transform of P is one column of the Siegmund dual. `mass` is H if a Doob
 * transform will follow, and otherwise NULL. */
static cx_status add_column(cx_probe *probe, uint32_t column, cx_direction direction,
                            const cx_scaled *mass, mpq_t value, cx_triples *entries, cx_error *err)
{
    cx_mixture *mixture = &probe->mixture;
    CX_TRY(cx_mixture_mobius(mixture, column, cx_opposite(direction), err));
    CX_TRY(cx_cone_sums_take(&probe->sums, mixture, direction, err));
    for (size_t cell = 0; cell < probe->sums.cells; cell++) {
        const int64_t *digits = probe->sums.digits + cell * mixture->width;
        if (is_zero(digits, mixture->width))
            continue;
        cx_mixture_read(mixture, digits, value);
        if (mpq_sgn(value) <= 0)
            continue;
        double share = cx_share(mpq_numref(value), mpq_denref(value));
        uint32_t count = cx_cone_sums_states(&probe->sums, cell, mixture->row);
        for (uint32_t k = 0; k < count; k++) {
            if (!matters(share, mixture->noise, mass, mixture->row[k], column))
                continue;
            if (entries->count == MAX_DUAL_ENTRIES)
                return cx_fail(err, CX_UNSUPPORTED, "the dual has more than %d entries",
                               MAX_DUAL_ENTRIES);
            CX_TRY(cx_triples_add(entries, mixture->row[k], column, value, err));
        }
    }
    return CX_OK;
}

static cx_status list_siegmund(const cx_chain *chain, const cx_order *order, cx_direction direction,
                               double tolerance, const char *subject, const cx_scaled *mass,
                               cx_triples *entries, cx_error *err)
{
    cx_property needed = direction == CX_UP ? CX_MOBIUS_UP : CX_MOBIUS_DOWN;
    CX_TRY(cx_monotone_require(chain, order, needed, tolerance, subject, err));
    cx_question question;
    cx_probe probe = {0};
    mpq_t value;
    mpq_init(value);
    cx_status status = cx_question_init(&question, chain, order, tolerance, err);
    if (status == CX_OK)
        status = cx_probe_init(&probe, &question, err);
    for (uint32_t column = 0; column < chain->size && status == CX_OK; column++)
        status = add_column(&probe, column, direction, mass, value, entries, err);
    mpq_clear(value);
    cx_probe_clear(&probe);
    cx_question_clear(&question);
    return status;
}

/* What each row of the entries lacks of 1, or NULL with `err` set. */
static mpq_t *find_lacks(const cx_triples *entries, uint32_t size, cx_error *err)
{
    mpq_t *lack = cx_rationals_new(size, err);
    for (uint32_t row = 0; lack && row < size; row++)
        mpq_set_ui(lack[row], 1, 1);
    for (size_t k = 0; lack && k < entries->count; k++)
        mpq_sub(lack[entries->items[k].row], lack[entries->items[k].row], entries->items[k].value);
    return lack;
}

static cx_status add_empty_set(const cx_chain *chain, double tolerance, cx_triples *entries,
                               cx_error *err)
{
    uint32_t empty = chain->size;
    double noise = cx_chain_is_exact(chain) ? 0 : ROW_SUM_TOLERANCE;
    double excess = noise > 0 ? fmax(tolerance, noise) : 0;
    mpq_t *lack = find_lacks(entries, empty + 1, err);
    cx_status status = lack ? CX_OK : CX_NO_MEMORY;
    for (uint32_t row = 0; row <= empty && status == CX_OK; row++) {
        double share = cx_share(mpq_numref(lack[row]), mpq_denref(lack[row]));
        if (share < -excess)
            status = cx_fail(err, CX_UNSUPPORTED,
                             "the Siegmund dual is no chain: row %s sums to %.9g, as it may where "
                             "the order lacks a minimum or maximum",
                             CX_STATE(chain->labels, row), 1 - share);
        else if (share > noise)
            status = cx_triples_add(entries, row, empty, lack[row], err);
    }
    cx_rationals_free(lack, (size_t)empty + 1);
    return status;
}

cx_status cx_dual_siegmund(const cx_chain *chain, const cx_order *order, cx_direction direction,
                           double tolerance, cx_chain **out, cx_error *err)
{
    bool exact = cx_chain_is_exact(chain);
    cx_triples entries = {0};
    cx_status status =
        list_siegmund(chain, order, direction, tolerance, "the chain", NULL, &entries, err);
    if (status == CX_OK)
        status = add_empty_set(chain, tolerance, &entries, err);
    if (status == CX_OK)
        status = cx_triples_chain(&entries, chain->size + 1, out, err);
    if (status == CX_OK)
        (*out)->rounding = exact ? 0 : fmax(chain->rounding, DBL_EPSILON);
    cx_triples_clear(&entries);
    return status;
}

static void add_scaled(void *values, uint32_t to, uint32_t from)
{
    cx_scaled *mass = values;
    mass[to] = cx_scaled_plus(mass[to], mass[from]);
}

static void add_rational(void *values, uint32_t to, uint32_t from)
{
    mpq_t *mass = values;
    mpq_add(mass[to], mass[to], mass[from]);
}

static void subtract_rational(void *values, uint32_t to, uint32_t from)
{
    mpq_t *mass = values;
    if (mpq_sgn(mass[from]) != 0)
        mpq_sub(mass[to], mass[to], mass[from]);
}

static cx_status find_masses(cx_dual *dual, cx_error *err)
{
    const cx_stationary *law = dual->law;
    dual->mass = cx_duplicate(law->scaled, law->size, sizeof(cx_scaled), err);
    dual->exact_mass = law->exact ? cx_rationals_new(law->size, err) : NULL;
    if (!dual->mass || (law->exact && !dual->exact_mass))
        return CX_NO_MEMORY;
    cx_order_zeta(dual->order, dual->direction, add_scaled, dual->mass);
    if (law->exact) {
        for (uint32_t state = 0; state < law->size; state++)
            mpq_set(dual->exact_mass[state], law->exact[state]);
        cx_order_zeta(dual->order, dual->direction, add_rational, dual->exact_mass);
    }
    return CX_OK;
}

/* H(to) / H(from). */
static void mass_ratio(const cx_dual *dual, uint32_t from, uint32_t to, mpq_t out)
{
    if (dual->exact_mass)
        mpq_div(out, dual->exact_mass[to], dual->exact_mass[from]);
    else
        cx_rational_of_scaled(out, cx_scaled_over(dual->mass[to], dual->mass[from]));
}

static cx_status check_row_sums(const cx_chain *reversal, const cx_triples *entries,
                                double tolerance, cx_error *err)
{
    mpq_t *lack = find_lacks(entries, reversal->size, err);
    cx_status status = lack ? CX_OK : CX_NO_MEMORY;
    for (uint32_t row = 0; row < reversal->size && status == CX_OK; row++)
        if (fabs(mpq_get_d(lack[row])) > tolerance)
            status = cx_fail(err, CX_UNSUPPORTED,
                             "rounding spoils the dual: its row %s sums to %.15g; write the "
                             "entries as fractions",
                             CX_STATE(reversal->labels, row), 1 - mpq_get_d(lack[row]));
    cx_rationals_free(lack, reversal->size);
    return status;
}

static cx_status find_weights(cx_dual *dual, mpq_t ratio, cx_error *err)
{
    const cx_chain *chain = dual->chain;
    dual->weight = cx_alloc(cx_chain_entries(chain), sizeof *dual->weight, err);
    if (!dual->weight)
        return CX_NO_MEMORY;
    for (uint32_t from = 0; from < chain->size; from++) {
        for (size_t k = chain->row_start[from]; k < chain->row_start[from + 1]; k++) {
            mass_ratio(dual, from, chain->column[k], ratio);
            mpq_div(ratio, chain->exact[k], ratio);
            dual->weight[k] = cx_rational_round(ratio);
        }
    }
    return CX_OK;
}

/* P* is the Doob transform, by H, of the reversal's Siegmund dual. */
static cx_status build_dual(cx_dual *dual, const cx_chain *reversal, double tolerance,
                            cx_triples *entries, mpq_t ratio, cx_error *err)
{
    CX_TRY(find_masses(dual, err));
    CX_TRY(list_siegmund(reversal, dual->order, dual->direction, tolerance, "the time reversal",
                         dual->mass, entries, err));
    for (size_t k = 0; k < entries->count; k++) {
        mass_ratio(dual, entries->items[k].row, entries->items[k].column, ratio);
        mpq_mul(entries->items[k].value, entries->items[k].value, ratio);
    }
    CX_TRY(check_row_sums(reversal, entries, fmax(ROW_SUM_TOLERANCE, 100 * tolerance), err));
    CX_TRY(cx_triples_chain(entries, reversal->size, &dual->chain, err));
    if (!cx_chain_is_exact(reversal) || !dual->exact_mass)
        dual->chain->rounding = fmax(reversal->rounding, DBL_EPSILON);
    CX_TRY(cx_labels_copy(reversal->labels, reversal->size, &dual->chain->labels, err));
    return find_weights(dual, ratio, err);
}

cx_status cx_dual_new(const cx_chain *reversal, const cx_stationary *law, const cx_order *order,
                      cx_direction direction, double tolerance, cx_dual **out, cx_error *err)
{
    cx_direction towards = cx_opposite(direction);
    if (cx_order_end(order, towards) == CX_NO_STATE)
        return cx_fail(err, CX_UNSUPPORTED,
                       "the dual needs a %s to end in, and the order has %u %s states",
                       towards == CX_UP ? "maximum" : "minimum", order->extreme_count[towards],
                       towards == CX_UP ? "maximal" : "minimal");
    cx_dual *dual = cx_alloc(1, sizeof *dual, err);
    if (!dual)
        return CX_NO_MEMORY;
    *dual = (cx_dual){.order = order,
                      .law = law,
                      .direction = direction,
                      .size = law->size,
                      .absorbing = cx_order_end(order, towards)};
    cx_triples entries = {0};
    mpq_t ratio;
    mpq_init(ratio);
    cx_status status = build_dual(dual, reversal, tolerance, &entries, ratio, err);
    mpq_clear(ratio);
    cx_triples_clear(&entries);
    if (status == CX_OK)
        *out = dual;
    else
        cx_dual_free(dual);
    return status;
}

void cx_dual_free(cx_dual *dual)
{
    if (!dual)
        return;
    cx_rationals_free(dual->exact_mass, dual->size);
    cx_chain_free(dual->chain);
    free(dual->mass);
    free(dual->weight);
    free(dual);
}

double cx_dual_link(const cx_dual *dual, uint32_t j, uint32_t x)
{
    if (!cx_order_reaches(dual->order, j, dual->direction, x))
        return 0;
    return cx_scaled_value(cx_scaled_over(dual->law->scaled[x], dual->mass[j]));
}

/* Equation 4: nu*(j) is H(j) times the Moebius transform of nu / pi. */
static void transform_start(const cx_dual *dual, const double *nu, mpq_t *density, double *out)
{
    mpq_t factor;
    mpq_init(factor);
    for (uint32_t state = 0; state < dual->size; state++) {
        if (nu[state] > 0)
            cx_rational_of_scaled(density[state], cx_scaled_over(cx_scaled_make(nu[state], 0),
                                                                 dual->law->scaled[state]));
    }
    cx_order_mobius(dual->order, cx_opposite(dual->direction), subtract_rational, density);
    for (uint32_t state = 0; state < dual->size; state++) {
        if (mpq_sgn(density[state]) != 0) {
            cx_rational_of_scaled(factor, dual->mass[state]);
            mpq_mul(density[state], density[state], factor);
        }
        out[state] = cx_rational_round(density[state]);
    }
    mpq_clear(factor);
}

cx_status cx_dual_start(const cx_dual *dual, const double *nu, double *out, cx_error *err)
{
    mpq_t *density = cx_rationals_new(dual->size, err);
    if (!density)
        return CX_NO_MEMORY;
    transform_start(dual, nu, density, out);
    cx_rationals_free(density, dual->size);
    double sum = 0;
    for (uint32_t state = 0; state < dual->size; state++) {
        if (out[state] < -START_TOLERANCE)
            return cx_fail(err, CX_UNSUPPORTED,
                           "the start divided by pi is not Möbius-%s monotone: the dual would "
                           "start in state %s with probability %.6g; start in a %s state",
                           dual->direction == CX_UP ? "up" : "down",
                           CX_STATE(dual->chain->labels, state), out[state],
                           dual->direction == CX_UP ? "maximal" : "minimal");
        out[state] = fmax(out[state], 0);
        sum += out[state];
    }
    for (uint32_t state = 0; state < dual->size; state++)
        out[state] /= sum;
    return CX_OK;
}
