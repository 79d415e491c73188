/* The parts of a result file that come from tallies. */
#ifndef CX_STORE_STATISTICS_H
#define CX_STORE_STATISTICS_H

#include "stats/growth.h"
#include "store/h5.h"
#include "store/result.h"

/* Writes the estimates, histograms, marginals and the tally itself. `indexed` is the model's. */
cx_status cx_statistics_write(cx_h5 *h5, hid_t group, const cx_tally *tally, bool indexed,
                              const cx_run_info *info, cx_error *err);

/* A sweep's comparison table, gathered point by point. Start from {0}. */
typedef struct cx_sweep_table {
    char **keys;
    size_t key_count;
    struct cx_sweep_row *rows;
    size_t count, capacity;
    uint64_t samples, censored; /* over all rows */
} cx_sweep_table;

cx_status cx_sweep_table_init(cx_sweep_table *table, const char *const *keys, size_t key_count,
                              cx_error *err);
void cx_sweep_table_free(cx_sweep_table *table);

/* A row is begun with its values, and filled when its point has been run. */
cx_status cx_sweep_table_begin_row(cx_sweep_table *table, const char *const *values, cx_error *err);
void cx_sweep_table_fill_row(cx_sweep_table *table, const cx_run_info *info, const cx_tally *tally);

/* Writes the table and the exponents fitted to it. */
cx_status cx_sweep_table_write(cx_h5 *h5, hid_t parent, const cx_sweep_table *table, cx_error *err);

#endif
