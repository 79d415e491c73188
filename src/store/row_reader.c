#include "store/reader_parts.h"

#include "core/memory.h"
#include "store/describe.h"
#include "store/row_writer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { CENSORED_PAGE = 4096 };

/* Walks the list of censored replicas, which must rise and stay within the run. */
typedef struct censored_list {
    hid_t dataset;
    uint64_t count, at;
    uint64_t least, end; /* the range of the next entry */
    uint64_t page[CENSORED_PAGE];
} censored_list;

/* The datasets of one result, and room for `capacity` rows. One that is not kept is 0. */
typedef struct scan {
    cx_h5 *h5;
    const cx_result *result;
    size_t capacity;
    hid_t states, running_time, total_steps;
    hid_t *observables;
    censored_list censored;
    cx_rows rows;
} scan;

static hid_t open_rows(cx_h5 *h5, hid_t parent, const char *name, cx_h5_array array)
{
    hid_t dataset = cx_h5_open(h5, parent, name);
    cx_h5_check(h5, cx_h5_row_count(h5, dataset, array) == array.size[0] ? 0 : -1, name);
    return dataset;
}

static void open_censored(cx_h5 *h5, hid_t group, const cx_result *result, censored_list *list)
{
    list->count = cx_tally_censored(result->tally);
    list->at = 0;
    list->least = result->info.first;
    list->end = list->least + cx_tally_count(result->tally);
    list->dataset = open_rows(h5, group, "censored", CX_H5_LIST(CX_H5_U64, list->count));
}

/* Takes the next censored replica if it lies before `end`. */
static bool take_censored(cx_h5 *h5, censored_list *list, uint64_t end, uint64_t *replica)
{
    if (list->at == list->count || h5->failed)
        return false;
    if (list->at % CENSORED_PAGE == 0) {
        uint64_t count = CX_MIN(list->count - list->at, CENSORED_PAGE);
        cx_h5_read_rows(h5, list->dataset, CX_H5_LIST(CX_H5_U64, count), list->at, list->page);
    }
    *replica = list->page[list->at % CENSORED_PAGE];
    if (h5->failed || *replica < list->least || *replica >= list->end)
        cx_h5_check(h5, -1, "censored");
    if (h5->failed || *replica >= end)
        return false;
    list->least = *replica + 1;
    list->at++;
    return true;
}

static cx_status allocate(scan *state, bool states, cx_error *err)
{
    const cx_model *model = state->result->model;
    size_t state_bytes = states ? cx_model_state_bytes(model) : 0;
    size_t row_bytes = state_bytes + (model->observable_count + 2) * sizeof(double);
    size_t capacity = state->capacity = (CX_ROW_BUFFER_BYTES / row_bytes + 2) / 2 * 2;
    cx_draws *draws = &state->rows.draws;
    draws->states = states ? cx_alloc(capacity, state_bytes, err) : NULL;
    draws->running_time = cx_alloc(capacity, sizeof(uint64_t), err);
    draws->total_steps = cx_alloc(capacity, sizeof(uint64_t), err);
    draws->censored = cx_alloc(capacity, 1, err);
    state->rows.values = cx_alloc(capacity * model->observable_count, sizeof(double), err);
    state->observables = cx_alloc(model->observable_count, sizeof(hid_t), err);
    bool allocated = (draws->states || !states) && draws->running_time && draws->total_steps &&
                     draws->censored && state->rows.values && state->observables;
    return allocated ? CX_OK : CX_NO_MEMORY;
}

static cx_status open_scan(scan *state, hid_t group, cx_error *err)
{
    cx_h5 *h5 = state->h5;
    const cx_result *result = state->result;
    uint64_t count = cx_tally_count(result->tally);
    long only = cx_tally_options_of(result->tally)->only_observable;
    if (result->info.store == CX_STORE_STATES && only < 0)
        state->states = open_rows(h5, group, "states", cx_states_array(result->model, count));
    CX_TRY(allocate(state, state->states > 0, err));
    cx_h5_array list = CX_H5_LIST(CX_H5_I64, count);
    state->running_time = open_rows(h5, group, "running_time", list);
    state->total_steps = open_rows(h5, group, "total_steps", list);
    open_censored(h5, group, result, &state->censored);
    hid_t observables = cx_h5_open(h5, group, "observables");
    for (size_t k = 0; k < result->model->observable_count; k++)
        if (only < 0 || (size_t)only == k)
            state->observables[k] =
                open_rows(h5, observables, result->model->observables[k].name, list);
    cx_h5_close(h5, observables);
    return CX_OK;
}

