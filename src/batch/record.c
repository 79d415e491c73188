#include "batch/record.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

enum { ALLOCATION_OVERHEAD = 32 };

cx_record *cx_record_new(cx_range range, size_t size, cx_error *err)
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
    cx_record *record = cx_record_new(range, bytes->size, err);
    if (record)
        memcpy(record->payload, bytes->data, bytes->size);
    return record;
}

uint64_t cx_record_checksum(const cx_record *record, uint64_t salt)
{
    uint64_t of_head = XXH3_64bits_withSeed(record, offsetof(cx_record, checksum), salt);
    return XXH3_64bits(record->payload, record->size) ^ of_head;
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
