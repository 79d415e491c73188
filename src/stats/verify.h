/* Pearson's test of samples against a law that was found without sampling. */
#ifndef CX_STATS_VERIFY_H
#define CX_STATS_VERIFY_H

#include "stats/tally.h"

/* Exact samples fail with at most this probability. */
#define CX_VERIFY_THRESHOLD 1e-3

typedef struct cx_fit_test {
    const char *name; /* "states", or an observable's, which lives as long as the run's tally */
    double chi_square, p_value;
    uint64_t freedom;
    uint64_t impossible; /* samples that the law rules out */
} cx_fit_test;

/* Release `tests` with free(). */
typedef struct cx_verification {
    size_t count; /* 0 if there are too few samples for any test */
    cx_fit_test *tests;
    size_t states;  /* of the law */
    double p_value; /* the least, times the number of tests in the file */
    bool failed;
} cx_verification;

typedef struct cx_verifier cx_verifier;

/* `model` is the one that was sampled, built anew; `tally` is the run's. Both must outlive the
 * verifier. A model without a known law, or with too many states, is CX_UNSUPPORTED. */
cx_status cx_verifier_new(const cx_model *model, const cx_tally *tally, cx_verifier **out,
                          cx_error *err);
void cx_verifier_free(cx_verifier *verifier);

/* Give it the rows if the run kept them; otherwise it tests the tally's counts. */
void cx_verifier_add(cx_verifier *verifier, const cx_rows *rows);

/* Tests the states, where they were counted, and each observable. `results` is how many runs are
 * being verified together; they share the threshold. */
cx_status cx_verifier_finish(cx_verifier *verifier, size_t results, cx_verification *out,
                             cx_error *err);

#endif
