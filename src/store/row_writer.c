#include "store/row_writer.h"

#include "core/memory.h"
#include "store/describe.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CENSORED_BUFFER_ROWS = 4096 };

/* One dataset and its buffer. A column whose `name` is NULL is not kept. */
typedef struct column {
    char *name;
    hid_t parent, dataset; /* the dataset is made at the first flush */
    cx_h5_array held;      /* size[0] counts the rows in the buffer */
    size_t row_bytes, capacity;
    uint64_t written;
    char *buffer;
} column;

enum { CENSORED, STATES, RUNNING_TIME, TOTAL_STEPS, FIRST_OBSERVABLE };

struct cx_row_writer {
    cx_h5 *h5;
    hid_t observables;
    char unit[32];
    size_t count;
    column *columns;
};

static cx_status init_column(column *out, hid_t parent, const char *name, cx_h5_array array,
                             cx_error *err)
{
    out->parent = parent;
    out->capacity = array.size[0];
    out->held = array;
    out->held.size[0] = 0;
    out->row_bytes = array.size[1] * cx_h5_item_bytes(array.kind);
    out->buffer = cx_alloc(out->capacity, out->row_bytes, err);
    out->name = cx_format(err, "%s", name);
    return out->buffer && out->name ? CX_OK : CX_NO_MEMORY;
}

static cx_status init_columns(cx_row_writer *writer, hid_t group, const cx_model *model,
                              cx_store store, long only, cx_error *err)
{
    column *columns = writer->columns;
    CX_TRY(init_column(&columns[CENSORED], group, "censored",
                       CX_H5_LIST(CX_H5_I64, CENSORED_BUFFER_ROWS), err));
    if (store == CX_STORE_SUMMARY)
        return CX_OK;
    bool states = store == CX_STORE_STATES && only < 0;
    size_t row_bytes = (states ? cx_model_state_bytes(model) : 0) + writer->count * sizeof(double);
    size_t rows = CX_MAX(CX_ROW_BUFFER_BYTES / row_bytes, 1);
    if (states)
        CX_TRY(init_column(&columns[STATES], group, "states", cx_states_array(model, rows), err));
    cx_h5_array list = CX_H5_LIST(CX_H5_I64, rows);
    CX_TRY(init_column(&columns[RUNNING_TIME], group, "running_time", list, err));
    CX_TRY(init_column(&columns[TOTAL_STEPS], group, "total_steps", list, err));
    writer->observables = cx_h5_create_group(writer->h5, group, "observables");
    list.kind = CX_H5_F64;
    for (size_t k = 0; k < model->observable_count; k++)
        if (only < 0 || (size_t)only == k)
            CX_TRY(init_column(&columns[FIRST_OBSERVABLE + k], writer->observables,
                               model->observables[k].name, list, err));
    return CX_OK;
}

cx_status cx_row_writer_new(cx_h5 *h5, hid_t group, const cx_model *model, cx_store store,
                            long only_observable, cx_row_writer **out, cx_error *err)
{
    cx_row_writer *writer = cx_alloc(1, sizeof *writer, err);
    if (!writer)
        return CX_NO_MEMORY;
    writer->h5 = h5;
    snprintf(writer->unit, sizeof writer->unit, "%s", model->time_unit);
    writer->count = FIRST_OBSERVABLE + model->observable_count;
    writer->columns = cx_alloc(writer->count, sizeof *writer->columns, err);
    cx_status status = writer->columns
                           ? init_columns(writer, group, model, store, only_observable, err)
                           : CX_NO_MEMORY;
    if (status == CX_OK)
        *out = writer;
    else
        cx_row_writer_free(writer);
    return status;
}

void cx_row_writer_free(cx_row_writer *writer)
{
    if (!writer)
        return;
    for (size_t c = 0; writer->columns && c < writer->count; c++) {
        free(writer->columns[c].name);
        free(writer->columns[c].buffer);
    }
    free(writer->columns);
    free(writer);
}

/* A dataset whose rows all fit the buffer is made at its final size, so a short run's file is
 * small. A longer one grows by a chunk for each buffer. */
static void flush(cx_h5 *h5, column *out, bool last)
{
    if (out->dataset == 0)
        out->dataset = cx_h5_create_dataset(h5, out->parent, out->name, out->held,
                                            last || out->row_bytes == 0 ? 0 : out->capacity);
    cx_h5_write_rows(h5, out->dataset, out->held, out->written, out->buffer);
    out->written += out->held.size[0];
    out->held.size[0] = 0;
}

static void put(cx_h5 *h5, column *out, const void *items, size_t rows)
{
    /* States of no numbers need no buffer, and cannot be chunked. */
    if (out->name && out->row_bytes == 0)
        out->held.size[0] += rows;
    for (size_t done = 0; out->row_bytes > 0 && done < rows;) {
        if (out->held.size[0] == out->capacity)
            flush(h5, out, false);
        size_t taken = CX_MIN(rows - done, out->capacity - out->held.size[0]);
        memcpy(out->buffer + out->held.size[0] * out->row_bytes,
               (const char *)items + done * out->row_bytes, taken * out->row_bytes);
        out->held.size[0] += taken;
        done += taken;
    }
}

bool cx_row_writer_append(cx_row_writer *writer, const cx_rows *rows)
{
    column *columns = writer->columns;
    uint64_t written = columns[RUNNING_TIME].written;
    for (size_t i = 0; rows->draws.censored && i < rows->count; i++)
        if (rows->draws.censored[i])
            put(writer->h5, &columns[CENSORED], &(uint64_t){rows->first + i}, 1);
    put(writer->h5, &columns[STATES], rows->draws.states, rows->count);
    put(writer->h5, &columns[RUNNING_TIME], rows->draws.running_time, rows->count);
    put(writer->h5, &columns[TOTAL_STEPS], rows->draws.total_steps, rows->count);
    for (size_t c = FIRST_OBSERVABLE; c < writer->count; c++)
        if (columns[c].name)
            put(writer->h5, &columns[c], rows->values + (c - FIRST_OBSERVABLE) * rows->count,
                rows->count);
    return columns[RUNNING_TIME].written > written;
}

uint64_t cx_row_writer_finish(cx_row_writer *writer, const char *timing)
{
    for (size_t c = 0; c < writer->count; c++) {
        column *out = &writer->columns[c];
        if (!out->name)
            continue;
        flush(writer->h5, out, true);
        if (c == RUNNING_TIME || c == TOTAL_STEPS)
            cx_h5_set_text(writer->h5, out->dataset, "unit", writer->unit);
        if (c == RUNNING_TIME)
            cx_h5_set_text(writer->h5, out->dataset, "timing", timing);
        cx_h5_close(writer->h5, out->dataset);
    }
    cx_h5_close(writer->h5, writer->observables);
    return writer->columns[CENSORED].written;
}
