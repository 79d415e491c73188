/* Finds out which rows and unfinished draws the parts really hold. Nothing counts as stored unless
 * its checksum has just been checked. */
#include "batch/run_state.h"

#include "batch/team.h"
#include "core/memory.h"

#include <stdlib.h>

typedef struct findings {
    cx_run *run;
    cx_bytes damaged; /* cx_part_name entries */
} findings;

static cx_status add_paused(cx_paused *paused, cx_cursor at, cx_error *err)
{
    CX_TRY(cx_reserve(&paused->items, &paused->capacity, paused->count + 1, sizeof at, err));
    paused->items[paused->count++] = at;
    return CX_OK;
}

static cx_status read_batch(cx_run *run, cx_part_reader *reader, cx_cursor *cursor, cx_ranges *rows,
                            cx_error *err)
{
    for (;;) {
        cx_cursor at = *cursor;
        cx_record *record;
        CX_TRY(cx_part_read(reader, cursor, &record, err));
        if (!record)
            return CX_OK;
        CX_TRY(at.name.kind == CX_PART_ROWS ? cx_ranges_add(rows, record->range, err)
                                            : add_paused(&run->paused, at, err));
    }
}

static cx_status read_part(findings *found, cx_part_name name, cx_error *err)
{
    cx_run *run = found->run;
    cx_part_reader reader = {.folder = &run->folder, .salt = run->salt};
    cx_cursor cursor = {.name = name};
    cx_ranges rows = {0};
    cx_status status = CX_OK;
    while (status == CX_OK && cx_part_next_batch(&reader, &cursor))
        status = read_batch(run, &reader, &cursor, &rows, err);
    if (status == CX_OK)
        status = cx_ranges_unite(&run->stored, &rows, err);
    if (reader.damaged)
        cx_bytes_put(&found->damaged, &name, sizeof name);
    cx_ranges_free(&rows);
    cx_part_reader_free(&reader);
    return status;
}

static void save_findings(const void *self, cx_bytes *out)
{
    const findings *found = self;
    const cx_paused *paused = &found->run->paused;
    cx_ranges_save(&found->run->stored, out);
    cx_bytes_put_u64(out, paused->count);
    cx_bytes_put(out, paused->items, paused->count * sizeof *paused->items);
    cx_bytes_put(out, found->damaged.data, found->damaged.size);
}

static cx_status absorb_findings(void *self, cx_reader *in, cx_error *err)
{
    findings *found = self;
    CX_TRY(cx_ranges_absorb(&found->run->stored, in, err));
    for (uint64_t left = cx_reader_get_u64(in); left > 0; left--) {
        cx_cursor at;
        cx_reader_get(in, &at, sizeof at);
        CX_TRY(add_paused(&found->run->paused, at, err));
    }
    cx_bytes_put(&found->damaged, in->data, in->left);
    return CX_OK;
}

static int by_position_then_latest(const void *first, const void *second)
{
    const cx_cursor *a = first, *b = second;
    if (a->next.first != b->next.first)
        return a->next.first < b->next.first ? -1 : 1;
    return (a->name.number < b->name.number) - (a->name.number > b->name.number);
}

/* Keeps the latest state of each draw that is still unfinished. */
static void prune_paused(cx_run *run)
{
    cx_paused *paused = &run->paused;
    if (paused->count > 0)
        qsort(paused->items, paused->count, sizeof *paused->items, by_position_then_latest);
    size_t kept = 0;
    for (size_t i = 0; i < paused->count; i++) {
        cx_range range = paused->items[i].next;
        bool superseded = kept > 0 && paused->items[kept - 1].next.first == range.first;
        if (!superseded && cx_ranges_gap(&run->tallied, range.first) < range.end)
            paused->items[kept++] = paused->items[i];
    }
    paused->count = kept;
}

static bool holds_paused(const cx_paused *paused, uint64_t number)
{
    for (size_t i = 0; i < paused->count; i++)
        if (paused->items[i].name.number == number)
            return true;
    return false;
}

static void tidy_up(const findings *found, const cx_part_name *names, size_t count,
                    const cx_error *err)
{
    cx_run *run = found->run;
    const cx_part_name *damaged = (const cx_part_name *)found->damaged.data;
    for (size_t i = 0; i < found->damaged.size / sizeof *damaged; i++)
        cx_warn(err, "%s is damaged, so what is missing from it is drawn again",
                cx_folder_part(&run->folder, damaged[i]).text);
    prune_paused(run);
    for (size_t i = 0; i < count; i++)
        if (names[i].kind == CX_PART_DRAWS && !holds_paused(&run->paused, names[i].number))
            cx_folder_remove(&run->folder, names[i]);
}

static cx_status share_findings(findings *found, cx_error *err)
{
    cx_bytes bytes = {0};
    if (cx_team_rank() == 0)
        save_findings(found, &bytes);
    cx_status status = cx_team_broadcast(&bytes, err);
    if (status == CX_OK && cx_team_rank() > 0) {
        found->run->paused.count = 0;
        status = absorb_findings(found, &(cx_reader){.data = bytes.data, .left = bytes.size}, err);
    }
    free(bytes.data);
    return cx_team_agree(status, err);
}

static cx_status read_parts(cx_run *run, const cx_part_name *names, size_t count, cx_error *err)
{
    findings found = {.run = run};
    cx_status status = CX_OK;
    for (size_t i = (size_t)cx_team_rank(); status == CX_OK && i < count;
         i += (size_t)cx_team_size())
        if (names[i].kind != CX_PART_LEDGER)
            status = read_part(&found, names[i], err);
    status = cx_team_agree(status, err);
    if (status == CX_OK)
        status = cx_team_gather(&(cx_share){&found, save_findings, absorb_findings}, err);
    if (status == CX_OK && cx_team_rank() == 0)
        tidy_up(&found, names, count, err);
    if (status == CX_OK)
        status = share_findings(&found, err);
    free(found.damaged.data);
    return status;
}

cx_status cx_run_survey(cx_run *run, cx_error *err)
{
    cx_part_name *names = NULL;
    size_t count = 0;
    cx_status status =
        cx_team_rank() == 0 ? cx_folder_list(&run->folder, &names, &count, err) : CX_OK;
    cx_bytes list = {(unsigned char *)names, count * sizeof *names, count * sizeof *names, false};
    status = cx_team_agree(status, err);
    if (status == CX_OK)
        status = cx_team_broadcast(&list, err);
    names = (cx_part_name *)list.data;
    count = status == CX_OK ? list.size / sizeof *names : 0;
    run->paused = (cx_paused){.folder = &run->folder, .salt = run->salt};
    run->open_rows = (cx_part){&run->folder, run->salt,
                               .name = {CX_PART_ROWS, true, count > 0 ? names[0].number + 1 : 1}};
    run->has_checkpoint = count > 0;
    if (status == CX_OK)
        status = read_parts(run, names, count, err);
    free(names);
    return status;
}
