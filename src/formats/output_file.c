#include "formats/output_file.h"

#include "core/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

cx_status cx_output_open(cx_output *output, const char *path, bool force, cx_error *err)
{
    *output = (cx_output){.stream = stdout, .path = "standard output"};
    if (!path || strcmp(path, "-") == 0)
        return CX_OK;
    output->path = path;
    struct stat existing;
    bool exists = stat(path, &existing) == 0;
    if (exists && S_ISREG(existing.st_mode) && !force)
        return cx_fail_at(err, path, 0, "the file exists; give --force to replace it");
    /* A device or a pipe is written in place, since renaming would replace it. */
    if (!exists || S_ISREG(existing.st_mode)) {
        output->temporary = cx_format(err, "%s.%ld.tmp", path, (long)getpid());
        if (!output->temporary)
            return CX_NO_MEMORY;
    }
    output->stream = fopen(output->temporary ? output->temporary : path, "w");
    if (output->stream)
        return CX_OK;
    cx_error_set_at(err, path, 0, "cannot write: %s", strerror(errno));
    free(output->temporary);
    output->temporary = NULL;
    return CX_BAD_INPUT;
}

cx_status cx_output_close(cx_output *output, cx_status status, cx_error *err)
{
    bool written = fflush(output->stream) == 0 && !ferror(output->stream) &&
                   (!output->temporary || fsync(fileno(output->stream)) == 0);
    if (output->stream != stdout && fclose(output->stream) != 0)
        written = false;
    if (status == CX_OK && written && output->temporary)
        written = rename(output->temporary, output->path) == 0;
    if (status == CX_OK && !written)
        status = cx_fail(err, CX_FAILED, "%s: cannot write: %s", output->path, strerror(errno));
    if (status != CX_OK && output->temporary)
        unlink(output->temporary);
    free(output->temporary);
    *output = (cx_output){0};
    return status;
}
