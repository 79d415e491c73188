#include "store/statistics.h"

#include "core/memory.h"

#include <stdio.h>
#include <stdlib.h>

enum { SAMPLES, CENSORED, MEAN, STD_ERROR, CI_LOW, CI_HIGH, STEPS, SECONDS, COLUMNS };

static const char *const COLUMN_NAMES[COLUMNS] = {
    "samples",          "censored",          "mean", "std_error", "ci_low", "ci_high",
    "steps_per_sample", "seconds_per_sample"};

struct cx_sweep_row {
    char **values;
    char method[32];
    cx_estimate time; /* without its name, which was the tally's */
    double numbers[COLUMNS];
};

static cx_status copy_texts(const char *const *texts, size_t count, char ***out, cx_error *err)
{
    *out = cx_alloc(count, sizeof **out, err);
    for (size_t k = 0; *out && k < count; k++)
        if (!((*out)[k] = cx_format(err, "%s", texts[k])))
            return CX_NO_MEMORY;
    return *out ? CX_OK : CX_NO_MEMORY;
}

cx_status cx_sweep_table_init(cx_sweep_table *table, const char *const *keys, size_t key_count,
                              cx_error *err)
{
    table->key_count = key_count;
    return copy_texts(keys, key_count, &table->keys, err);
}

void cx_sweep_table_free(cx_sweep_table *table)
{
    for (size_t p = 0; p < table->count; p++)
        cx_strings_free(table->rows[p].values, table->key_count);
    free(table->rows);
    cx_strings_free(table->keys, table->key_count);
}

cx_status cx_sweep_table_begin_row(cx_sweep_table *table, const char *const *values, cx_error *err)
{
    CX_TRY(cx_reserve(&table->rows, &table->capacity, table->count + 1, sizeof *table->rows, err));
    struct cx_sweep_row *row = &table->rows[table->count++];
    *row = (struct cx_sweep_row){0};
    return copy_texts(values, table->key_count, &row->values, err);
}

void cx_sweep_table_fill_row(cx_sweep_table *table, const cx_run_info *info, const cx_tally *tally)
{
    struct cx_sweep_row *row = &table->rows[table->count - 1];
    snprintf(row->method, sizeof row->method, "%s", info->method ? info->method : "");
    row->time = cx_estimate_time(tally, cx_run_confidence(info));
    row->time.name = NULL;
    row->numbers[SAMPLES] = (double)cx_tally_count(tally);
    row->numbers[CENSORED] = (double)cx_tally_censored(tally);
    row->numbers[MEAN] = row->time.mean;
    row->numbers[STD_ERROR] = row->time.std_error;
    row->numbers[CI_LOW] = row->time.ci_low;
    row->numbers[CI_HIGH] = row->time.ci_high;
    row->numbers[STEPS] = cx_estimate_total_steps(tally);
    row->numbers[SECONDS] = info->wall_seconds / row->numbers[SAMPLES];
    table->samples += cx_tally_count(tally);
    table->censored += cx_tally_censored(tally);
}

static cx_status write_columns(cx_h5 *h5, hid_t group, const cx_sweep_table *table, cx_error *err)
{
    size_t count = table->count, keys = table->key_count;
    const char **texts = cx_alloc(count * keys, sizeof *texts, err);
    double *numbers = cx_alloc(count, sizeof *numbers, err);
    cx_status status = texts && numbers ? CX_OK : CX_NO_MEMORY;
    if (status == CX_OK) {
        cx_h5_write(h5, group, "keys", CX_H5_LIST(CX_H5_TEXT, keys), CX_H5_PLAIN, table->keys);
        for (size_t at = 0; at < count * keys; at++)
            texts[at] = table->rows[at / keys].values[at % keys];
        cx_h5_write(h5, group, "values", (cx_h5_array){CX_H5_TEXT, 2, {count, keys}}, CX_H5_PLAIN,
                    texts);
        for (size_t p = 0; p < count; p++)
            texts[p] = table->rows[p].method;
        cx_h5_write(h5, group, "method", CX_H5_LIST(CX_H5_TEXT, count), CX_H5_PLAIN, texts);
    }
    for (size_t c = 0; status == CX_OK && c < COLUMNS; c++) {
        for (size_t p = 0; p < count; p++)
            numbers[p] = table->rows[p].numbers[c];
        cx_h5_write(h5, group, COLUMN_NAMES[c], CX_H5_LIST(CX_H5_F64, count), CX_H5_PLAIN, numbers);
    }
    free(numbers);
    free(texts);
    return status;
}

static void write_fit(cx_h5 *h5, hid_t fits, size_t index, const char *key, const cx_growth *fit)
{
    char name[32];
    snprintf(name, sizeof name, "%zu", index);
    hid_t group = cx_h5_create_group(h5, fits, name);
    cx_h5_set_text(h5, group, "key", key);
    cx_h5_set_count(h5, group, "first_point", fit->point);
    cx_h5_set_count(h5, group, "points", fit->law.points);
    cx_h5_set_number(h5, group, "exponent", fit->law.exponent);
    cx_h5_set_number(h5, group, "std_error", fit->law.std_error);
    cx_h5_set_number(h5, group, "prefactor", fit->law.prefactor);
    cx_h5_set_number(h5, group, "chi_square", fit->law.chi_square);
    cx_h5_set_number(h5, group, "last_exponent", fit->law.last_exponent);
    cx_h5_set_count(h5, group, "poor_fit", fit->law.poor_fit);
    cx_h5_close(h5, group);
}

static cx_status write_fits(cx_h5 *h5, hid_t parent, const cx_sweep_table *table, cx_error *err)
{
    cx_sweep_point *points = cx_alloc(table->count, sizeof *points, err);
    if (!points)
        return CX_NO_MEMORY;
    for (size_t p = 0; p < table->count; p++)
        points[p] =
            (cx_sweep_point){(const char *const *)table->rows[p].values, table->rows[p].time};
    cx_growth *fits;
    size_t count;
    cx_status status = cx_growth_fit((const char *const *)table->keys, table->key_count, points,
                                     table->count, &fits, &count, err);
    hid_t group = cx_h5_create_group(h5, parent, "fits");
    for (size_t f = 0; f < count; f++)
        write_fit(h5, group, f, table->keys[fits[f].key], &fits[f]);
    cx_h5_close(h5, group);
    free(fits);
    free(points);
    return status;
}

cx_status cx_sweep_table_write(cx_h5 *h5, hid_t parent, const cx_sweep_table *table, cx_error *err)
{
    hid_t group = cx_h5_create_group(h5, parent, "sweep");
    cx_status status = write_columns(h5, group, table, err);
    if (status == CX_OK)
        status = write_fits(h5, group, table, err);
    cx_h5_close(h5, group);
    return status;
}
