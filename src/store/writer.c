#include "store/writer.h"

#include "core/memory.h"
#include "store/describe.h"
#include "store/row_writer.h"
#include "store/staging.h"
#include "store/statistics.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct cx_result_writer {
    cx_staging staging;
    cx_h5 h5;
    hid_t file;
    hid_t points; /* of a sweep */
    cx_sweep_table table;

    /* The result between `begin` and `end`. */
    hid_t group;
    cx_row_writer *rows;
    cx_store store;
    bool indexed;
    uint64_t first, next;
};

static cx_status outcome(const cx_result_writer *writer, cx_error *err)
{
    const cx_h5 *h5 = &writer->h5;
    if (!h5->failed)
        return CX_OK;
    if (h5->cause != 0)
        return cx_fail(err, CX_FAILED, "%s: cannot write: %s", writer->staging.path,
                       strerror(h5->cause));
    return cx_fail(err, CX_FAILED, "%s: HDF5 could not write %s", writer->staging.path,
                   h5->subject);
}

static cx_status create_file(cx_result_writer *writer, cx_error *err)
{
    hid_t access = cx_h5_start();
    errno = 0;
    writer->file = H5Fcreate(writer->staging.temporary, H5F_ACC_TRUNC, H5P_DEFAULT, access);
    cx_h5_check(&writer->h5, writer->file, "the file");
    H5Pclose(access);
    if (writer->table.key_count > 0)
        writer->points = cx_h5_create_group(&writer->h5, writer->file, "points");
    return outcome(writer, err);
}

cx_status cx_result_writer_open(const char *path, bool replace, const char *const *keys,
                                size_t key_count, cx_result_writer **out, cx_error *err)
{
    cx_result_writer *writer = cx_alloc(1, sizeof *writer, err);
    if (!writer)
        return CX_NO_MEMORY;
    cx_status status = cx_sweep_table_init(&writer->table, keys, key_count, err);
    if (status == CX_OK)
        status = cx_staging_open(&writer->staging, path, replace, err);
    if (status == CX_OK)
        status = create_file(writer, err);
    if (status == CX_OK)
        *out = writer;
    else
        cx_result_writer_free(writer);
    return status;
}

static cx_status begin_point(cx_result_writer *writer, const char *const *values, cx_error *err)
{
    cx_sweep_table *table = &writer->table;
    char name[32];
    snprintf(name, sizeof name, "%zu", table->count);
    writer->group = cx_h5_create_group(&writer->h5, writer->points, name);
    cx_h5_array list = CX_H5_LIST(CX_H5_TEXT, table->key_count);
    cx_h5_set(&writer->h5, writer->group, "keys", list, table->keys);
    cx_h5_set(&writer->h5, writer->group, "values", list, values);
    return cx_sweep_table_begin_row(table, values, err);
}

cx_status cx_result_writer_begin(cx_result_writer *writer, const cx_model *model, cx_store store,
                                 long only_observable, uint64_t first, const char *const *values,
                                 cx_error *err)
{
    errno = 0;
    writer->store = store;
    writer->indexed = model->indexed;
    writer->first = writer->next = first;
    if (writer->table.key_count > 0)
        CX_TRY(begin_point(writer, values, err));
    else
        writer->group = cx_h5_open(&writer->h5, writer->file, "/");
    cx_description_write(&writer->h5, writer->group, model);
    CX_TRY(cx_row_writer_new(&writer->h5, writer->group, model, store, only_observable,
                             &writer->rows, err));
    return outcome(writer, err);
}

cx_status cx_result_writer_append(cx_result_writer *writer, const cx_rows *rows, cx_error *err)
{
    bool gaps = writer->store == CX_STORE_SUMMARY;
    if (gaps ? rows->first < writer->next : rows->first != writer->next)
        return cx_fail(err, CX_FAILED, "%s: sample %" PRIu64 " came where %" PRIu64 " was due",
                       writer->staging.path, rows->first, writer->next);
    errno = 0;
    writer->next = rows->first + rows->count;
    if (cx_row_writer_append(writer->rows, rows))
        cx_staging_write_back(&writer->staging);
    return outcome(writer, err);
}

cx_status cx_result_writer_end(cx_result_writer *writer, const cx_run_info *info,
                               const cx_tally *tally, cx_error *err)
{
    errno = 0;
    uint64_t samples = cx_tally_count(tally), censored = cx_tally_censored(tally);
    uint64_t listed = cx_row_writer_finish(writer->rows, info->timing);
    cx_row_writer_free(writer->rows);
    writer->rows = NULL;
    bool agree = writer->store == CX_STORE_SUMMARY
                     ? listed == censored || (listed == 0 && !info->complete)
                     : listed == censored && writer->next - writer->first == samples;
    if (!agree)
        return cx_fail(err, CX_FAILED, "%s: the rows and the statistics are of different samples",
                       writer->staging.path);

    cx_run_info stored = *info;
    stored.store = writer->store;
    stored.first = writer->first;
    cx_info_write(&writer->h5, writer->group, &stored, samples, censored);
    cx_h5_set_count(&writer->h5, writer->group, "max_steps", cx_tally_options_of(tally)->max_steps);
    CX_TRY(cx_statistics_write(&writer->h5, writer->group, tally, writer->indexed, info, err));
    cx_h5_close(&writer->h5, writer->group);
    if (writer->table.key_count > 0)
        cx_sweep_table_fill_row(&writer->table, info, tally);
    return outcome(writer, err);
}

cx_status cx_result_writer_commit(cx_result_writer *writer, const cx_run_info *sweep, cx_error *err)
{
    cx_h5 *h5 = &writer->h5;
    cx_provenance_write(h5, writer->file);
    errno = 0;
    if (writer->table.key_count > 0) {
        cx_h5_close(h5, writer->points);
        cx_info_write(h5, writer->file, sweep, writer->table.samples, writer->table.censored);
        cx_h5_set_count(h5, writer->file, "points", writer->table.count);
        CX_TRY(cx_sweep_table_write(h5, writer->file, &writer->table, err));
    }
    /* On a full disk, closing alone can report success. */
    if (!h5->failed)
        cx_h5_check(h5, H5Fflush(writer->file, H5F_SCOPE_GLOBAL), "the file");
    if (!h5->failed)
        cx_h5_check(h5, H5Fclose(writer->file), "the file");
    CX_TRY(outcome(writer, err));
    writer->file = 0;
    return cx_staging_commit(&writer->staging, err);
}

void cx_result_writer_free(cx_result_writer *writer)
{
    if (!writer)
        return;
    /* HDF5 can crash in closing a file that it failed to write, so that one is left open. */
    if (writer->file > 0 && !writer->h5.failed && H5Fflush(writer->file, H5F_SCOPE_GLOBAL) >= 0)
        H5Fclose(writer->file);
    cx_row_writer_free(writer->rows);
    cx_sweep_table_free(&writer->table);
    cx_staging_free(&writer->staging);
    free(writer);
}
