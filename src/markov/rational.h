/* What exact arithmetic needs beyond GMP itself. */
#ifndef CX_MARKOV_RATIONAL_H
#define CX_MARKOV_RATIONAL_H

#include "core/decimal.h"
#include "markov/chain.h"
#include "markov/scaled.h"

/* Arrays of zeros, or NULL with `err` set. Freeing accepts NULL. */
mpz_t *cx_integers_new(size_t count, cx_error *err);
void cx_integers_free(mpz_t *integers, size_t count);
mpq_t *cx_rationals_new(size_t count, cx_error *err);
void cx_rationals_free(mpq_t *rationals, size_t count);

/* The nearest double; mpq_get_d() rounds towards zero. */
double cx_rational_round(const mpq_t value);
void cx_rational_of_scaled(mpq_t out, cx_scaled value);

/* The first convergent of the continued fraction of `value`, which is not negative, that is within
 * `error` of it. */
void cx_rational_near(mpq_t out, double value, double error);

/* "1/3" if `exact`, and otherwise the nearest double. The caller frees it. */
char *cx_rational_text(const mpq_t value, bool exact, cx_error *err);

/* Adds to *spent the cost of some operations on numbers as long as `typical`, and says whether
 * that is still within a second or two. It counts, not times, so that every run decides alike. */
static inline bool cx_rational_spend(const mpq_t typical, double operations, double *spent)
{
    double limbs = (double)(mpz_size(mpq_numref(typical)) + mpz_size(mpq_denref(typical)));
    *spent += operations * limbs * (1 + limbs / 256);
    return *spent < 1.5e7;
}

/* Collects the entries of a chain in any order. Start from {0}. */
typedef struct cx_triples {
    struct cx_triple {
        uint32_t row, column;
        mpq_t value;
    } * items;
    size_t count, capacity;
} cx_triples;

/* `value` is positive, and the place is new. */
cx_status cx_triples_add(cx_triples *entries, uint32_t row, uint32_t column, const mpq_t value,
                         cx_error *err);

/* Moves the entries into a chain with rationals, dividing each row by its sum. */
cx_status cx_triples_chain(cx_triples *entries, uint32_t size, cx_chain **out, cx_error *err);
void cx_triples_clear(cx_triples *entries);

/* Sets *out to a copy of `count` labels, or to NULL if `labels` is. Free it also on failure. */
cx_status cx_labels_copy(char *const *labels, size_t count, char ***out, cx_error *err);

#endif
