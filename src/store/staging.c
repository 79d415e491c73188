#include "store/staging.h"

#include "core/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CACHED_BYTES = 16 << 20 };

static cx_status check_target(const char *path, bool replace, cx_error *err)
{
    struct stat existing;
    if (stat(path, &existing) != 0)
        return CX_OK;
    if (!S_ISREG(existing.st_mode))
        return cx_fail_at(err, path, 0, "cannot write: it is not a regular file");
    return replace ? CX_OK
                   : cx_fail_at(err, path, 0, "the file exists; give --force to replace it");
}

/* False also if another writer renamed the file between our opening and locking it. */
static bool lock(int descriptor, const char *name)
{
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return false;
    struct stat held, named;
    return fstat(descriptor, &held) == 0 && stat(name, &named) == 0 && held.st_ino == named.st_ino;
}

cx_status cx_staging_open(cx_staging *staging, const char *path, bool replace, cx_error *err)
{
    CX_TRY(check_target(path, replace, err));
    staging->replace = replace;
    staging->path = cx_format(err, "%s", path);
    staging->temporary = cx_format(err, "%s.writing", path);
    if (!staging->path || !staging->temporary)
        return CX_NO_MEMORY;
    int descriptor = open(staging->temporary, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return cx_fail_at(err, path, 0, "cannot write: %s", strerror(errno));
    if (!lock(descriptor, staging->temporary)) {
        close(descriptor);
        return cx_fail_at(err, path, 0, "another run is writing this file");
    }
    staging->held = true;
    staging->descriptor = descriptor;
    return CX_OK;
}

void cx_staging_write_back(const cx_staging *staging)
{
    sync_file_range(staging->descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
    struct stat about;
    if (fstat(staging->descriptor, &about) == 0 && about.st_size > CACHED_BYTES)
        posix_fadvise(staging->descriptor, 0, about.st_size - CACHED_BYTES, POSIX_FADV_DONTNEED);
}

/* The rename must reach the disk before checkpoints are removed. Not every file system can sync a
 * folder, so a failure here is let pass. */
static void sync_folder(const char *path)
{
    char *copy = strdup(path);
    int folder = copy ? open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    free(copy);
}

cx_status cx_staging_commit(cx_staging *staging, cx_error *err)
{
    bool synced = fsync(staging->descriptor) == 0;
    if (synced)
        CX_TRY(check_target(staging->path, staging->replace, err));
    if (!synced || rename(staging->temporary, staging->path) != 0)
        return cx_fail(err, CX_FAILED, "%s: cannot write: %s", staging->path, strerror(errno));
    staging->held = false;
    close(staging->descriptor);
    sync_folder(staging->path);
    return CX_OK;
}

void cx_staging_free(cx_staging *staging)
{
    if (staging->held) {
        unlink(staging->temporary);
        close(staging->descriptor);
    }
    free(staging->temporary);
    free(staging->path);
}
