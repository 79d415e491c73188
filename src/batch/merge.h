/* Joins the shards of one run into the file that the run would have written whole. */
#ifndef CX_BATCH_MERGE_H
#define CX_BATCH_MERGE_H

#include "core/error.h"

#include <stdbool.h>
#include <stddef.h>

/* The shards may come in any order. Gaps, overlaps, unfinished shards and shards of different runs
 * are CX_BAD_INPUT. Memory does not depend on the number of samples. */
cx_status cx_merge(const char *const *paths, size_t count, const char *output, bool force,
                   bool *censored, cx_error *err);

#endif
