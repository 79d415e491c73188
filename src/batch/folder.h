/* RUN.h5.checkpoint, the folder of an unfinished run. docs/scale.md describes its files. */
#ifndef CX_BATCH_FOLDER_H
#define CX_BATCH_FOLDER_H

#include "core/error.h"

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum cx_part_kind { CX_PART_LEDGER, CX_PART_ROWS, CX_PART_DRAWS } cx_part_kind;

/* A file of the folder. Higher numbers are later. */
typedef struct cx_part_name {
    cx_part_kind kind;
    bool open; /* still being written, so it bears a temporary name */
    uint64_t number;
} cx_part_name;

typedef struct cx_path {
    char text[PATH_MAX + 64];
} cx_path;

typedef struct cx_folder {
    const char *output; /* the caller's */
    bool locked;
    int lock;
} cx_folder;

cx_path cx_folder_path(const cx_folder *folder, const char *file);
cx_path cx_folder_part(const cx_folder *folder, cx_part_name name);

/* The result file in the folder that describes the unbroken prefix. */
#define CX_PREFIX_FILE "prefix.h5"

/* Makes the folder and takes its lock, which the system releases if the process dies. CX_BAD_INPUT
 * if the folder cannot be made or another run holds the lock. */
cx_status cx_folder_lock(cx_folder *folder, cx_error *err);

/* Releases the lock, if it is held, and removes files that are still open, and the folder if that
 * empties it. */
void cx_folder_unlock(cx_folder *folder);

/* The closed parts, latest first; none if there is no folder. The caller frees *out. */
cx_status cx_folder_list(const cx_folder *folder, cx_part_name **out, size_t *count, cx_error *err);

void cx_folder_remove(const cx_folder *folder, cx_part_name name);

/* Removes the files that are still open, and with `everything` the closed ones too. */
void cx_folder_clear(const cx_folder *folder, bool everything);

/* Makes earlier renames last through a power cut. */
void cx_folder_sync(const cx_folder *folder);

/* The result file to read in place of `output` while its run is unfinished, or NULL if there is
 * none. The caller frees it. */
char *cx_unfinished_result(const char *output);

/* Whether a run has begun on `output`, and there is no such file yet. */
bool cx_run_is_unfinished(const char *output);

#endif
