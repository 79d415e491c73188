/* Writes a result file in constant memory. It is built as PATH.writing, then synced and renamed, so
 * PATH is always whole. The calls are
 *
 *     open, (begin, append..., end) once or for each point of a sweep, commit, free.
 *
 * After a failure only `free` may follow. The writer copies what it needs of its arguments. */
#ifndef CX_STORE_WRITER_H
#define CX_STORE_WRITER_H

#include "store/result.h"

typedef struct cx_result_writer cx_result_writer;

/* `keys` are a sweep's; a plain run has none. CX_BAD_INPUT if the path cannot be written, is being
 * written by another process, or exists and `replace` is false. */
cx_status cx_result_writer_open(const char *path, bool replace, const char *const *keys,
                                size_t key_count, cx_result_writer **out, cx_error *err);

/* `values` has one text for each key. Rows will start at replica `first`. `only_observable` is the
 * sampler's; if it is not -1, states and the other observables are not kept. */
cx_status cx_result_writer_begin(cx_result_writer *writer, const cx_model *model, cx_store store,
                                 long only_observable, uint64_t first, const char *const *values,
                                 cx_error *err);

/* Rows come in order and without gaps; they are buffered, so few at a time are fine. `states` may
 * be NULL unless they are kept, and `censored` if none is. With CX_STORE_SUMMARY only `censored` is
 * read and gaps are allowed, so only rows that have a censored replica need be given. */
cx_status cx_result_writer_append(cx_result_writer *writer, const cx_rows *rows, cx_error *err);

/* Adds the attributes, estimates and histograms. The tally is of exactly the rows appended, unless
 * none are kept; an incomplete summary may also leave its censored replicas unlisted. `store` and
 * `first` are those given to `begin`, whatever `info` says. */
cx_status cx_result_writer_end(cx_result_writer *writer, const cx_run_info *info,
                               const cx_tally *tally, cx_error *err);

/* Puts the file in place. `sweep` describes a sweep as a whole; it is not read for a plain run. */
cx_status cx_result_writer_commit(cx_result_writer *writer, const cx_run_info *sweep,
                                  cx_error *err);

/* Removes what was written unless it was committed. Accepts NULL. */
void cx_result_writer_free(cx_result_writer *writer);

#endif
