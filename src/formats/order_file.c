#include "formats/order_file.h"

#include "core/memory.h"
#include "core/spelling.h"
#include "formats/number.h"
#include "formats/order_relation.h"
#include "formats/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

static const char *const keywords[] = {"total", "cube", "partitions", "grid", NULL};

static cx_status make_cube(uint32_t size, cx_order **out, cx_error *err)
{
    if (size == 0 || (size & (size - 1)) != 0)
        return cx_fail(err, CX_BAD_INPUT,
                       "the order `cube` needs a power of 2 of states, and there are %u", size);
    uint32_t extents[CX_MAX_AXES];
    for (size_t axis = 0; axis < CX_MAX_AXES; axis++)
        extents[axis] = 2;
    return cx_order_grid(extents, (uint32_t)__builtin_ctz(size), out, err);
}

static cx_status make_partitions(uint32_t size, cx_order **out, cx_error *err)
{
    static const uint32_t bell[] = {1, 2, 5, 15, 52, 203, 877, 4140, 21147, 115975};
    for (uint32_t items = 1; items <= CX_COUNT(bell); items++)
        if (bell[items - 1] == size)
            return cx_order_partitions(items, out, err);
    return cx_fail(err, CX_BAD_INPUT,
                   "the order `partitions` needs a Bell number of states (1, 2, 5, 15, 52, 203, "
                   "877, 4140, 21147 or 115975), and there are %u",
                   size);
}

static cx_status make_grid(const char *spec, uint32_t size, cx_order **out, cx_error *err)
{
    uint32_t extents[CX_MAX_AXES], axes = 0;
    double states = 1;
    const char *rest = cx_after(spec, "grid:");
    bool whole = false;
    while (rest && axes < CX_MAX_AXES && cx_is_digit(*cx_skip_blanks(rest))) {
        char *end;
        unsigned long long extent = strtoull(rest, &end, 10);
        extents[axes++] = (uint32_t)extent;
        states *= (double)extent;
        end = cx_skip_blanks(end);
        whole = *end == '\0';
        rest = cx_after(end, "x") ? end + 1 : cx_after(end, "×");
    }
    if (!whole)
        return cx_fail(err, CX_BAD_INPUT, "'%s' is no grid; write its extents as in grid:3x4",
                       spec);
    if (states != size)
        return cx_fail(err, CX_BAD_INPUT, "the order %s has %.0f states, and the chain has %u",
                       spec, states, size);
    return cx_order_grid(extents, axes, out, err);
}

static bool is_name(const char *spec)
{
    return cx_is_one_of(spec, keywords) || cx_after(spec, "grid:");
}

static cx_status make_named(const char *spec, uint32_t size, cx_order **out, cx_error *err)
{
    if (strcasecmp(spec, "total") == 0)
        return cx_order_total(size, out, err);
    if (strcasecmp(spec, "cube") == 0)
        return make_cube(size, out, err);
    if (strcasecmp(spec, "partitions") == 0)
        return make_partitions(size, out, err);
    return make_grid(spec, size, out, err);
}

static void suggest_name(const char *spec, cx_error *err)
{
    cx_spelling spelling = {.word = spec};
    for (const char *const *keyword = keywords; *keyword; keyword++)
        cx_spelling_offer(&spelling, *keyword);
    cx_error_append(err, "; an order is total, cube, grid:3x4, partitions or a file");
    if (spelling.best)
        cx_error_append(err, " (did you mean %s?)", spelling.best);
}

cx_status cx_order_read(const char *spec, uint32_t size, char *const *labels, cx_order **out,
                        cx_error *err)
{
    if (!spec || is_name(spec))
        return make_named(spec ? spec : "total", size, out, err);
    cx_status status = cx_relation_read(spec, size, labels, out, err);
    if (status != CX_OK && access(spec, F_OK) != 0)
        suggest_name(spec, err);
    return status;
}

static cx_status read_state(const cx_node *node, uint32_t size, char *const *labels,
                            uint32_t *state, cx_error *err)
{
    const char *name = "";
    uint64_t number = 0;
    CX_TRY(cx_node_text(node, &name, err));
    if (!cx_number_whole(name, &number))
        while (number < size && !(labels && strcmp(labels[number], name) == 0))
            number++;
    if (number >= size)
        return cx_node_fail(node, err, "there is no state '%.60s'; they are numbered from 0 to %u",
                            name, size - 1);
    *state = (uint32_t)number;
    return CX_OK;
}

static cx_status read_pairs(const cx_node *list, uint32_t size, char *const *labels, cx_pair *pairs,
                            cx_error *err)
{
    for (size_t k = 0; k < list->count; k++) {
        const cx_node *pair = list->items[k];
        if (pair->kind != CX_LIST || pair->count != 2)
            return cx_node_fail(list, err,
                                "expected pairs [lower, higher], as in [[0, 1], [0, 2]]");
        CX_TRY(read_state(pair->items[0], size, labels, &pairs[k].low, err));
        CX_TRY(read_state(pair->items[1], size, labels, &pairs[k].high, err));
    }
    return CX_OK;
}

/* Leads a complaint with the place of `node`. */
static cx_status located(cx_status status, const cx_node *node, cx_error *err)
{
    if (status != CX_BAD_INPUT)
        return status;
    cx_error cause = *err;
    return cx_node_fail(node, err, "%s", cause.message);
}

static cx_status make_listed(const cx_node *list, uint32_t size, char *const *labels,
                             cx_order **out, cx_error *err)
{
    cx_pair *pairs = cx_alloc(list->count, sizeof *pairs, err);
    cx_status status = pairs ? read_pairs(list, size, labels, pairs, err) : CX_NO_MEMORY;
    if (status == CX_OK)
        status =
            located(cx_order_from_pairs(size, pairs, list->count, labels, out, err), list, err);
    free(pairs);
    return status;
}

cx_status cx_order_from_node(const cx_node *node, uint32_t size, char *const *labels,
                             cx_order **out, cx_error *err)
{
    if (node && node->kind == CX_LIST)
        return make_listed(node, size, labels, out, err);
    const char *spec = "total", *path = NULL;
    CX_TRY(cx_node_text(node, &spec, err));
    if (is_name(spec))
        return located(make_named(spec, size, out, err), node, err);
    cx_status status = cx_node_path(node, &path, err);
    if (status == CX_OK)
        status = cx_relation_read(path, size, labels, out, err);
    if (status != CX_OK && (!path || access(path, F_OK) != 0))
        suggest_name(spec, err);
    return status;
}
