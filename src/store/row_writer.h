/* The datasets that have a row for each replica, and the list of censored ones. */
#ifndef CX_STORE_ROW_WRITER_H
#define CX_STORE_ROW_WRITER_H

#include "store/h5.h"
#include "store/result.h"

/* About this many bytes of rows are held at a time, in writing and in reading. */
enum { CX_ROW_BUFFER_BYTES = 1 << 22 };

typedef struct cx_row_writer cx_row_writer;

/* `h5` and `group` must outlive it. HDF5's failures are left in `h5`. */
cx_status cx_row_writer_new(cx_h5 *h5, hid_t group, const cx_model *model, cx_store store,
                            long only_observable, cx_row_writer **out, cx_error *err);
void cx_row_writer_free(cx_row_writer *writer);

/* Returns whether the buffers of rows went to the file. */
bool cx_row_writer_append(cx_row_writer *writer, const cx_rows *rows);

/* Writes what is still buffered. Returns how many censored replicas were listed. */
uint64_t cx_row_writer_finish(cx_row_writer *writer, const char *timing);

#endif