static void close_scan(scan *state)
{
    for (size_t k = 0; state->observables && k < state->result->model->observable_count; k++)
        cx_h5_close(state->h5, state->observables[k]);
    cx_h5_close(state->h5, state->states);
    cx_h5_close(state->h5, state->running_time);
    cx_h5_close(state->h5, state->total_steps);
    cx_h5_close(state->h5, state->censored.dataset);
    free(state->observables);
    free(state->rows.values);
    free(state->rows.draws.states);
    free(state->rows.draws.running_time);
    free(state->rows.draws.total_steps);
    free(state->rows.draws.censored);
}

/* Reads the rows that start at `row`; returns how many. */
static size_t read_piece(scan *state, uint64_t row)
{
    cx_h5 *h5 = state->h5;
    const cx_model *model = state->result->model;
    cx_rows *rows = &state->rows;
    rows->first = state->result->info.first + row;
    rows->count =
        CX_MIN(cx_tally_count(state->result->tally) - row, state->capacity - rows->first % 2);
    if (state->states > 0)
        cx_h5_read_rows(h5, state->states, cx_states_array(model, rows->count), row,
                        rows->draws.states);
    cx_h5_array list = CX_H5_LIST(CX_H5_I64, rows->count);
    cx_h5_read_rows(h5, state->running_time, list, row, rows->draws.running_time);
    cx_h5_read_rows(h5, state->total_steps, list, row, rows->draws.total_steps);
    list.kind = CX_H5_F64;
    for (size_t k = 0; k < model->observable_count; k++) {
        double *values = rows->values + k * rows->count;
        if (state->observables[k] > 0)
            cx_h5_read_rows(h5, state->observables[k], list, row, values);
        for (size_t i = 0; state->observables[k] <= 0 && i < rows->count; i++)
            values[i] = NAN;
    }
    memset(rows->draws.censored, 0, rows->count);
    for (uint64_t replica;
         take_censored(h5, &state->censored, rows->first + rows->count, &replica);)
        rows->draws.censored[replica - rows->first] = 1;
    return rows->count;
}

cx_status cx_result_reader_scan(cx_result_reader *reader, size_t index, cx_rows_visitor *visit,
                                void *context, cx_error *err)
{
    scan state = {.h5 = &reader->h5, .result = &reader->results[index]};
    if (state.result->info.store == CX_STORE_SUMMARY)
        return CX_OK;
    cx_status status = open_scan(&state, reader->stored[index].group, err);
    for (uint64_t row = 0; status == CX_OK && row < cx_tally_count(state.result->tally);) {
        row += read_piece(&state, row);
        status = cx_result_reader_outcome(reader, err);
        if (status == CX_OK)
            status = visit(context, &state.rows, err);
    }
    close_scan(&state);
    return status;
}

static cx_status append_to(void *writer, const cx_rows *rows, cx_error *err)
{
    return cx_result_writer_append(writer, rows, err);
}

cx_status cx_result_reader_copy(cx_result_reader *reader, size_t index, cx_result_writer *writer,
                                cx_error *err)
{
    const cx_result *result = &reader->results[index];
    if (result->info.store != CX_STORE_SUMMARY)
        return cx_result_reader_scan(reader, index, append_to, writer, err);
    censored_list list;
    open_censored(&reader->h5, reader->stored[index].group, result, &list);
    uint8_t mark = 1;
    cx_rows row = {.count = 1, .draws.censored = &mark};
    cx_status status = CX_OK;
    while (status == CX_OK && take_censored(&reader->h5, &list, list.end, &row.first))
        status = cx_result_writer_append(writer, &row, err);
    cx_h5_close(&reader->h5, list.dataset);
    return status == CX_OK ? cx_result_reader_outcome(reader, err) : status;
}
