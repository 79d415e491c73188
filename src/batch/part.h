/* A checkpoint file. All ranks write one file side by side, so the number of files does not depend
 * on the number of ranks, and no rows pass through another rank. The file is a series of batches,
 * each one rank's records in order of position. */
#ifndef CX_BATCH_PART_H
#define CX_BATCH_PART_H

#include "batch/folder.h"
#include "batch/record.h"

/* A part being written. Start with `folder`, `salt`, and a name that is open. */
typedef struct cx_part {
    const cx_folder *folder;
    uint64_t salt;
    cx_part_name name;
    uint64_t size; /* 0 until some rank has written; only then is there a file */
    bool wrote;    /* this rank did */
} cx_part;

/* All ranks call these two together, and get the same status. Appending frees the records; closing
 * syncs the file and renames it into place. */
cx_status cx_part_append(cx_part *part, cx_records *records, cx_error *err);
cx_status cx_part_close(cx_part *part, cx_error *err);

/* A place in a batch. */
typedef struct cx_cursor {
    cx_part_name name;
    uint64_t offset, end;
    cx_range next; /* of the record at `offset` */
} cx_cursor;

/* Start with `folder` and `salt`. It keeps one file open. */
typedef struct cx_part_reader {
    const cx_folder *folder;
    uint64_t salt;
    bool damaged; /* something that was asked for could not be read whole */
    bool has_file;
    cx_part_name name;
    int file;
    cx_record *record;
    size_t capacity;
} cx_part_reader;

void cx_part_reader_free(cx_part_reader *reader);

/* Moves to the start of the part's next batch; begin with {.name = ...}. False at the end. */
bool cx_part_next_batch(cx_part_reader *reader, cx_cursor *cursor);

/* Reads and checks the record at the cursor, and moves on. *out is valid until the next call, and
 * NULL at the end of the batch or where it is damaged. */
cx_status cx_part_read(cx_part_reader *reader, cx_cursor *cursor, cx_record **out, cx_error *err);

#endif
