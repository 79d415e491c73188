/* Puts rows back in order. They lie in the result being extended, in the batches of the parts, and
 * in rank 0's memory. Each of these is sorted, so a heap with one entry a batch merges them. */
#include "batch/run_state.h"

#include "batch/row_record.h"
#include "core/memory.h"

#include <inttypes.h>
#include <stdlib.h>

struct cx_row_source {
    cx_run *run;
    cx_part_reader reader;
    cx_cursor *heap; /* the batches that have records left, least position on top */
    size_t count, capacity;
    cx_bytes scratch;
    size_t in_memory; /* the next of run->rows */
};

static void sift_down(cx_row_source *source, size_t at)
{
    cx_cursor *heap = source->heap;
    for (size_t child; (child = 2 * at + 1) < source->count; at = child) {
        if (child + 1 < source->count && heap[child + 1].next.first < heap[child].next.first)
            child++;
        if (heap[at].next.first <= heap[child].next.first)
            return;
        cx_cursor parent = heap[at];
        heap[at] = heap[child];
        heap[child] = parent;
    }
}

static cx_status add_part(cx_row_source *source, cx_part_name name, cx_error *err)
{
    for (cx_cursor cursor = {.name = name}; cx_part_next_batch(&source->reader, &cursor);) {
        CX_TRY(cx_reserve(&source->heap, &source->capacity, source->count + 1, sizeof cursor, err));
        source->heap[source->count++] = cursor;
    }
    return CX_OK;
}

cx_status cx_row_source_open(cx_run *run, cx_row_source **out, cx_error *err)
{
    cx_row_source *source = *out = cx_alloc(1, sizeof *source, err);
    if (!source)
        return CX_NO_MEMORY;
    source->run = run;
    source->reader = (cx_part_reader){.folder = &run->folder, .salt = run->salt};
    cx_records_sort(&run->rows);
    cx_part_name *names;
    size_t count;
    cx_status status = cx_folder_list(&run->folder, &names, &count, err);
    for (size_t i = 0; status == CX_OK && i < count; i++)
        if (names[i].kind == CX_PART_ROWS)
            status = add_part(source, names[i], err);
    free(names);
    if (status == CX_OK && run->open_rows.size > 0)
        status = add_part(source, run->open_rows.name, err);
    for (size_t at = source->count / 2; at-- > 0;)
        sift_down(source, at);
    return status;
}

void cx_row_source_free(cx_row_source *source)
{
    if (!source)
        return;
    cx_part_reader_free(&source->reader);
    free(source->heap);
    free(source->scratch.data);
    free(source);
}

/* A record that starts at or before `position`, or NULL if none is left. */
static cx_status next_record(cx_row_source *source, uint64_t position, cx_record **out,
                             cx_error *err)
{
    const cx_records *held = &source->run->rows;
    *out = NULL;
    if (source->in_memory < held->count && held->items[source->in_memory]->range.first <= position)
        *out = held->items[source->in_memory++];
    while (!*out && source->count > 0 && source->heap->next.first <= position) {
        CX_TRY(cx_part_read(&source->reader, source->heap, out, err));
        if (source->heap->offset == source->heap->end)
            *source->heap = source->heap[--source->count];
        sift_down(source, 0);
    }
    return CX_OK;
}

/* Appends the rows of the record that lie in `wanted`, and moves its start past them. Records
 * overlap where a block was drawn twice. */
static cx_status append(cx_row_source *source, cx_record *record, cx_range *wanted,
                        cx_result_writer *writer, cx_error *err)
{
    cx_range taken = {wanted->first, CX_MIN(record->range.end, wanted->end)};
    wanted->first = CX_MAX(taken.first, taken.end);
    if (taken.end <= taken.first || record->size == 0)
        return CX_OK;
    cx_rows rows;
    CX_TRY(cx_record_rows(source->run->job, record, taken, &source->scratch, &rows, err));
    return cx_result_writer_append(writer, &rows, err);
}

typedef struct copy {
    const cx_run *run;
    cx_result_writer *writer;
} copy;

static cx_status copy_unless_stopped(void *context, const cx_rows *rows, cx_error *err)
{
    const copy *to = context;
    return cx_run_must_stop(to->run) ? CX_STOPPED : cx_result_writer_append(to->writer, rows, err);
}

cx_status cx_row_source_copy(cx_row_source *source, size_t point, cx_result_writer *writer,
                             cx_error *err)
{
    const cx_run *run = source->run;
    const cx_point *own = &run->job->points[point];
    cx_range wanted = {cx_position(point, own->first), cx_position(point, own->end)};
    if (run->earlier) {
        CX_TRY(own->store == CX_STORE_SUMMARY
                   ? cx_result_reader_copy(run->earlier, point, writer, err)
                   : cx_result_reader_scan(run->earlier, point, copy_unless_stopped,
                                           &(copy){run, writer}, err));
        wanted.first += cx_tally_count(cx_result_reader_contents(run->earlier)->items[point].tally);
    }
    while (cx_point_keeps_rows(own) && wanted.first < wanted.end) {
        if (cx_run_must_stop(run))
            return CX_STOPPED;
        cx_record *record;
        CX_TRY(next_record(source, wanted.first, &record, err));
        if (!record)
            return cx_fail(err, CX_FAILED, "%s: sample %" PRIu64 " was damaged after it was saved",
                           cx_folder_path(&run->folder, "").text,
                           cx_position_replica(wanted.first));
        CX_TRY(append(source, record, &wanted, writer, err));
    }
    return CX_OK;
}
