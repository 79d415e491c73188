#include "batch/record.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

enum { ALLOCATION_OVERHEAD = 32 };

static cx_record *new_record(cx_range range, size_t size, cx_error *err)
{
    cx_record *record = malloc(sizeof *record + size);
    if (record)
        *record = (cx_record){range, size, 0};
    else
        cx_error_set(err, CX_NO_MEMORY, "out of memory");
    return record;
}

cx_record *cx_record_of_bytes(cx_range range, const cx_bytes *bytes, cx_error *err)
{
    if (bytes->failed) {
        cx_error_set(err, CX_NO_MEMORY, "out of memory");
        return NULL;
    }
    cx_record *record = new_record(range, bytes->size, err);
    if (record)
        memcpy(record->payload, bytes->data, bytes->size);
    return record;
}

uint64_t cx_record_checksum(const cx_record *record, uint64_t salt)
{
    uint64_t of_head = XXH3_64bits_withSeed(record, offsetof(cx_record, checksum), salt);
    return XXH3_64bits(record->payload, record->size) ^ of_head;
}

bool cx_point_keeps_rows(const cx_point *point)
{
    return point->store != CX_STORE_SUMMARY || point->sampler->max_steps > 0;
}

/* The bytes of each column, in the order in which they lie: widest entries first. There are
 * two columns of times. */
typedef struct layout {
    size_t values, times, states, censored;
} layout;

static layout layout_of(const cx_point *point, size_t count)
{
    size_t kept = point->store == CX_STORE_SUMMARY ? 0 : count;
    return (layout){
        .values = kept * point->model->observable_count * sizeof(double),
        .times = kept * sizeof(uint64_t),
        .states = point->store == CX_STORE_STATES ? count * cx_model_state_bytes(point->model) : 0,
        .censored = point->sampler->max_steps > 0 ? count : 0};
}

cx_record *cx_record_of_rows(const cx_job *job, size_t index, const cx_rows *rows, cx_error *err)
{
    const cx_point *point = &job->points[index];
    layout sizes = layout_of(point, rows->count);
    if (point->store == CX_STORE_SUMMARY && !memchr(rows->draws.censored, 1, rows->count))
        sizes.censored = 0;
    uint64_t first = cx_position(index, rows->first);
    cx_record *record =
        new_record((cx_range){first, first + rows->count},
                   sizes.values + 2 * sizes.times + sizes.states + sizes.censored, err);
    if (record) {
        void *at = mempcpy(record->payload, rows->values, sizes.values);
        at = mempcpy(at, rows->draws.running_time, sizes.times);
        at = mempcpy(at, rows->draws.total_steps, sizes.times);
        at = mempcpy(at, rows->draws.states, sizes.states);
        memcpy(at, rows->draws.censored, sizes.censored);
    }
    return record;
}

static void *next_column(unsigned char **at, size_t size)
{
    *at += size;
    return size > 0 ? *at - size : NULL;
}

cx_rows cx_record_rows(const cx_job *job, cx_record *record)
{
    cx_rows rows = {.first = cx_position_replica(record->range.first),
                    .count = record->range.end - record->range.first};
    layout sizes = layout_of(&job->points[cx_position_point(record->range.first)], rows.count);
    unsigned char *at = record->payload;
    rows.values = next_column(&at, sizes.values);
    rows.draws.running_time = next_column(&at, sizes.times);
    rows.draws.total_steps = next_column(&at, sizes.times);
    rows.draws.states = next_column(&at, sizes.states);
    rows.draws.censored = next_column(&at, sizes.censored);
    return rows;
}

void cx_records_free(cx_records *records)
{
    for (size_t i = 0; i < records->count; i++)
        free(records->items[i]);
    free(records->items);
    *records = (cx_records){0};
}

cx_status cx_records_add(cx_records *records, cx_record *record, cx_error *err)
{
    if (!record || cx_reserve(&records->items, &records->capacity, records->count + 1,
                              sizeof(cx_record *), err) != CX_OK) {
        free(record);
        return CX_NO_MEMORY;
    }
    records->items[records->count++] = record;
    records->bytes += sizeof *record + record->size + ALLOCATION_OVERHEAD;
    return CX_OK;
}

cx_status cx_records_take(cx_records *records, cx_records *from, cx_error *err)
{
    cx_status status = CX_OK;
    for (size_t i = 0; status == CX_OK && i < from->count; i++) {
        status = cx_records_add(records, from->items[i], err);
        from->items[i] = NULL;
    }
    cx_records_free(from);
    return status;
}

static int by_position(const void *a, const void *b)
{
    uint64_t x = (*(cx_record *const *)a)->range.first, y = (*(cx_record *const *)b)->range.first;
    return (x > y) - (x < y);
}

void cx_records_sort(cx_records *records)
{
    if (records->count == 0)
        return;
    qsort(records->items, records->count, sizeof(cx_record *), by_position);
    size_t kept = 1;
    for (size_t i = 1; i < records->count; i++) {
        cx_record *last = records->items[kept - 1], *next = records->items[i];
        if (last->size == 0 && next->size == 0 && last->range.end == next->range.first) {
            last->range.end = next->range.end;
            free(next);
        } else {
            records->items[kept++] = next;
        }
    }
    records->count = kept;
}
