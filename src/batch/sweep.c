#include "batch/sweep.h"

#include "batch/ranges.h"
#include "core/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_KEYS = 16, KEY_SIZE = 256 };

typedef struct value {
    const cx_node *node;
    double number; /* if there is no node */
} value;

typedef struct axis {
    char key[KEY_SIZE];
    value *values;
    size_t count, capacity;
} axis;

typedef struct axes {
    const cx_node *root;
    const char *const *top_level;
    axis items[MAX_KEYS];
    size_t count;
} axes;

static cx_status add_value(axis *to, value added, const cx_node *source, cx_error *err)
{
    if (to->count == CX_MAX_POINTS)
        return cx_node_fail(source, err, "a sweep has at most %d points", CX_MAX_POINTS);
    CX_TRY(cx_reserve(&to->values, &to->capacity, to->count + 1, sizeof added, err));
    to->values[to->count++] = added;
    return CX_OK;
}

typedef struct progression {
    double from, to, step;
    bool geometric;
} progression;

/* FROM:TO:STEP or FROM:TO:xFACTOR. */
static bool parse_progression(const char *text, progression *out)
{
    double *fields[] = {&out->from, &out->to, &out->step};
    for (size_t k = 0; k < CX_COUNT(fields); k++) {
        out->geometric = k == 2 && *text == 'x';
        char *end;
        *fields[k] = strtod(text + out->geometric, &end);
        if (end == text + out->geometric || *end != (k < 2 ? ':' : '\0') || !isfinite(*fields[k]))
            return false;
        text = end + 1;
    }
    return true;
}

static cx_status add_values(axis *to, const cx_node *node, cx_error *err)
{
    progression p;
    if (node->kind != CX_SCALAR || !parse_progression(node->text, &p))
        return add_value(to, (value){.node = node}, node, err);
    double steps = p.geometric ? log(p.to / p.from) / log(p.step) : (p.to - p.from) / p.step;
    if (!isfinite(steps) || steps < 0 || (p.geometric && p.step <= 0))
        return cx_node_fail(node, err, "the steps of '%s' do not lead from %g to %g", node->text,
                            p.from, p.to);
    for (int k = 0; k <= steps + 1e-9; k++) {
        double number = p.geometric ? p.from * pow(p.step, k) : p.from + k * p.step;
        if (!p.geometric && fabs(number) < 1e-12 * fabs(p.step))
            number = 0;
        CX_TRY(add_value(to, (value){.number = number}, node, err));
    }
    return CX_OK;
}

static void resolve_key(const axes *all, const char *written, char *key)
{
    size_t length = strcspn(written, ".");
    const char *prefix = "model.";
    for (const char *const *name = all->top_level; *name; name++)
        if (strlen(*name) == length && strncasecmp(*name, written, length) == 0)
            prefix = "";
    snprintf(key, KEY_SIZE, "%s%.*s", prefix, KEY_SIZE - (int)sizeof "model.", written);
}

static bool set_by_option(const cx_node *root, const char *dotted)
{
    char key[KEY_SIZE], *rest = key;
    snprintf(key, sizeof key, "%s", dotted);
    const cx_node *node = root;
    while (node && rest)
        node = cx_node_get(node, strsep(&rest, "."));
    return node && node->line == 0;
}

/* *out is NULL if an option has fixed a key that the config's file sweeps. */
static cx_status find_axis(axes *all, const char *written, const cx_node *node, axis **out,
                           cx_error *err)
{
    char key[KEY_SIZE];
    resolve_key(all, written, key);
    *out = NULL;
    if (strcasecmp(key, "output") == 0 || strcasecmp(key, "sweep") == 0)
        return cx_node_fail(node, err, "`%s` belongs to the whole run and cannot be swept", key);
    if (node->line > 0 && set_by_option(all->root, key))
        return CX_OK;
    size_t at = 0;
    while (at < all->count && strcasecmp(all->items[at].key, key) != 0)
        at++;
    if (at == MAX_KEYS)
        return cx_node_fail(node, err, "a sweep has at most %d keys", MAX_KEYS);
    all->count = CX_MAX(all->count, at + 1);
    *out = &all->items[at];
    memcpy((*out)->key, key, sizeof key);
    return CX_OK;
}

/* A map from keys to lists of values; a map in place of a list goes on with the key. */
static cx_status read_grid(axes *all, const cx_node *map, const char *prefix, cx_error *err)
{
    for (size_t i = 0; i < map->count; i++) {
        const cx_node *node = map->items[i];
        char written[KEY_SIZE];
        snprintf(written, sizeof written, "%s%s%s", prefix, node->key,
                 node->kind == CX_MAP ? "." : "");
        if (node->kind == CX_MAP) {
            CX_TRY(read_grid(all, node, written, err));
            continue;
        }
        axis *to;
        CX_TRY(find_axis(all, written, node, &to, err));
        if (to && to->count > 0)
            return cx_node_fail(node, err, "%s is swept twice", to->key);
        if (node->kind == CX_LIST && node->count == 0)
            return cx_node_fail(node, err, "there are no values to sweep");
        for (size_t k = 0; to && k < (node->kind == CX_LIST ? node->count : 1); k++)
            CX_TRY(add_values(to, node->kind == CX_LIST ? node->items[k] : node, err));
    }
    return CX_OK;
}

