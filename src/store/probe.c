#include "store/reader.h"

#include <errno.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* Processor time after which reading counts as an endless loop. */
enum { LEAST_SECONDS = 5, BYTES_A_SECOND = 1 << 20 };

_Noreturn static void try_reading(const char *path)
{
    struct stat about = {0};
    stat(path, &about);
    rlim_t seconds = LEAST_SECONDS + (rlim_t)about.st_size / BYTES_A_SECOND;
    setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds});
    prctl(PR_SET_DUMPABLE, 0);
    close(STDERR_FILENO);
    cx_error err = {0};
    cx_result_reader *reader;
    if (cx_result_reader_open(path, &reader, &err) == CX_OK)
        cx_result_reader_free(reader);
    _exit(0);
}

cx_status cx_result_probe(const char *path, cx_error *err)
{
    pid_t child = fork();
    if (child == 0)
        try_reading(path);
    int outcome = 0;
    while (child > 0 && waitpid(child, &outcome, 0) < 0 && errno == EINTR)
        continue;
    if (outcome != 0)
        return cx_fail_at(err, path, 0, "the result file is damaged: HDF5 cannot read its text");
    return CX_OK;
}
