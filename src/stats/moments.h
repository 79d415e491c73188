/* Sums of powers of doubles, held exactly as long integers. Nothing is rounded until a moment is
 * read, so the order of addition cannot matter and a variance cannot cancel. */
#ifndef CX_STATS_MOMENTS_H
#define CX_STATS_MOMENTS_H

#include "core/bytes.h"

#include <gmp.h>

enum { CX_MAX_ORDER = 8 };

typedef struct cx_moments {
    int order;
    int scale; /* the least that makes every value times 2^scale whole */
    uint64_t count;
    mpz_t sums[CX_MAX_ORDER]; /* sums[p - 1] is the sum of (value 2^scale)^p */
    mpz_t value, term;        /* scratch */
} cx_moments;

void cx_moments_init(cx_moments *moments, int order);
/* Accepts moments that are all zero bytes. */
void cx_moments_free(cx_moments *moments);
void cx_moments_clear(cx_moments *moments);

/* Adds a finite value `times` times, in some tens of nanoseconds. */
void cx_moments_add(cx_moments *moments, double value, uint64_t times);
void cx_moments_merge(cx_moments *into, const cx_moments *from);

/* The mean of value^power, and of (value - mean)^power; NaN if there are no values. */
long double cx_moments_raw(const cx_moments *moments, int power);
long double cx_moments_central(const cx_moments *moments, int power);

/* Loading fills moments of the same order, and reports damage through the reader. */
void cx_moments_save(const cx_moments *moments, cx_bytes *out);
void cx_moments_load(cx_moments *moments, cx_reader *in);

#endif
