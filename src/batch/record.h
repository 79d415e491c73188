/* The unit of every checkpoint file: some bytes about a run of replicas, with a checksum. */
#ifndef CX_BATCH_RECORD_H
#define CX_BATCH_RECORD_H

#include "batch/ranges.h"

/* It lies in a file as it does in memory. Release with free(). */
typedef struct cx_record {
    cx_range range;
    uint64_t size; /* of the payload */
    uint64_t checksum;
    unsigned char payload[];
} cx_record;

/* With room for a payload, or with a copy of `bytes`; NULL with `err` set. */
cx_record *cx_record_new(cx_range range, size_t size, cx_error *err);
cx_record *cx_record_of_bytes(cx_range range, const cx_bytes *bytes, cx_error *err);

/* `salt` stands for the run, so that a record of another run counts as damaged. */
uint64_t cx_record_checksum(const cx_record *record, uint64_t salt);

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
