#include "cli/job_options.h"

#include "core/memory.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An option that stands for a key, and how messages name it. */
typedef struct shorthand {
    const char *origin, *key;
} shorthand;

static const shorthand shorthands[] = {
    {"--samples", "samples"}, {"--seed", "seed"},         {"--method", "method"},
    {"--output", "output"},   {"--store", "store"},       {"--order", "model.order"},
    {"--time", "model.time"}, {"--class", "model.class"},
};

static cx_status set_sweep(cx_config *config, const char *key, const char *values, cx_error *err)
{
    char *full_key = cx_format(err, "sweep.%s", key), *list = cx_format(err, "[%s]", values);
    cx_status status =
        full_key && list ? cx_config_set(config, full_key, list, "--sweep", err) : CX_NO_MEMORY;
    free(full_key);
    free(list);
    return status;
}

static cx_status set_precision(cx_config *config, const char *name, const char *width,
                               cx_error *err)
{
    const char *origin = "--precision";
    cx_config_remove(config, "precision.absolute");
    cx_config_remove(config, "precision.relative");
    CX_TRY(cx_config_set_text(config, "precision.observable", name, origin, err));
    char *end;
    double percent = strtod(width, &end);
    if (end == width || strcmp(end, "%") != 0)
        return cx_config_set_text(config, "precision.absolute", width, origin, err);
    char *share = cx_format(err, "%.15g", percent / 100);
    cx_status status =
        share ? cx_config_set_text(config, "precision.relative", share, origin, err) : CX_NO_MEMORY;
    free(share);
    return status;
}

static cx_status set_key(cx_config *config, const char *key, const char *value, cx_error *err)
{
    return cx_config_set(config, key, value, "--set", err);
}

typedef cx_status assignment(cx_config *config, const char *name, const char *value, cx_error *err);

static cx_status assign(cx_config *config, const cx_given *option, assignment *apply,
                        const char *example, cx_error *err)
{
    const char *equals = strchr(option->value, '=');
    if (!equals || equals == option->value)
        return cx_fail(err, CX_BAD_INPUT, "--%s: '%s' is not of the form %s", option->name,
                       option->value, example);
    char *name = cx_format(err, "%.*s", (int)(equals - option->value), option->value);
    cx_status status = name ? apply(config, name, equals + 1, err) : CX_NO_MEMORY;
    free(name);
    return status;
}

static cx_status apply_option(cx_config *config, const cx_given *option, cx_error *err)
{
    for (size_t k = 0; k < CX_COUNT(shorthands); k++)
        if (strcmp(option->name, shorthands[k].origin + 2) == 0)
            return cx_config_set_text(config, shorthands[k].key, option->value,
                                      shorthands[k].origin, err);
    if (strcmp(option->name, "normalize") == 0)
        return cx_config_set(config, "model.normalize", "true", "--normalize", err);
    if (strcmp(option->name, "set") == 0)
        return assign(config, option, set_key, "KEY=VALUE, such as model.beta=0.3", err);
    if (strcmp(option->name, "sweep") == 0)
        return assign(config, option, set_sweep, "KEY=VALUES, such as model.beta=0.2,0.3", err);
    if (strcmp(option->name, "precision") == 0)
        return assign(config, option, set_precision, "NAME=WIDTH, such as energy=0.001", err);
    return CX_OK;
}

static cx_status read_shard(const char *text, cx_job *job, cx_error *err)
{
    job->shard_count = 1;
    if (!text)
        return CX_OK;
    char *slash, *end = NULL;
    job->shard_index = strtoull(text, &slash, 10);
    if (isdigit((unsigned char)*text) && *slash == '/' && isdigit((unsigned char)slash[1]))
        job->shard_count = strtoull(slash + 1, &end, 10);
    if (!end || *end || job->shard_index >= job->shard_count)
        return cx_fail(err, CX_BAD_INPUT, "--shard: '%s' is not K/N with K from 0 to N - 1", text);
    return CX_OK;
}

cx_status cx_job_from_args(const cx_args *args, const char *command, cx_job *job, cx_error *err)
{
    *job = (cx_job){.command = command};
    CX_TRY(read_shard(cx_args_value(args, "shard"), job, err));
    CX_TRY(cx_config_load(args->operands[0], &job->config, err));
    if (cx_args_flag(args, "sweep"))
        cx_config_remove(job->config, "sweep");
    for (size_t i = 0; i < args->option_count; i++)
        CX_TRY(apply_option(job->config, &args->options[i], err));
    CX_TRY(cx_job_read(job, args->operands[0], err));
    if (job->shard_count > 1 && !job->seed_given)
        return cx_fail(err, CX_BAD_INPUT,
                       "--shard needs a seed, the same for all shards; give --seed");
    return CX_OK;
}

/* Whole numbers joined by colons, after an optional "DAYS-". NaN if the text is not that. */
static double clock_seconds(const char *text)
{
    static const double units[] = {3600, 60, 1};
    size_t colons = 0;
    for (const char *letter = text; *letter; letter++)
        colons += *letter == ':';
    char *end;
    double days = (double)strtoull(text, &end, 10);
    bool has_days = *end == '-' && isdigit((unsigned char)*text);
    if (colons >= CX_COUNT(units))
        return NAN;
    double seconds = has_days ? 86400 * days : 0;
    text = has_days ? end + 1 : text;
    for (size_t k = 0; k <= colons; k++, text = end + 1) {
        double count = (double)strtoull(text, &end, 10);
        if (!isdigit((unsigned char)*text) || *end != (k < colons ? ':' : '\0'))
            return NAN;
        seconds += count * units[has_days ? k : k + 2 - colons];
    }
    return seconds;
}

cx_status cx_args_seconds(const cx_args *args, const char *name, double *out, cx_error *err)
{
    static const struct {
        const char *suffix;
        double seconds;
    } units[] = {{"", 1},     {"ms", 1e-3}, {"s", 1},    {"m", 60},
                 {"min", 60}, {"h", 3600},  {"d", 86400}};
    const char *text = cx_args_value(args, name);
    if (!text)
        return CX_OK;
    char *end;
    double number = strtod(text, &end), seconds = clock_seconds(text);
    for (size_t k = 0; k < CX_COUNT(units); k++)
        if (strcmp(end, units[k].suffix) == 0)
            seconds = number * units[k].seconds;
    if (!(seconds > 0) || isinf(seconds))
        return cx_fail(err, CX_BAD_INPUT,
                       "--%s: '%s' is not a time above 0, such as 90 (seconds), 10m, 2h or 1:30:00",
                       name, text);
    *out = seconds;
    return CX_OK;
}
