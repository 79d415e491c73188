/* The payload holds the states, running time, total steps and each observable, each led by a word
 * that says whether it is narrow; then the censored marks. What is not kept is left out. */
#include "batch/row_record.h"

#include "core/bit_pack.h"
#include "core/memory.h"

#include <string.h>

enum { TIME_COLUMNS = 2, WORD = sizeof(uint64_t) };

bool cx_point_keeps_rows(const cx_point *point)
{
    return point->store != CX_STORE_SUMMARY || point->sampler->max_steps > 0;
}

static size_t whole_words(size_t bytes)
{
    return (bytes + WORD - 1) / WORD * WORD;
}

static size_t state_bytes(const cx_point *point)
{
    return point->store == CX_STORE_STATES ? cx_model_state_bytes(point->model) : 0;
}

typedef struct states_head {
    bool narrow;
    cx_byte_pair pair;
} states_head;

/* `bytes` are those of the states as they were drawn. */
static size_t states_size(states_head head, size_t bytes)
{
    return bytes == 0 ? 0 : WORD + whole_words(head.narrow ? cx_packed_size(bytes) : bytes);
}

static unsigned char *put_states(const void *states, size_t bytes, states_head head,
                                 unsigned char *at)
{
    if (bytes == 0)
        return at;
    unsigned char *end = at + states_size(head, bytes);
    memset(end - WORD, 0, WORD);
    memset(mempcpy(at, &head, sizeof head), 0, WORD - sizeof head);
    if (head.narrow)
        cx_pack_bits(states, bytes, head.pair, at + WORD);
    else
        memcpy(at + WORD, states, bytes);
    return end;
}

static size_t column_count(const cx_point *point)
{
    return point->store == CX_STORE_SUMMARY ? 0 : TIME_COLUMNS + point->model->observable_count;
}

static size_t column_bytes(size_t count, bool narrow)
{
    return WORD + whole_words(count * (narrow ? sizeof(uint16_t) : WORD));
}

static void *column_of(const cx_rows *rows, size_t column)
{
    if (column < TIME_COLUMNS)
        return column == 0 ? rows->draws.running_time : rows->draws.total_steps;
    return rows->values + (column - TIME_COLUMNS) * rows->count;
}

static uint64_t bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* Adding 2^52 leaves a small whole number in the low bits, with no conversion that could trap. */
static uint16_t narrowed(double value)
{
    return (uint16_t)bits_of(value + 0x1p52);
}

/* Whether narrowing keeps every bit. */
static bool is_narrow(const cx_rows *rows, size_t column)
{
    uint64_t lost = 0;
    if (column < TIME_COLUMNS) {
        const uint64_t *times = column_of(rows, column);
#pragma omp simd reduction(| : lost)
        for (size_t i = 0; i < rows->count; i++)
            lost |= times[i] >> 16;
    } else {
        const double *values = column_of(rows, column);
#pragma omp simd reduction(| : lost)
        for (size_t i = 0; i < rows->count; i++)
            lost |= bits_of(values[i]) ^ bits_of(narrowed(values[i]));
    }
    return lost == 0;
}

static void narrow_column(const cx_rows *rows, size_t column, uint16_t *out)
{
    if (column < TIME_COLUMNS) {
        const uint64_t *times = column_of(rows, column);
#pragma omp simd
        for (size_t i = 0; i < rows->count; i++)
            out[i] = (uint16_t)times[i];
    } else {
        const double *values = column_of(rows, column);
#pragma omp simd
        for (size_t i = 0; i < rows->count; i++)
            out[i] = narrowed(values[i]);
    }
}

static void widen_column(const uint16_t *in, const cx_rows *rows, size_t column)
{
    if (column < TIME_COLUMNS) {
        uint64_t *times = column_of(rows, column);
#pragma omp simd
        for (size_t i = 0; i < rows->count; i++)
            times[i] = in[i];
    } else {
        double *values = column_of(rows, column);
#pragma omp simd
        for (size_t i = 0; i < rows->count; i++)
            values[i] = in[i];
    }
}

static unsigned char *put_column(const cx_rows *rows, size_t column, bool narrow, unsigned char *at)
{
    unsigned char *end = at + column_bytes(rows->count, narrow);
    memset(end - WORD, 0, WORD);
    memset(at, narrow, WORD);
    if (narrow)
        narrow_column(rows, column, (uint16_t *)(at + WORD));
    else
        memcpy(at + WORD, column_of(rows, column), rows->count * WORD);
    return end;
}

cx_record *cx_record_of_rows(const cx_job *job, size_t index, const cx_rows *rows, cx_error *err)
{
    const cx_point *point = &job->points[index];
    size_t count = rows->count, states = count * state_bytes(point);
    states_head head;
    head.narrow = cx_find_byte_pair(rows->draws.states, states, &head.pair);
    size_t size = states_size(head, states);
    /* A column past the first 64 is never narrow. */
    uint64_t narrow = 0;
    for (size_t column = 0; column < column_count(point); column++) {
        bool fits = column < 64 && is_narrow(rows, column);
        narrow |= fits ? UINT64_C(1) << column : 0;
        size += column_bytes(count, fits);
    }
    size_t marks =
        point->sampler->max_steps > 0 && memchr(rows->draws.censored, 1, count) ? count : 0;
    uint64_t first = cx_position(index, rows->first);
    cx_record *record = cx_record_new((cx_range){first, first + count}, size + marks, err);
    if (!record)
        return NULL;
    unsigned char *at = put_states(rows->draws.states, states, head, record->payload);
    for (size_t column = 0; column < column_count(point); column++)
        at = put_column(rows, column, column < 64 && (narrow >> column & 1), at);
    memcpy(at, rows->draws.censored, marks);
    return record;
}

cx_status cx_record_rows(const cx_job *job, cx_record *record, cx_range part, cx_bytes *scratch,
                         cx_rows *out, cx_error *err)
{
    const cx_point *point = &job->points[cx_position_point(part.first)];
    size_t held = record->range.end - record->range.first,
           skipped = part.first - record->range.first;
    size_t count = part.end - part.first, columns = column_count(point);
    size_t states = held * state_bytes(point), numbers = columns * count * WORD;
    states_head head = {0};
    if (states > 0)
        memcpy(&head, record->payload, sizeof head);
    CX_TRY(cx_reserve(&scratch->data, &scratch->capacity, numbers + (head.narrow ? states : 0), 1,
                      err));
    *out = (cx_rows){.first = cx_position_replica(part.first), .count = count};
    if (head.narrow)
        cx_unpack_bits(record->payload + WORD, states, head.pair, scratch->data + numbers);
    if (point->store == CX_STORE_STATES)
        out->draws.states = (head.narrow ? scratch->data + numbers : record->payload + WORD) +
                            skipped * state_bytes(point);
    if (columns > 0) {
        out->draws.running_time = (uint64_t *)scratch->data;
        out->draws.total_steps = out->draws.running_time + count;
        out->values = (double *)scratch->data + TIME_COLUMNS * count;
    }
    unsigned char *at = record->payload + states_size(head, states);
    for (size_t column = 0; column < columns; column++) {
        bool narrow = *at;
        if (narrow)
            widen_column((const uint16_t *)(at + WORD) + skipped, out, column);
        else
            memcpy(column_of(out, column), at + WORD + skipped * WORD, count * WORD);
        at += column_bytes(held, narrow);
    }
    if (at < record->payload + record->size)
        out->draws.censored = at + skipped;
    return CX_OK;
}
