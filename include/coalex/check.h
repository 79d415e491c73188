/* Which monotonicities a chain has, as `coalex check` decides them. */
#ifndef COALEX_CHECK_H
#define COALEX_CHECK_H

#include <coalex/error.h>

#include <stddef.h>

typedef enum cx_holds { CX_HOLDS_UNDECIDED = -1, CX_HOLDS_NO, CX_HOLDS_YES } cx_holds;

typedef struct cx_check_verdict {
    cx_holds holds;
    char evidence[400]; /* the witness of a no; else how it was decided, or why it was not */
} cx_check_verdict;

typedef struct cx_check_result {
    cx_check_verdict weak_up, weak_down, mobius_up, mobius_down, stochastic, realizable;
    double tolerance; /* 0 if the verdicts are exact */
} cx_check_result;

/* `order` is total (also if NULL), cube, grid:3x4, partitions, or a file. `reversal` gets the
 * verdicts for the time reversal, and may be NULL; they are undecided if there is none. These use
 * OpenMP's threads. */
CX_API cx_status cx_check_file(const char *path, const char *order, cx_check_result *chain,
                               cx_check_result *reversal, cx_error *err);

/* For a matrix as cx_model_from_matrix() takes it. Doubles are rounded, so there is a tolerance. */
CX_API cx_status cx_check_matrix(size_t size, const double *matrix, const char *order,
                                 cx_check_result *chain, cx_check_result *reversal, cx_error *err);

#endif
