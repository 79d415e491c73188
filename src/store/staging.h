/* A file that is built as PATH.writing and then put in place. The name is fixed, so that a run
 * reuses what a killed one left; a lock keeps two living writers apart. */
#ifndef CX_STORE_STAGING_H
#define CX_STORE_STAGING_H

#include "core/error.h"

#include <stdbool.h>

typedef struct cx_staging {
    char *path, *temporary;
    bool replace;
    bool held; /* the temporary file is ours, and open as `descriptor` */
    int descriptor;
} cx_staging;

/* Fills a zeroed struct. Free it also after a failure. */
cx_status cx_staging_open(cx_staging *staging, const char *path, bool replace, cx_error *err);

/* Starts sending what has been written to the disk, so that the commit has little to wait for.
 * What has arrived leaves the page cache: its memory is quicker to reuse than fresh memory. */
void cx_staging_write_back(const cx_staging *staging);

/* Syncs the temporary file, which its writer has closed, and renames it. */
cx_status cx_staging_commit(cx_staging *staging, cx_error *err);

/* Removes the temporary file unless it was committed. */
void cx_staging_free(cx_staging *staging);

#endif
