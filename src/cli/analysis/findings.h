/* What `check` finds, and the three ways in which it shows that. */
#ifndef CX_CLI_ANALYSIS_FINDINGS_H
#define CX_CLI_ANALYSIS_FINDINGS_H

#include "cli/analysis/subject.h"
#include "markov/monotone.h"

enum { CX_MAX_ADVICE = 6 };

/* A method that applies. */
typedef struct cx_advice {
    const char *method, *how;
    char *command;
} cx_advice;

typedef struct cx_findings {
    cx_subject subject;
    cx_monotonicity chain, reversal;
    char *no_reversal;               /* NULL, or why there are no verdicts on it */
    char *no_sampling;               /* NULL, or why no method applies */
    bool reversible;                 /* the reversal is the chain, entry for entry */
    cx_advice advice[CX_MAX_ADVICE]; /* the best first */
    size_t advice_count;
} cx_findings;

/* Sets `advice` or `no_sampling` from the verdicts. */
cx_status cx_findings_advise(cx_findings *findings, const cx_args *args, cx_error *err);

void cx_findings_print(const cx_findings *findings, const cx_args *args);
void cx_findings_print_json(const cx_findings *findings, const cx_args *args);

/* The order's covers in Graphviz's language, with the first witness marked. */
cx_status cx_findings_draw(const cx_findings *findings, FILE *stream, cx_error *err);

#endif
