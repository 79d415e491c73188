/* A file with one number for each state, site or item: weights, fields and rewards. It may be a
 * column or a row, with or without labels and a header, a Matrix Market vector or PRISM's .srew. */
#ifndef CX_FORMATS_VECTOR_FILE_H
#define CX_FORMATS_VECTOR_FILE_H

#include "core/error.h"

#include <stddef.h>

typedef struct cx_vector_request {
    double low, high;
    char *const *labels; /* NULL, or the names of the items, by which a labelled file is matched */
    const char *column;  /* NULL, or the heading of the column to take if there are several */
} cx_vector_request;

/* If *count is 0 it is set; otherwise exactly that many are required. The caller frees *out. */
cx_status cx_vector_read(const char *path, const cx_vector_request *request, size_t *count,
                         double **out, cx_error *err);

#endif
