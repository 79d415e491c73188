#include "store/describe.h"

#include "core/memory.h"

#include <coalex/version.h>

#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <time.h>

const char *const cx_store_names[] = {"states", "observables", "summary", NULL};

typedef struct field {
    const char *name;
    size_t offset;
    cx_h5_kind kind;
} field;

static const field FIELDS[] = {
    {"command", offsetof(cx_run_info, command), CX_H5_TEXT},
    {"config", offsetof(cx_run_info, config), CX_H5_TEXT},
    {"identity", offsetof(cx_run_info, identity), CX_H5_TEXT},
    {"method", offsetof(cx_run_info, method), CX_H5_TEXT},
    {"method_reason", offsetof(cx_run_info, reason), CX_H5_TEXT},
    {"timing", offsetof(cx_run_info, timing), CX_H5_TEXT},
    {"isa", offsetof(cx_run_info, isa), CX_H5_TEXT},
    {"note", offsetof(cx_run_info, note), CX_H5_TEXT},
    {"seed", offsetof(cx_run_info, seed), CX_H5_U64},
    {"first_sample", offsetof(cx_run_info, first), CX_H5_U64},
    {"requested_samples", offsetof(cx_run_info, requested), CX_H5_U64},
    {"run_samples", offsetof(cx_run_info, run_samples), CX_H5_U64},
    {"shard_index", offsetof(cx_run_info, shard_index), CX_H5_U64},
    {"shard_count", offsetof(cx_run_info, shard_count), CX_H5_U64},
    {"ranks", offsetof(cx_run_info, ranks), CX_H5_U64},
    {"threads", offsetof(cx_run_info, threads), CX_H5_U64},
    {"stream_version", offsetof(cx_run_info, stream_version), CX_H5_U64},
    {"confidence", offsetof(cx_run_info, confidence), CX_H5_F64},
    {"wall_seconds", offsetof(cx_run_info, wall_seconds), CX_H5_F64},
    {"cpu_seconds", offsetof(cx_run_info, cpu_seconds), CX_H5_F64},
};

double cx_run_confidence(const cx_run_info *info)
{
    return info->confidence > 0 ? info->confidence : CX_DEFAULT_CONFIDENCE;
}

void cx_info_write(cx_h5 *h5, hid_t group, const cx_run_info *info, uint64_t samples,
                   uint64_t censored)
{
    cx_run_info filled = *info;
    filled.confidence = cx_run_confidence(info);
    filled.stream_version = info->stream_version ? info->stream_version : CX_STREAM_VERSION;
    filled.shard_count = CX_MAX(info->shard_count, 1);
    for (const field *at = FIELDS; at < FIELDS + CX_COUNT(FIELDS); at++) {
        const void *value = (const char *)&filled + at->offset;
        if (at->kind == CX_H5_TEXT)
            cx_h5_set_text(h5, group, at->name, *(const char *const *)value);
        else if (at->kind == CX_H5_U64)
            cx_h5_set_count(h5, group, at->name, *(const uint64_t *)value);
        else
            cx_h5_set_number(h5, group, at->name, *(const double *)value);
    }
    cx_h5_set_text(h5, group, "store", cx_store_names[info->store]);
    cx_h5_set_count(h5, group, "complete", info->complete);
    cx_h5_set_count(h5, group, "samples", samples);
    cx_h5_set_count(h5, group, "censored", censored);
}

void cx_info_read(cx_h5 *h5, hid_t group, cx_run_info *info)
{
    for (const field *at = FIELDS; at < FIELDS + CX_COUNT(FIELDS); at++) {
        void *value = (char *)info + at->offset;
        if (at->kind == CX_H5_TEXT)
            *(const char **)value = cx_h5_get_text(h5, group, at->name);
        else
            cx_h5_get(h5, group, at->name, (cx_h5_array){.kind = at->kind}, value);
    }
    cx_h5_check(h5, info->confidence > 0 && info->confidence < 1 ? 0 : -1, "confidence");
    info->complete = cx_h5_get_count(h5, group, "complete") != 0;
    char *store = cx_h5_get_text(h5, group, "store");
    int index = CX_STORE_SUMMARY;
    while (store && index >= 0 && strcmp(store, cx_store_names[index]) != 0)
        index--;
    cx_h5_check(h5, index, "store");
    info->store = (cx_store)CX_MAX(index, 0);
    free(store);
}

void cx_info_free(cx_run_info *info)
{
    for (const field *at = FIELDS; at < FIELDS + CX_COUNT(FIELDS); at++)
        if (at->kind == CX_H5_TEXT)
            free(*(char **)((char *)info + at->offset));
}

static void write_processor(cx_h5 *h5, hid_t group)
{
    char line[256], name[256] = "";
    FILE *info = fopen("/proc/cpuinfo", "r");
    while (info && !*name && fgets(line, sizeof line, info))
        if (sscanf(line, "model name : %255[^\n]", name) != 1)
            *name = '\0';
    if (info)
        fclose(info);
    cx_h5_set_text(h5, group, "processor", name);
}

