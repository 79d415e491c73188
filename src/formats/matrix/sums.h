/* Whether the rows, or the columns, of a matrix have a given sum as nearly as their digits allow.
 */
#ifndef CX_FORMATS_MATRIX_SUMS_H
#define CX_FORMATS_MATRIX_SUMS_H

#include "formats/matrix/entries.h"

/* One row or column. */
typedef struct cx_line_sum {
    uint32_t state;
    long line; /* of its first entry */
    double sum;
} cx_line_sum;

/* Rows or columns without entries are not judged. */
typedef struct cx_sums {
    bool columns;
    double target;
    size_t met;     /* to the precision of doubles */
    size_t rounded; /* missed, by no more than rounding explains */
    size_t under, over;
    cx_line_sum first_missed, worst_rounded;
    double grain; /* the most that one entry of a rounded row may be off */
} cx_sums;

/* `target` is 1, 100, or 0 for a generator. Takes time in proportion to the entries. */
cx_status cx_sums_judge(const cx_entries *entries, bool columns, double target, cx_sums *out,
                        cx_error *err);

static inline bool cx_sums_hold(const cx_sums *sums)
{
    return sums->under + sums->over == 0;
}

#endif
