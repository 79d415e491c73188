#include "formats/order_file.h"

#include "core/memory.h"
#include "core/spelling.h"
#include "formats/order_relation.h"
#include "formats/text.h"

#include <stdlib.h>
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

cx_status cx_order_from_node(const cx_node *node, uint32_t size, char *const *labels,
                             cx_order **out, cx_error *err)
{
    const char *spec = "total", *path = NULL;
    CX_TRY(cx_node_text(node, &spec, err));
    if (is_name(spec)) {
        cx_status status = make_named(spec, size, out, err);
        if (status != CX_BAD_INPUT)
            return status;
        cx_error cause = *err;
        return cx_node_fail(node, err, "%s", cause.message);
    }
    cx_status status = cx_node_path(node, &path, err);
    if (status == CX_OK)
        status = cx_relation_read(path, size, labels, out, err);
    if (status != CX_OK && (!path || access(path, F_OK) != 0))
        suggest_name(spec, err);
    return status;
}
