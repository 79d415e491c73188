#include "batch/folder.h"

#include "core/memory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* The ranks of a job that was just killed may take a moment to die. */
enum { LOCK_TRIES = 75, LOCK_PAUSE_NS = 20000000 };

static const char *const kind_names[] = {"ledger", "rows", "draws"};
static const char open_suffix[] = ".open";

cx_path cx_folder_path(const cx_folder *folder, const char *file)
{
    cx_path path;
    snprintf(path.text, sizeof path.text, "%s.checkpoint%s%s", folder->output, *file ? "/" : "",
             file);
    return path;
}

cx_path cx_folder_part(const cx_folder *folder, cx_part_name name)
{
    char file[48];
    snprintf(file, sizeof file, "%s-%06" PRIu64 "%s", kind_names[name.kind], name.number,
             name.open ? open_suffix : "");
    return cx_folder_path(folder, file);
}

static bool parse_name(const char *file, cx_part_name *out)
{
    for (size_t kind = 0; kind < CX_COUNT(kind_names); kind++) {
        size_t length = strlen(kind_names[kind]);
        if (strncmp(file, kind_names[kind], length) != 0 || file[length] != '-')
            continue;
        char *end;
        uint64_t number = strtoull(file + length + 1, &end, 10);
        *out = (cx_part_name){(cx_part_kind)kind, *end != '\0', number};
        return end != file + length + 1 && (!*end || strcmp(end, open_suffix) == 0);
    }
    return false;
}

/* Returns 0 or an errno. A run that ends removes its lock file, so the file that was locked must
 * still be the one in the folder. */
static int try_lock(cx_folder *folder, const cx_error *err)
{
    cx_path path = cx_folder_path(folder, "lock");
    if (mkdir(cx_folder_path(folder, "").text, 0777) != 0 && errno != EEXIST)
        return errno;
    int file = open(path.text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (file < 0)
        return errno == ENOENT ? EWOULDBLOCK : errno;
    bool taken = flock(file, LOCK_EX | LOCK_NB) == 0;
    if (!taken && errno != EWOULDBLOCK) {
        cx_warn(err, "%s: this file system has no locks (%s), so start one run at a time on it",
                folder->output, strerror(errno));
        taken = true;
    }
    struct stat held, named;
    if (!taken || fstat(file, &held) != 0 || stat(path.text, &named) != 0 ||
        held.st_ino != named.st_ino) {
        close(file);
        return EWOULDBLOCK;
    }
    folder->lock = file;
    folder->locked = true;
    return 0;
}

cx_status cx_folder_lock(cx_folder *folder, cx_error *err)
{
    int cause = try_lock(folder, err);
    for (int tries = 1; cause == EWOULDBLOCK && tries < LOCK_TRIES; tries++) {
        nanosleep(&(struct timespec){.tv_nsec = LOCK_PAUSE_NS}, NULL);
        cause = try_lock(folder, err);
    }
    if (cause == EWOULDBLOCK)
        return cx_fail_at(err, folder->output, 0,
                          "another run is writing it and holds the lock; wait for it, or choose "
                          "another --output%s",
                          getenv("SLURM_STEP_ID") ? " (ranks of one run need srun --mpi=pmix)"
                                                  : "");
    if (cause != 0)
        return cx_fail_at(err, folder->output, 0, "cannot write: %s", strerror(cause));
    return CX_OK;
}

void cx_folder_unlock(cx_folder *folder)
{
    if (!folder->locked)
        return;
    cx_folder_clear(folder, false);
    unlink(cx_folder_path(folder, "lock").text);
    close(folder->lock);
    rmdir(cx_folder_path(folder, "").text);
    folder->locked = false;
}

static int latest_first(const void *a, const void *b)
{
    uint64_t x = ((const cx_part_name *)a)->number, y = ((const cx_part_name *)b)->number;
    return (x < y) - (x > y);
}

cx_status cx_folder_list(const cx_folder *folder, cx_part_name **out, size_t *count, cx_error *err)
{
    *out = NULL;
    *count = 0;
    cx_path path = cx_folder_path(folder, "");
    DIR *listing = opendir(path.text);
    if (!listing)
        return errno == ENOENT ? CX_OK
                               : cx_fail_at(err, path.text, 0, "cannot read: %s", strerror(errno));
    cx_status status = CX_OK;
    size_t capacity = 0;
    for (struct dirent *entry; status == CX_OK && (entry = readdir(listing));) {
        cx_part_name name;
        if (!parse_name(entry->d_name, &name) || name.open)
            continue;
        status = cx_reserve(out, &capacity, *count + 1, sizeof name, err);
        if (status == CX_OK)
            (*out)[(*count)++] = name;
    }
    closedir(listing);
    if (*out)
        qsort(*out, *count, sizeof **out, latest_first);
    return status;
}

void cx_folder_remove(const cx_folder *folder, cx_part_name name)
{
    unlink(cx_folder_part(folder, name).text);
}

void cx_folder_clear(const cx_folder *folder, bool everything)
{
    unlink(cx_folder_path(folder, CX_PREFIX_FILE ".writing").text);
    if (everything)
        unlink(cx_folder_path(folder, CX_PREFIX_FILE).text);
    DIR *listing = opendir(cx_folder_path(folder, "").text);
    if (!listing)
        return;
    for (struct dirent *entry; (entry = readdir(listing));) {
        cx_part_name name;
        if (parse_name(entry->d_name, &name) && (name.open || everything))
            cx_folder_remove(folder, name);
    }
    closedir(listing);
}

void cx_folder_sync(const cx_folder *folder)
{
    int directory = open(cx_folder_path(folder, "").text, O_RDONLY | O_CLOEXEC);
    if (directory >= 0) {
        fsync(directory);
        close(directory);
    }
}

static double modified(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0
               ? (double)about.st_mtim.tv_sec + 1e-9 * (double)about.st_mtim.tv_nsec
               : -1;
}

char *cx_unfinished_result(const char *output)
{
    cx_path prefix = cx_folder_path(&(cx_folder){.output = output}, CX_PREFIX_FILE);
    return modified(prefix.text) > modified(output) ? strdup(prefix.text) : NULL;
}

bool cx_run_is_unfinished(const char *output)
{
    cx_path folder = cx_folder_path(&(cx_folder){.output = output}, "");
    return access(output, F_OK) != 0 && access(folder.text, F_OK) == 0;
}
