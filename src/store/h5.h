/* Short forms of the HDF5 calls that result files need, for src/store alone.
 * A failure sticks and later calls do nothing, so a run of calls needs one check at its end. */
#ifndef CX_STORE_H5_H
#define CX_STORE_H5_H

#include "core/error.h"

#include <hdf5.h>
#include <stdbool.h>
#include <stdint.h>

/* Start from {0}. */
typedef struct cx_h5 {
    bool failed;
    int cause;        /* errno at the failure */
    char subject[80]; /* the name of what was being written or read */
    uint64_t limit;   /* reading: the file's size; no dataset that is read whole has more items */
} cx_h5;

typedef enum cx_h5_kind {
    CX_H5_I8,
    CX_H5_I32,
    CX_H5_I64,
    CX_H5_U64,
    CX_H5_F64,
    CX_H5_TEXT /* items are char pointers */
} cx_h5_kind;

/* A single value has rank 0, a list rank 1, a table rank 2. */
typedef struct cx_h5_array {
    cx_h5_kind kind;
    int rank;
    hsize_t size[2];
} cx_h5_array;

#define CX_H5_LIST(kind, count) ((cx_h5_array){kind, 1, {count, 1}})

/* Silences HDF5 and returns the access properties for a result file; close them with H5Pclose. */
hid_t cx_h5_start(void);

/* Records a failure if `result`, an HDF5 handle or status, is negative. Returns it. */
hid_t cx_h5_check(cx_h5 *h5, hid_t result, const char *subject);

size_t cx_h5_item_bytes(cx_h5_kind kind);

/* Closes a group or dataset. Accepts a failed handle. */
void cx_h5_close(cx_h5 *h5, hid_t object);

/* Writing. Members of a group are listed in the order of their creation. */
hid_t cx_h5_create_group(cx_h5 *h5, hid_t parent, const char *name);
void cx_h5_set(cx_h5 *h5, hid_t object, const char *name, cx_h5_array array, const void *items);
void cx_h5_set_text(cx_h5 *h5, hid_t object, const char *name, const char *text);
void cx_h5_set_count(cx_h5 *h5, hid_t object, const char *name, uint64_t count);
void cx_h5_set_number(cx_h5 *h5, hid_t object, const char *name, double number);

/* With `chunk_rows` above 0 the dataset can grow. */
hid_t cx_h5_create_dataset(cx_h5 *h5, hid_t parent, const char *name, cx_h5_array array,
                           size_t chunk_rows);
void cx_h5_write_rows(cx_h5 *h5, hid_t dataset, cx_h5_array rows, uint64_t first,
                      const void *items);

/* Writes a whole dataset: as it is, with a checksum, or compressed if it is large. */
typedef enum cx_h5_filter { CX_H5_PLAIN, CX_H5_CHECKED, CX_H5_PACKED } cx_h5_filter;
void cx_h5_write(cx_h5 *h5, hid_t parent, const char *name, cx_h5_array array, cx_h5_filter filter,
                 const void *items);

/* Reading. After a failure numbers are 0 and pointers NULL. The caller frees what is returned,
 * lists of texts with cx_strings_free(). */
bool cx_h5_has(hid_t parent, const char *name);
hid_t cx_h5_open(cx_h5 *h5, hid_t parent, const char *name);
void cx_h5_get(cx_h5 *h5, hid_t object, const char *name, cx_h5_array array, void *items);
char *cx_h5_get_text(cx_h5 *h5, hid_t object, const char *name);
uint64_t cx_h5_get_count(cx_h5 *h5, hid_t object, const char *name);
double cx_h5_get_number(cx_h5 *h5, hid_t object, const char *name);

/* The rows of a dataset, which must have the rank and columns of `array`. */
uint64_t cx_h5_row_count(cx_h5 *h5, hid_t dataset, cx_h5_array array);
void cx_h5_read_rows(cx_h5 *h5, hid_t dataset, cx_h5_array rows, uint64_t first, void *items);
void *cx_h5_read_all(cx_h5 *h5, hid_t parent, const char *name, cx_h5_array array, size_t *rows);

#endif
