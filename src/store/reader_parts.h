/* The inside of a reader, for src/store alone. */
#ifndef CX_STORE_READER_PARTS_H
#define CX_STORE_READER_PARTS_H

#include "store/h5.h"
#include "store/reader.h"

/* What a cx_result points to. */
typedef struct cx_stored_result {
    hid_t group;
    cx_model model;
    cx_tally *tally;
} cx_stored_result;

struct cx_result_reader {
    char *path;
    cx_h5 h5;
    hid_t file;
    cx_results contents;
    char **keys;
    char **values; /* of all points, row by row */
    size_t value_count;
    cx_result *results;
    cx_stored_result *stored;
};

/* CX_BAD_INPUT if any read so far has failed. */
cx_status cx_result_reader_outcome(const cx_result_reader *reader, cx_error *err);

#endif
