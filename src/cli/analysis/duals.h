/* What `dual` builds, and how it is written. */
#ifndef CX_CLI_ANALYSIS_DUALS_H
#define CX_CLI_ANALYSIS_DUALS_H

#include "cli/analysis/subject.h"
#include "markov/dual.h"

typedef enum cx_dual_kind { CX_SSD, CX_SIEGMUND, CX_REVERSAL, CX_DUAL_KINDS } cx_dual_kind;

typedef struct cx_duals {
    cx_subject subject;
    char *missing[CX_DUAL_KINDS]; /* why one that was asked for does not exist */
    cx_chain *siegmund;
    cx_direction siegmund_direction;
    cx_dual *ssd;
    double *start, *dual_start;
} cx_duals;

/* NULL if it was not built. */
const cx_chain *cx_duals_chain(const cx_duals *duals, cx_dual_kind kind);

/* CSV if the path ends in .csv, and otherwise Matrix Market. */
cx_status cx_duals_write_matrix(const cx_chain *chain, const char *path, FILE *stream,
                                cx_error *err);

/* The link as a chain. */
cx_status cx_duals_link(const cx_duals *duals, cx_chain **out, cx_error *err);

cx_status cx_duals_print(const cx_duals *duals, cx_error *err);
cx_status cx_duals_print_json(const cx_duals *duals, cx_error *err);

#endif
