/* A block's rows as a record. A column of small whole numbers takes two bytes an entry, which makes
 * the rows of a small chain a third of their size; there, moving them costs more than drawing.
 * Likewise states whose bytes take two values, as spins do, take a bit for each. */
#ifndef CX_BATCH_ROW_RECORD_H
#define CX_BATCH_ROW_RECORD_H

#include "batch/job.h"
#include "batch/record.h"

/* Whether a point makes records at all. With `store: summary` they only say who was censored, and
 * have no payload if nobody was. */
bool cx_point_keeps_rows(const cx_point *point);

/* What the `store` of point `index` keeps of these rows, or NULL with `err` set. */
cx_record *cx_record_of_rows(const cx_job *job, size_t index, const cx_rows *rows, cx_error *err);

/* The rows in `part` of a record that has a payload. They point into it and into `scratch`. */
cx_status cx_record_rows(const cx_job *job, cx_record *record, cx_range part, cx_bytes *scratch,
                         cx_rows *out, cx_error *err);

#endif
