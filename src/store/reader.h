/* Reads a result file. One that is missing, cut short, damaged, foreign or of a later format is
 * CX_BAD_INPUT, with a message that says which. */
#ifndef CX_STORE_READER_H
#define CX_STORE_READER_H

#include "store/writer.h"

typedef struct cx_result_reader cx_result_reader;

/* HDF5 keeps text in a heap that has no checksum, and can crash or loop if that is damaged. This
 * opens the file in a child process, and fails only if that dies. Call it before opening a user's
 * file, unless MPI has started or another thread is at work. */
cx_status cx_result_probe(const char *path, cx_error *err);

cx_status cx_result_reader_open(const char *path, cx_result_reader **out, cx_error *err);
void cx_result_reader_free(cx_result_reader *reader);

/* Owned by the reader. */
const cx_results *cx_result_reader_contents(const cx_result_reader *reader);

/* The rows are valid during the call. A status other than CX_OK ends the scan and is returned. */
typedef cx_status cx_rows_visitor(void *context, const cx_rows *rows, cx_error *err);

/* Visits the rows of result `index` in order, a few megabytes at a time, never splitting an
 * antithetic pair. `states` is NULL unless they are kept; an observable that is not kept is NaN.
 * A result with CX_STORE_SUMMARY has no rows. */
cx_status cx_result_reader_scan(cx_result_reader *reader, size_t index, cx_rows_visitor *visit,
                                void *context, cx_error *err);

/* Appends all that result `index` keeps of its rows to the result that `writer` has begun. With
 * CX_STORE_SUMMARY that is the list of censored replicas. */
cx_status cx_result_reader_copy(cx_result_reader *reader, size_t index, cx_result_writer *writer,
                                cx_error *err);

#endif
