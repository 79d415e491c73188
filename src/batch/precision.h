/* `precision`: drawing in stages until an interval is narrow enough. Each stage's size follows from
 * the tally of the stages before, so it is the same on any ranks and after any restart. */
#ifndef CX_BATCH_PRECISION_H
#define CX_BATCH_PRECISION_H

#include "formats/config.h"
#include "stats/tally.h"

typedef struct cx_precision {
    const cx_node *observable; /* NULL if no precision is asked for */
    double half_width;
    bool relative; /* `half_width` is a share of the mean */
    uint64_t first_stage;
} cx_precision;

/* `node` may be NULL, and must outlive `out`. */
cx_status cx_precision_read(const cx_node *node, cx_precision *out, cx_error *err);

/* Fails unless tallies like `empty` estimate the observable. */
cx_status cx_precision_check(const cx_precision *precision, const cx_tally *empty, cx_error *err);

typedef struct cx_verdict {
    uint64_t samples; /* in all after the next stage; the tally's own count if there is none */
    bool met;
    char text[300]; /* where the run stands, for its summary */
} cx_verdict;

cx_verdict cx_precision_judge(const cx_precision *precision, const cx_tally *tally,
                              double confidence, uint64_t most_samples);

#endif
