#include "store/reader_parts.h"

#include "core/memory.h"
#include "store/describe.h"

#include <coalex/version.h>

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

cx_status cx_result_reader_outcome(const cx_result_reader *reader, cx_error *err)
{
    if (!reader->h5.failed)
        return CX_OK;
    return cx_fail_at(err, reader->path, 0,
                      "the result file is damaged: '%s' is missing or cannot be read",
                      reader->h5.subject);
}

static cx_status open_file(cx_result_reader *reader, cx_error *err)
{
    const char *path = reader->path;
    struct stat about;
    if (stat(path, &about) != 0 || access(path, R_OK) != 0)
        return cx_fail_at(err, path, 0, "cannot read: %s", strerror(errno));
    if (!S_ISREG(about.st_mode) || about.st_size == 0)
        return cx_fail_at(err, path, 0, "not a result file: it is %s",
                          S_ISREG(about.st_mode)   ? "empty"
                          : S_ISDIR(about.st_mode) ? "a folder"
                                                   : "a pipe or a device");
    reader->h5.limit = (uint64_t)about.st_size;
    hid_t properties = cx_h5_start();
    reader->file = H5Fopen(path, H5F_ACC_RDONLY, properties);
    H5Pclose(properties);
    if (reader->file >= 0)
        return CX_OK;
    if (H5Fis_hdf5(path) > 0)
        return cx_fail_at(err, path, 0,
                          "the HDF5 file is truncated or damaged; if it is a copy, copy it again");
    return cx_fail_at(err, path, 0,
                      "not a result file: it is not HDF5; give a file that `coalex sample` wrote");
}

static cx_status check_version(cx_result_reader *reader, cx_error *err)
{
    if (H5Aexists(reader->file, "coalex_version") == 0)
        return cx_fail_at(err, reader->path, 0,
                          "not a Coalex result file: it is HDF5, but has no coalex_version");
    uint64_t version = cx_h5_get_count(&reader->h5, reader->file, "format_version");
    if (version > CX_FORMAT_VERSION)
        return cx_fail_at(err, reader->path, 0,
                          "the file has format version %" PRIu64 ", and coalex %s reads up to "
                          "version %d; use a newer release",
                          version, CX_VERSION, CX_FORMAT_VERSION);
    return cx_result_reader_outcome(reader, err);
}

static cx_status read_tally(cx_result_reader *reader, cx_stored_result *stored, cx_error *err)
{
    size_t count;
    uint64_t *words =
        cx_h5_read_all(&reader->h5, stored->group, "tally", CX_H5_LIST(CX_H5_U64, 0), &count);
    cx_reader in = {.data = (const unsigned char *)words, .left = count * sizeof *words};
    cx_status status = cx_result_reader_outcome(reader, err);
    if (status == CX_OK && (status = cx_tally_load(&in, &stored->tally, err)) != CX_OK)
        cx_error_prepend(err, "%s: ", reader->path);
    free(words);
    return status;
}

static cx_status read_result(cx_result_reader *reader, size_t index, cx_error *err)
{
    cx_stored_result *stored = &reader->stored[index];
    cx_result *result = &reader->results[index];
    size_t keys = reader->contents.key_count;
    char name[48] = "/";
    if (keys > 0) {
        snprintf(name, sizeof name, "/points/%zu", index);
        result->values = (const char *const *)reader->values + index * keys;
    }
    stored->group = cx_h5_open(&reader->h5, reader->file, name);
    cx_info_read(&reader->h5, stored->group, &result->info);
    CX_TRY(read_tally(reader, stored, err));
    cx_description_read(&reader->h5, stored->group, stored->tally, &stored->model);
    result->model = &stored->model;
    result->tally = stored->tally;
    return cx_result_reader_outcome(reader, err);
}

/* Returns the number of points. */
static size_t read_sweep(cx_result_reader *reader)
{
    cx_h5 *h5 = &reader->h5;
    size_t keys;
    reader->keys = cx_h5_read_all(h5, reader->file, "sweep/keys", CX_H5_LIST(CX_H5_TEXT, 0), &keys);
    reader->contents.keys = (const char *const *)reader->keys;
    reader->contents.key_count = keys;
    cx_h5_check(h5, keys > 0 ? 0 : -1, "sweep/keys");
    size_t points;
    reader->values = cx_h5_read_all(h5, reader->file, "sweep/values",
                                    (cx_h5_array){CX_H5_TEXT, 2, {0, keys}}, &points);
    reader->value_count = points * keys;
    return points;
}

static cx_status read_contents(cx_result_reader *reader, cx_error *err)
{
    CX_TRY(open_file(reader, err));
    CX_TRY(check_version(reader, err));
    cx_info_read(&reader->h5, reader->file, &reader->contents.info);
    size_t count = cx_h5_has(reader->file, "points") ? read_sweep(reader) : 1;
    CX_TRY(cx_result_reader_outcome(reader, err));
    reader->results = cx_alloc(count, sizeof *reader->results, err);
    reader->stored = cx_alloc(count, sizeof *reader->stored, err);
    if (!reader->results || !reader->stored)
        return CX_NO_MEMORY;
    reader->contents.path = reader->path;
    reader->contents.items = reader->results;
    reader->contents.count = count;
    for (size_t index = 0; index < count; index++)
        CX_TRY(read_result(reader, index, err));
    return CX_OK;
}

cx_status cx_result_reader_open(const char *path, cx_result_reader **out, cx_error *err)
{
    cx_result_reader *reader = cx_alloc(1, sizeof *reader, err);
    if (!reader)
        return CX_NO_MEMORY;
    reader->path = cx_format(err, "%s", path);
    cx_status status = reader->path ? read_contents(reader, err) : CX_NO_MEMORY;
    if (status == CX_OK)
        *out = reader;
    else
        cx_result_reader_free(reader);
    return status;
}

void cx_result_reader_free(cx_result_reader *reader)
{
    if (!reader)
        return;
    for (size_t index = 0; index < reader->contents.count; index++) {
        cx_info_free(&reader->results[index].info);
        cx_description_free(&reader->stored[index].model);
        cx_tally_free(reader->stored[index].tally);
    }
    free(reader->results);
    free(reader->stored);
    cx_strings_free(reader->values, reader->value_count);
    cx_strings_free(reader->keys, reader->contents.key_count);
    cx_info_free(&reader->contents.info);
    if (reader->file > 0)
        H5Fclose(reader->file); /* and all that is open in it */
    free(reader->path);
    free(reader);
}

const cx_results *cx_result_reader_contents(const cx_result_reader *reader)
{
    return &reader->contents;
}