void cx_provenance_write(cx_h5 *h5, hid_t group)
{
    cx_h5_set_count(h5, group, "format_version", CX_FORMAT_VERSION);
    cx_h5_set_text(h5, group, "coalex_version", CX_VERSION);
#ifdef __clang__
    cx_h5_set_text(h5, group, "compiler", __VERSION__);
#else
    cx_h5_set_text(h5, group, "compiler", "gcc " __VERSION__);
#endif
    cx_h5_set_text(h5, group, "hdf5_version", H5_VERS_INFO);
    struct utsname machine = {0};
    uname(&machine);
    char text[sizeof machine];
    snprintf(text, sizeof text, "%s %s %s", machine.sysname, machine.release, machine.machine);
    cx_h5_set_text(h5, group, "system", text);
    cx_h5_set_text(h5, group, "host", machine.nodename);
    write_processor(h5, group);
    time_t now = time(NULL);
    struct tm parts;
    strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &parts));
    cx_h5_set_text(h5, group, "created", text);
}

void cx_description_write(cx_h5 *h5, hid_t group, const cx_model *model)
{
    hid_t about = cx_h5_create_group(h5, group, "model");
    cx_h5_set_text(h5, about, "type", model->type);
    cx_h5_set_text(h5, about, "time_unit", model->time_unit);
    cx_h5_set_text(h5, about, "bound", model->bound);
    cx_h5_set_count(h5, about, "element_bytes", model->element == CX_INT8 ? 1 : 4);
    cx_h5_set_count(h5, about, "width", model->width);
    cx_h5_set_count(h5, about, "indexed", model->indexed);
    cx_h5_set(h5, about, "value_range", CX_H5_LIST(CX_H5_I32, 2),
              (int32_t[]){model->value_low, model->value_high});
    uint64_t shape[CX_MAX_DIMENSIONS];
    for (size_t d = 0; d < CX_MAX_DIMENSIONS; d++)
        shape[d] = model->shape[d];
    cx_h5_set(h5, about, "shape", CX_H5_LIST(CX_H5_I64, CX_MAX_DIMENSIONS), shape);
    cx_h5_set_number(h5, about, "beta", model->beta);
    cx_h5_set_count(h5, about, "sites", model->sites);
    cx_h5_close(h5, about);
    if (model->labels)
        cx_h5_write(h5, group, "state_labels", CX_H5_LIST(CX_H5_TEXT, model->label_count),
                    CX_H5_PLAIN, model->labels);
}

static void borrow_observables(cx_h5 *h5, const cx_tally *tally, cx_model *model)
{
    size_t count = cx_tally_observable_count(tally);
    model->observables = calloc(count + 1, sizeof *model->observables);
    model->observable_count = model->observables ? count : 0;
    cx_h5_check(h5, model->observables ? 0 : -1, "observables");
    for (size_t k = 0; k < model->observable_count; k++)
        model->observables[k] = *cx_tally_observable(tally, k);
}

void cx_description_read(cx_h5 *h5, hid_t group, const cx_tally *tally, cx_model *model)
{
    hid_t about = cx_h5_open(h5, group, "model");
    model->type = cx_h5_get_text(h5, about, "type");
    model->time_unit = cx_h5_get_text(h5, about, "time_unit");
    char *bound = cx_h5_get_text(h5, about, "bound");
    if (bound && *bound)
        model->bound = bound;
    else
        free(bound);
    model->element = cx_h5_get_count(h5, about, "element_bytes") == 1 ? CX_INT8 : CX_INT32;
    model->width = cx_h5_get_count(h5, about, "width");
    model->indexed = cx_h5_get_count(h5, about, "indexed") != 0;
    int32_t range[2];
    cx_h5_get(h5, about, "value_range", CX_H5_LIST(CX_H5_I32, 2), range);
    model->value_low = range[0];
    model->value_high = range[1];
    uint64_t shape[CX_MAX_DIMENSIONS];
    cx_h5_get(h5, about, "shape", CX_H5_LIST(CX_H5_U64, CX_MAX_DIMENSIONS), shape);
    for (size_t d = 0; d < CX_MAX_DIMENSIONS; d++)
        model->shape[d] = shape[d];
    model->beta = cx_h5_get_number(h5, about, "beta");
    model->sites = cx_h5_get_count(h5, about, "sites");
    cx_h5_close(h5, about);

    size_t counted = cx_tally_marginals(tally)->sites;
    bool sound = model->width <= (model->indexed ? 1 : UINT32_MAX) &&
                 model->width >= model->indexed && (counted == 0 || counted == model->width);
    cx_h5_check(h5, sound ? 0 : -1, "model");
    if (!h5->failed && cx_h5_has(group, "state_labels"))
        model->labels = cx_h5_read_all(h5, group, "state_labels", CX_H5_LIST(CX_H5_TEXT, 0),
                                       &model->label_count);
    borrow_observables(h5, tally, model);
}

void cx_description_free(cx_model *model)
{
    free((char *)model->type);
    free((char *)model->time_unit);
    free((char *)model->bound);
    free(model->observables);
    cx_strings_free(model->labels, model->label_count);
}

cx_h5_array cx_states_array(const cx_model *model, uint64_t rows)
{
    return (cx_h5_array){model->element == CX_INT8 ? CX_H5_I8 : CX_H5_I32,
                         model->indexed ? 1 : 2,
                         {rows, model->width}};
}
