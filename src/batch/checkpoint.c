/* A checkpoint closes the rows, then the unfinished draws, then the ledger. Each file is valid by
 * itself, so a kill between two of them only means that some work is done again. */
#include "batch/run_state.h"

#include "batch/interrupt.h"
#include "batch/team.h"
#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

/* A ledger must be read before the run's own salt is known. */
enum { LEDGER_SALT = 0 };

static void save_share(const void *self, cx_bytes *out)
{
    cx_ledger_save(&((const cx_run *)self)->ledger, out);
}

static cx_status absorb_share(void *self, cx_reader *in, cx_error *err)
{
    cx_run *run = self;
    return cx_ledger_absorb(&run->ledger, in, run->whole, err);
}

cx_status cx_run_gather(cx_run *run, cx_error *err)
{
    cx_status status = cx_team_gather(&(cx_share){run, save_share, absorb_share}, err);
    if (cx_team_rank() > 0)
        cx_ledger_free(&run->ledger);
    return status;
}

static void put_text(cx_bytes *out, const char *text)
{
    cx_bytes_put(out, text, strlen(text) + 1);
}

static const char *get_text(cx_reader *in)
{
    const char *text = (const char *)in->data;
    size_t length = strnlen(text, in->left);
    if (length == in->left) {
        in->failed = true;
        return "";
    }
    in->data += length + 1;
    in->left -= length + 1;
    return text;
}

static cx_status describe(const cx_run *run, cx_records *out, cx_error *err)
{
    const cx_job *job = run->job;
    double seconds = run->earlier_seconds + cx_clock();
    cx_bytes bytes = {0};
    put_text(&bytes, run->identities[0]);
    cx_bytes_put_u64(&bytes, job->seed);
    cx_bytes_put_u64(&bytes, run->replaces);
    cx_bytes_put(&bytes, &seconds, sizeof seconds);
    cx_bytes_put_u64(&bytes, job->point_count);
    for (size_t i = 0; i < job->point_count; i++) {
        put_text(&bytes, run->identities[i + 1]);
        cx_bytes_put_u64(&bytes, cx_point_run_samples(&job->points[i]));
    }
    cx_ledger_save(&run->ledger, &bytes);
    cx_status status = cx_records_add(out, cx_record_of_bytes((cx_range){0}, &bytes, err), err);
    free(bytes.data);
    return status;
}

static cx_status parse(cx_saved_run *saved, cx_error *err)
{
    cx_reader *in = &saved->ledger;
    *in = (cx_reader){.data = saved->storage.data, .left = saved->storage.size};
    saved->identity = get_text(in);
    saved->seed = cx_reader_get_u64(in);
    saved->replaces = cx_reader_get_u64(in) != 0;
    cx_reader_get(in, &saved->seconds, sizeof saved->seconds);
    saved->point_count = cx_reader_get_u64(in);
    saved->points = cx_alloc(saved->point_count, sizeof *saved->points, err);
    if (!saved->points)
        return CX_NO_MEMORY;
    for (size_t i = 0; i < saved->point_count; i++) {
        saved->points[i].identity = get_text(in);
        saved->points[i].samples = cx_reader_get_u64(in);
    }
    return CX_OK;
}

static cx_status read_ledger(const cx_run *run, cx_part_name name, cx_saved_run *out, cx_error *err)
{
    cx_part_reader reader = {.folder = &run->folder, .salt = LEDGER_SALT};
    cx_cursor cursor = {.name = name};
    cx_record *record = NULL;
    cx_status status =
        cx_part_next_batch(&reader, &cursor) ? cx_part_read(&reader, &cursor, &record, err) : CX_OK;
    if (record) {
        cx_bytes_put(&out->storage, record->payload, record->size);
        status =
            out->storage.failed ? cx_fail(err, CX_NO_MEMORY, "out of memory") : parse(out, err);
    } else if (status == CX_OK) {
        cx_warn(err, "%s is damaged, so what it held is drawn again",
                cx_folder_part(&run->folder, name).text);
    }
    cx_part_reader_free(&reader);
    return status;
}

cx_status cx_run_read_checkpoint(cx_run *run, cx_saved_run *out, cx_error *err)
{
    cx_part_name *names;
    size_t count;
    cx_status status = cx_folder_list(&run->folder, &names, &count, err);
    for (size_t i = 0; status == CX_OK && i < count && !out->points; i++) {
        if (names[i].kind == CX_PART_LEDGER) {
            status = read_ledger(run, names[i], out, err);
            run->last_ledger = out->points ? names[i].number : 0;
        }
    }
    free(names);
    return status;
}

void cx_saved_run_free(cx_saved_run *saved)
{
    free(saved->points);
    free(saved->storage.data);
    *saved = (cx_saved_run){0};
}

static cx_status write_part(const cx_run *run, cx_part_name name, cx_records *records,
                            cx_error *err)
{
    cx_part part = {.folder = &run->folder,
                    .salt = name.kind == CX_PART_LEDGER ? LEDGER_SALT : run->salt,
                    .name = name};
    CX_TRY(cx_part_append(&part, records, err));
    return cx_part_close(&part, err);
}

/* The ledger before the latest is kept, to fall back on. */
static cx_status remove_superseded(cx_run *run, uint64_t number, cx_error *err)
{
    cx_part_name *names;
    size_t count;
    cx_status status = cx_folder_list(&run->folder, &names, &count, err);
    cx_folder_sync(&run->folder);
    for (size_t i = 0; status == CX_OK && i < count; i++) {
        bool old_ledger = names[i].kind == CX_PART_LEDGER && names[i].number != number &&
                          names[i].number != run->last_ledger;
        if (old_ledger || (names[i].kind == CX_PART_DRAWS && names[i].number == run->last_draws))
            cx_folder_remove(&run->folder, names[i]);
    }
    free(names);
    run->last_ledger = run->last_draws = number;
    return status;
}

static cx_status write_ledger(cx_run *run, uint64_t number, cx_error *err)
{
    bool leads = cx_team_rank() == 0;
    cx_records ledger = {0};
    cx_status status = cx_team_agree(leads ? describe(run, &ledger, err) : CX_OK, err);
    if (status == CX_OK)
        status = write_part(run, (cx_part_name){CX_PART_LEDGER, true, number}, &ledger, err);
    cx_records_free(&ledger);
    CX_TRY(status);
    run->has_checkpoint = true;
    if (leads)
        status = remove_superseded(run, number, err);
    if (leads && status == CX_OK)
        status = cx_run_write_prefix(run, err);
    return cx_team_agree(status, err);
}

cx_status cx_run_checkpoint(cx_run *run, cx_error *err)
{
    double start = cx_clock();
    cx_part *rows = &run->open_rows;
    uint64_t number = rows->name.number;
    CX_TRY(cx_part_append(rows, &run->rows, err));
    CX_TRY(cx_part_close(rows, err));
    *rows = (cx_part){&run->folder, run->salt, .name = {CX_PART_ROWS, true, number + 1}};
    CX_TRY(write_part(run, (cx_part_name){CX_PART_DRAWS, true, number}, &run->draws, err));
    CX_TRY(cx_run_gather(run, err));
    CX_TRY(write_ledger(run, number, err));
    run->saved_at = cx_clock();
    run->save_cost = run->saved_at - start;
    return CX_OK;
}