/* A list of points, each a map with the same keys. */
static cx_status read_points(axes *all, const cx_node *list, cx_error *err)
{
    for (size_t i = 0; i < list->count; i++) {
        const cx_node *map = list->items[i];
        if (map->kind != CX_MAP)
            return cx_node_fail(map, err, "expected a point, such as {size: 10, method: fill}");
        for (size_t k = 0; k < map->count; k++) {
            axis *to;
            CX_TRY(find_axis(all, map->items[k]->key, map->items[k], &to, err));
            if (to)
                CX_TRY(add_value(to, (value){.node = map->items[k]}, map, err));
        }
        for (size_t k = 0; k < all->count; k++)
            if (all->items[k].count != i + 1)
                return cx_node_fail(map, err, "each point must give %s once", all->items[k].key);
    }
    return CX_OK;
}

static void put_flow(const cx_node *node, FILE *stream)
{
    if (node->kind == CX_SCALAR) {
        fputs(node->text, stream);
        return;
    }
    fputc(node->kind == CX_MAP ? '{' : '[', stream);
    for (size_t i = 0; i < node->count; i++) {
        fputs(i > 0 ? ", " : "", stream);
        if (node->kind == CX_MAP)
            fprintf(stream, "%s: ", node->items[i]->key);
        put_flow(node->items[i], stream);
    }
    fputc(node->kind == CX_MAP ? '}' : ']', stream);
}

/* Twelve digits hide the rounding in 0.1 + 2 * 0.1. */
static char *text_of(value of, cx_error *err)
{
    if (!of.node)
        return cx_format(err, "%.12g", of.number);
    char *text = NULL;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    if (stream) {
        put_flow(of.node, stream);
        fclose(stream);
    }
    if (!text)
        cx_error_set(err, CX_NO_MEMORY, "out of memory");
    return text;
}

/* In a grid the last key varies fastest. */
static cx_status lay_out(const axes *all, const cx_node *node, cx_sweep *out, cx_error *err)
{
    bool grid = node->kind == CX_MAP;
    for (size_t k = 0; k < all->count; k++) {
        out->point_count = (grid ? out->point_count : 1) * all->items[k].count;
        if (out->point_count > CX_MAX_POINTS)
            return cx_node_fail(node, err, "a sweep has at most %d points", CX_MAX_POINTS);
    }
    out->keys = cx_alloc(all->count, sizeof(char *), err);
    out->values = cx_alloc(all->count * out->point_count, sizeof(char *), err);
    out->nodes = cx_alloc(all->count * out->point_count, sizeof(cx_node *), err);
    if (!out->keys || !out->values || !out->nodes)
        return CX_NO_MEMORY;
    out->key_count = all->count;
    for (size_t k = all->count, stride = 1; k-- > 0;) {
        const axis *along = &all->items[k];
        out->keys[k] = cx_format(err, "%s", along->key);
        for (size_t point = 0; point < out->point_count; point++) {
            size_t at = point * all->count + k;
            value here = along->values[point / stride % along->count];
            out->nodes[at] = here.node;
            out->values[at] = text_of(here, err);
            if (!out->keys[k] || !out->values[at])
                return CX_NO_MEMORY;
        }
        stride *= grid ? along->count : 1;
    }
    return CX_OK;
}

cx_status cx_sweep_read(const cx_node *root, const char *const *top_level, cx_sweep *out,
                        cx_error *err)
{
    *out = (cx_sweep){.point_count = 1};
    const cx_node *node = cx_node_get(root, "sweep");
    if (!node)
        return CX_OK;
    if (node->kind == CX_SCALAR || node->count == 0)
        return cx_node_fail(node, err,
                            "expected keys and their values, such as "
                            "{model.beta: [0.2, 0.3]}, or a list of points");
    axes all = {.root = root, .top_level = top_level};
    cx_status status =
        node->kind == CX_MAP ? read_grid(&all, node, "", err) : read_points(&all, node, err);
    if (status == CX_OK)
        status = lay_out(&all, node, out, err);
    for (size_t k = 0; k < all.count; k++)
        free(all.items[k].values);
    return status;
}

void cx_sweep_free(cx_sweep *sweep)
{
    cx_strings_free(sweep->keys, sweep->key_count);
    cx_strings_free(sweep->values, sweep->key_count * sweep->point_count);
    free(sweep->nodes);
    *sweep = (cx_sweep){0};
}

cx_status cx_sweep_apply(const cx_sweep *sweep, size_t point, cx_config *config, cx_error *err)
{
    for (size_t k = 0; k < sweep->key_count; k++) {
        size_t at = point * sweep->key_count + k;
        CX_TRY(sweep->nodes[at]
                   ? cx_config_set_node(config, sweep->keys[k], sweep->nodes[at], err)
                   : cx_config_set_text(config, sweep->keys[k], sweep->values[at], "sweep", err));
    }
    return CX_OK;
}

void cx_sweep_locate(const cx_sweep *sweep, size_t point, cx_error *err)
{
    for (size_t k = 0; k < sweep->key_count; k++)
        cx_error_append(err, "%s%s = %s%s", k == 0 ? " (at " : ", ", sweep->keys[k],
                        sweep->values[point * sweep->key_count + k],
                        k + 1 == sweep->key_count ? ")" : "");
}
