#include "stats/growth.h"

#include "core/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Reads a decimal or a fraction, and the spaces after it. */
static double read_number(const char **text)
{
    char *end;
    double number = strtod(*text, &end);
    if (end == *text)
        return NAN;
    if (*end == '/')
        number /= strtod(end + 1, &end);
    *text = end + strspn(end, " \n");
    return isfinite(number) ? number : NAN;
}

double cx_sweep_number(const char *value)
{
    if (*value != '[') {
        double number = read_number(&value);
        return *value ? NAN : number;
    }
    double product = 1, count = 0;
    do {
        value++;
        product *= read_number(&value);
        count++;
    } while (*value == ',');
    return *value == ']' ? pow(product, 1 / count) : NAN;
}

/* Some numbers only name things, or do not bear on the running time. */
static bool is_quantity(const char *key)
{
    static const char *const others[] = {"seed", "samples", "start", "into", "max_steps"};
    for (size_t k = 0; k < CX_COUNT(others); k++)
        if (strcasecmp(key, others[k]) == 0)
            return false;
    return true;
}

static bool on_one_line(const cx_sweep_point *a, const cx_sweep_point *b, size_t key_count,
                        size_t along)
{
    for (size_t k = 0; k < key_count; k++)
        if (k != along && strcmp(a->values[k], b->values[k]) != 0)
            return false;
    return true;
}

/* Returns how many usable points the line has; 0 if `fit->point` is not its first. */
static size_t gather_line(const cx_growth *fit, size_t key_count, const cx_sweep_point *points,
                          size_t count, cx_measurement *line)
{
    size_t used = 0;
    for (size_t p = 0; p < count; p++) {
        if (!on_one_line(&points[p], &points[fit->point], key_count, fit->key))
            continue;
        if (p < fit->point)
            return 0;
        const cx_estimate *time = &points[p].time;
        double x = cx_sweep_number(points[p].values[fit->key]);
        if (x > 0 && time->mean > 0 && !time->biased)
            line[used++] = (cx_measurement){x, time->mean, time->std_error};
    }
    return used;
}

cx_status cx_growth_fit(const char *const *keys, size_t key_count, const cx_sweep_point *points,
                        size_t count, cx_growth **fits, size_t *fit_count, cx_error *err)
{
    *fit_count = 0;
    *fits = cx_alloc(key_count * count, sizeof **fits, err);
    cx_measurement *line = cx_alloc(count, sizeof *line, err);
    cx_status status = *fits && line ? CX_OK : CX_NO_MEMORY;
    for (size_t k = 0; status == CX_OK && k < key_count; k++) {
        for (size_t p = 0; p < count && is_quantity(keys[k]); p++) {
            cx_growth fit = {.key = k, .point = p};
            if (cx_power_law_fit(line, gather_line(&fit, key_count, points, count, line), &fit.law))
                (*fits)[(*fit_count)++] = fit;
        }
    }
    free(line);
    return status;
}
