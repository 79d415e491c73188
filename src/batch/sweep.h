/* `sweep`: the points at which a config is run. docs/benchmarking.md gives the forms. */
#ifndef CX_BATCH_SWEEP_H
#define CX_BATCH_SWEEP_H

#include "formats/config.h"

/* Entry point * key_count + key of each array is that key's value at that point. */
typedef struct cx_sweep {
    char **keys; /* dotted, from the config's root */
    size_t key_count;
    size_t point_count;
    char **values;         /* as YAML on one line */
    const cx_node **nodes; /* in the config; NULL for a value that a range gave */
} cx_sweep;

/* Without a `sweep` key under `root` there is one point. A key that does not start with one of the
 * NULL-ended `top_level` keys is the model's. The config must outlive the sweep. */
cx_status cx_sweep_read(const cx_node *root, const char *const *top_level, cx_sweep *out,
                        cx_error *err);
void cx_sweep_free(cx_sweep *sweep);

/* Sets the values of one point in a copy of the config. */
cx_status cx_sweep_apply(const cx_sweep *sweep, size_t point, cx_config *config, cx_error *err);

/* Adds to an error at which point it arose. */
void cx_sweep_locate(const cx_sweep *sweep, size_t point, cx_error *err);

#endif
