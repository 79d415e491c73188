/* The unit of every checkpoint file: some bytes about a run of replicas, with a checksum. */
#ifndef CX_BATCH_RECORD_H
#define CX_BATCH_RECORD_H

#include "batch/job.h"
#include "batch/ranges.h"

/* It lies in a file as it does in memory. Release with free(). */
typedef struct cx_record {
    cx_range range;
    uint64_t size; /* of the payload */
    uint64_t checksum;
    unsigned char payload[];
} cx_record;

/* A copy of `bytes`, or NULL with `err` set. */
cx_record *cx_record_of_bytes(cx_range range, const cx_bytes *bytes, cx_error *err);

/* `salt` stands for the run, so that a record of another run counts as damaged. */
uint64_t cx_record_checksum(const cx_record *record, uint64_t salt);

/* What the point's `store` keeps of these rows, or NULL with `err` set. */
cx_record *cx_record_of_rows(const cx_job *job, size_t index, const cx_rows *rows, cx_error *err);

/* The rows point into the record, whose payload must not be empty. */
cx_rows cx_record_rows(const cx_job *job, cx_record *record);

/* Whether a point makes records at all. With `store: summary` they only say who was censored. */
bool cx_point_keeps_rows(const cx_point *point);

/* Start from {0}. It owns its records. */
typedef struct cx_records {
    cx_record **items;
    size_t count, capacity;
    size_t bytes; /* of memory */
} cx_records;

void cx_records_free(cx_records *records);

/* Takes the record, also on failure. NULL is passed on as CX_NO_MEMORY. */
cx_status cx_records_add(cx_records *records, cx_record *record, cx_error *err);

/* Moves all of `from` into `records`. */
cx_status cx_records_take(cx_records *records, cx_records *from, cx_error *err);

/* Sorts by position, and joins neighbours that have no payload. */
void cx_records_sort(cx_records *records);

#endif
