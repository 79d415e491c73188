/* The table with a row for each sample. */
#include "cli/export/tables.h"

#include "cli/report/facts.h"
#include "core/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* Which columns a result has. */
typedef struct layout {
    cx_export *export;
    const cx_result *result;
    bool states;
    bool label;       /* an indexed model's, after `state` */
    long state_index; /* the observable that is an indexed model's state, or -1 */
    long only;
} layout;

static layout layout_of(cx_export *export, const cx_result *result)
{
    const cx_model *model = result->model;
    layout found = {.export = export, .result = result, .state_index = -1};
    found.only = cx_tally_options_of(result->tally)->only_observable;
    found.states = export->states && result->info.store == CX_STORE_STATES && found.only < 0;
    if (model->indexed && found.only < 0)
        found.state_index = cx_model_find_observable(model, "state");
    if (found.state_index >= 0)
        found.states = false; /* the observable says the same, and is kept more often */
    found.label = model->indexed && model->labels && (found.states || found.state_index >= 0);
    return found;
}

static bool has_column(const layout *columns, size_t observable)
{
    return (long)observable != columns->state_index &&
           (columns->only < 0 || (size_t)columns->only == observable);
}

static cx_status put_joined(cx_csv *csv, const char *first, const char *second, cx_error *err)
{
    char *name = cx_format(err, "%s%s", first, second);
    cx_csv_text(csv, name);
    free(name);
    return name ? CX_OK : CX_NO_MEMORY;
}

static bool is_reserved(const char *name)
{
    static const char *const names[] = {"sample", "label", "total_steps", "censored"};
    for (size_t k = 0; k < CX_COUNT(names); k++)
        if (strcmp(name, names[k]) == 0)
            return true;
    return false;
}

static cx_status put_heading(const layout *columns, cx_csv *csv, cx_error *err)
{
    const cx_model *model = columns->result->model;
    cx_csv_words(csv, "sample");
    if (columns->state_index >= 0 || (columns->states && model->indexed))
        cx_csv_words(csv, columns->label ? "state,label" : "state");
    for (size_t site = 0; columns->states && !model->indexed && site < model->width; site++) {
        char number[24];
        snprintf(number, sizeof number, "%zu", site);
        const char *label = cx_labels_name_values(model) ? NULL : cx_label_of(model, site);
        CX_TRY(put_joined(csv, "state_", label ? label : number, err));
    }
    for (size_t k = 0; k < model->observable_count; k++) {
        const char *name = model->observables[k].name;
        if (has_column(columns, k))
            CX_TRY(put_joined(csv, name, is_reserved(name) ? "_value" : "", err));
    }
    cx_csv_words(csv, "running_time,total_steps,censored");
    cx_csv_end_row(csv);
    return CX_OK;
}

static void put_state(const layout *columns, const cx_rows *rows, size_t row)
{
    cx_csv *csv = &columns->export->csv;
    const cx_model *model = columns->result->model;
    bool censored = rows->draws.censored[row];
    bool named = !model->indexed && model->labels && cx_labels_name_values(model);
    double last = -1;
    if (columns->state_index >= 0) {
        last = rows->values[(size_t)columns->state_index * rows->count + row];
        cx_csv_number(csv, last);
    }
    for (size_t at = row * model->width; columns->states && at < (row + 1) * model->width; at++) {
        int32_t value = model->element == CX_INT8 ? ((const int8_t *)rows->draws.states)[at]
                                                  : ((const int32_t *)rows->draws.states)[at];
        last = value;
        if (censored)
            cx_csv_text(csv, NULL);
        else if (named)
            cx_csv_text(csv, cx_label_of(model, (size_t)value));
        else
            cx_csv_integer(csv, value);
    }
    if (columns->label)
        cx_csv_text(csv, last >= 0 && last <= INT32_MAX ? cx_label_of(model, (size_t)last) : NULL);
}

static cx_status put_rows(void *context, const cx_rows *rows, cx_error *err)
{
    const layout *columns = context;
    cx_csv *csv = &columns->export->csv;
    for (size_t row = 0; row < rows->count; row++) {
        cx_export_values(columns->export, columns->result);
        cx_csv_integer(csv, (int64_t)(rows->first + row));
        put_state(columns, rows, row);
        for (size_t k = 0; k < columns->result->model->observable_count; k++)
            if (has_column(columns, k))
                cx_csv_number(csv, rows->values[k * rows->count + row]);
        cx_csv_integer(csv, (int64_t)rows->draws.running_time[row]);
        cx_csv_integer(csv, (int64_t)rows->draws.total_steps[row]);
        cx_csv_integer(csv, rows->draws.censored[row]);
        cx_csv_end_row(csv);
    }
    if (ferror(csv->stream))
        return cx_fail(err, CX_FAILED, "cannot write the table: %s", strerror(errno));
    return CX_OK;
}

/* The caller frees *text. */
static cx_status heading_of(cx_export *export, size_t point, char **text, cx_error *err)
{
    size_t size;
    cx_csv csv = {.stream = open_memstream(text, &size)};
    if (!csv.stream)
        return cx_fail(err, CX_NO_MEMORY, "out of memory");
    layout columns = layout_of(export, &export->results->items[point]);
    cx_status status = put_heading(&columns, &csv, err);
    return fclose(csv.stream) == 0 ? status : cx_fail(err, CX_NO_MEMORY, "out of memory");
}

static cx_status compare_headings(cx_export *export, bool *same, cx_error *err)
{
    char *first = NULL;
    cx_status status = heading_of(export, export->first, &first, err);
    *same = true;
    for (size_t p = export->first + 1; status == CX_OK && *same && p < export->end; p++) {
        char *other = NULL;
        status = heading_of(export, p, &other, err);
        *same = status == CX_OK && strcmp(first, other) == 0;
        free(other);
    }
    free(first);
    return status;
}

/* The points of a sweep share one heading, if need be by leaving their states out. */
static cx_status settle_columns(cx_export *export, cx_error *err)
{
    bool same;
    CX_TRY(compare_headings(export, &same, err));
    if (same)
        return CX_OK;
    export->states = false;
    CX_TRY(compare_headings(export, &same, err));
    if (!same)
        return cx_fail_at(err, export->results->path, 0,
                          "the points have different observables; choose one with --point");
    cx_note(err,
            "states are left out, since they differ in size; --point K gives those of a point");
    return CX_OK;
}

cx_status cx_export_samples(cx_export *export, cx_error *err)
{
    const cx_result *results = export->results->items;
    for (size_t p = export->first; p < export->end; p++)
        if (results[p].info.store == CX_STORE_SUMMARY)
            return cx_fail_at(err, export->results->path, 0,
                              "%s; --table estimates, marginals, histograms or times gives what "
                              "it has",
                              export->results->info.complete
                                  ? "the run kept no samples (store: summary)"
                                  : "the run is not finished, so its samples cannot be read yet");
    CX_TRY(settle_columns(export, err));
    layout columns = layout_of(export, &results[export->first]);
    cx_export_keys(export);
    CX_TRY(put_heading(&columns, &export->csv, err));
    for (size_t p = export->first; p < export->end; p++) {
        columns = layout_of(export, &results[p]);
        CX_TRY(cx_result_reader_scan(export->reader, p, put_rows, &columns, err));
    }
    return CX_OK;
}
