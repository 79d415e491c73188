/* Reading the nodes of a config as the values that they stand for. */
#include "formats/config_tree.h"

#include "core/memory.h"
#include "core/spelling.h"
#include "formats/number.h"
#include "formats/text.h"
#include "formats/vector_file.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

void cx_node_set_error(const cx_node *node, cx_error *err, const char *format, ...)
{
    char cause[CX_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);

    /* An item of a list goes by the list's key. */
    const cx_node *named = node;
    while (!named->key && cx_tree_of(named)->parent)
        named = cx_tree_of(named)->parent;
    if (named->key)
        cx_error_set_at(err, node->origin, node->line, "%.80s: %s", named->key, cause);
    else
        cx_error_set_at(err, node->origin, node->line, "%s", cause);
}

const cx_node *cx_node_get(const cx_node *map, const char *key)
{
    for (size_t k = 0; map && map->kind == CX_MAP && k < map->count; k++)
        if (strcasecmp(map->items[k]->key, key) == 0)
            return map->items[k];
    return NULL;
}

static cx_status need_map(const cx_node *node, cx_error *err)
{
    return node->kind == CX_MAP ? CX_OK
                                : cx_node_fail(node, err, "expected a map, like {key: value}");
}

cx_status cx_node_require(const cx_node *map, const char *key, const cx_node **out, cx_error *err)
{
    CX_TRY(need_map(map, err));
    *out = cx_node_get(map, key);
    if (*out)
        return CX_OK;
    cx_status status = cx_node_fail(map, err, "the key '%s' is missing", key);
    cx_spelling spelling = {.word = key};
    for (size_t k = 0; k < map->count; k++)
        cx_spelling_offer(&spelling, map->items[k]->key);
    if (spelling.best)
        cx_error_append(err, "; is '%s' on line %ld a misspelling of it?", spelling.best,
                        cx_node_get(map, spelling.best)->line);
    return status;
}

static void suggest(const char *word, const char *const *choices, cx_error *err)
{
    cx_spelling spelling = {.word = word};
    for (size_t k = 0; choices[k]; k++)
        cx_spelling_offer(&spelling, choices[k]);
    if (spelling.best) {
        cx_error_append(err, "; did you mean '%s'?", spelling.best);
        return;
    }
    for (size_t k = 0; choices[k]; k++)
        cx_error_append(err, "%s%s", k == 0 ? "; choose from " : ", ", choices[k]);
}

cx_status cx_node_allow(const cx_node *map, const char *const *keys, cx_error *err)
{
    CX_TRY(need_map(map, err));
    for (size_t k = 0; k < map->count; k++) {
        const cx_node *item = map->items[k];
        if (cx_is_one_of(item->key, keys))
            continue;
        cx_error_set_at(err, item->origin, item->line, "unknown key '%.80s'", item->key);
        if (strchr(item->key, ':'))
            cx_error_append(err, "; YAML needs a space after the colon");
        else
            suggest(item->key, keys, err);
        return CX_BAD_INPUT;
    }
    return CX_OK;
}

static cx_status need_value(const cx_node *node, cx_error *err)
{
    if (node->kind != CX_SCALAR)
        return cx_node_fail(node, err, "expected a single value, not a %s",
                            node->kind == CX_LIST ? "list" : "map");
    return *node->text ? CX_OK : cx_node_fail(node, err, "the value is empty");
}

cx_status cx_node_text(const cx_node *node, const char **out, cx_error *err)
{
    if (!node)
        return CX_OK;
    CX_TRY(need_value(node, err));
    *out = node->text;
    return CX_OK;
}

cx_status cx_node_bool(const cx_node *node, bool *out, cx_error *err)
{
    static const char *const yes[] = {"true", "yes", "on", "1", NULL};
    static const char *const no[] = {"false", "no", "off", "0", NULL};
    if (!node)
        return CX_OK;
    CX_TRY(need_value(node, err));
    if (!cx_is_one_of(node->text, yes) && !cx_is_one_of(node->text, no))
        return cx_node_fail(node, err, "'%.60s' is neither true nor false", node->text);
    *out = cx_is_one_of(node->text, yes);
    return CX_OK;
}

cx_status cx_node_number(const cx_node *node, double low, double high, double *out, cx_error *err)
{
    cx_number number;
    if (!node)
        return CX_OK;
    CX_TRY(need_value(node, err));
    if (!cx_number_parse(node->text, &number))
        return cx_node_fail(node, err, "'%.60s' %s", node->text, cx_number_fault(node->text));
    if (cx_number_is_grouped(node->text, ','))
        return cx_node_fail(node, err, "the comma in '%s' is ambiguous; use a point or nothing",
                            node->text);
    if (number.value < low || number.value > high) {
        cx_node_set_error(node, err, "%.60s is out of range", node->text);
        cx_append_range(err, low, high);
        return CX_BAD_INPUT;
    }
    *out = number.value;
    return CX_OK;
}

/* YAML 1.1 lets underscores group digits. */
static bool parse_count(const char *text, uint64_t *out)
{
    char plain[64];
    size_t length = 0;
    for (; *text && length + 1 < sizeof plain; text++)
        if (*text != '_' || length == 0)
            plain[length++] = *text;
    plain[length] = '\0';
    return !*text && cx_number_whole(plain, out);
}

cx_status cx_node_count(const cx_node *node, uint64_t low, uint64_t high, uint64_t *out,
                        cx_error *err)
{
    uint64_t value;
    if (!node)
        return CX_OK;
    CX_TRY(need_value(node, err));
    if (!parse_count(node->text, &value) || value < low || value > high)
        return cx_node_fail(node, err, "'%.60s' is not a whole number from %" PRIu64 " to %" PRIu64,
                            node->text, low, high);
    /* 100.000 is a hundred thousand to much of the world. */
    if (cx_number_is_grouped(node->text, '.'))
        return cx_node_fail(node, err, "the point in '%s' is ambiguous; write digits alone",
                            node->text);
    *out = value;
    return CX_OK;
}

cx_status cx_node_choice(const cx_node *node, const char *const *choices, int *out, cx_error *err)
{
    if (!node)
        return CX_OK;
    CX_TRY(need_value(node, err));
    for (int k = 0; choices[k]; k++) {
        if (strcasecmp(node->text, choices[k]) == 0) {
            *out = k;
            return CX_OK;
        }
    }
    cx_node_set_error(node, err, "unknown value '%.60s'", node->text);
    suggest(node->text, choices, err);
    return CX_BAD_INPUT;
}

static char *join(const char *directory, const char *path, cx_error *err)
{
    size_t length = *path == '/' ? 0 : strlen(directory);
    const char *slash = length > 0 && directory[length - 1] != '/' ? "/" : "";
    return cx_format(err, "%.*s%s%s", (int)length, directory, slash, path);
}

cx_status cx_node_output_path(const cx_node *node, const char **out, cx_error *err)
{
    if (!node)
        return CX_OK;
    CX_TRY(need_value(node, err));
    cx_tree_node *tree = cx_tree_of(node);
    if (!tree->path)
        tree->path = join(tree->directory, node->text, err);
    if (!tree->path)
        return CX_NO_MEMORY;
    *out = tree->path;
    return CX_OK;
}

/* Only the directory is resolved: a link's companion files lie beside the link. */
static char *absolute_path(const char *path, cx_error *err)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    char *directory = cx_format(err, "%.*s.", (int)(name - path), path);
    char *resolved = directory ? realpath(directory, NULL) : NULL;
    char *absolute = resolved ? join(resolved, name, err) : cx_format(err, "%s", path);
    free(directory);
    free(resolved);
    return absolute;
}

cx_status cx_node_path(const cx_node *node, const char **out, cx_error *err)
{
    const char *path = "";
    if (!node)
        return CX_OK;
    CX_TRY(cx_node_output_path(node, &path, err));
    if (access(path, R_OK) != 0)
        return cx_node_fail(node, err, "cannot open %s: %s", path, strerror(errno));
    cx_tree_node *tree = cx_tree_of(node);
    if (!tree->absolute)
        tree->absolute = absolute_path(path, err);
    if (!tree->absolute)
        return CX_NO_MEMORY;
    *out = path;
    return cx_config_add_input(node->config, path, err);
}

static cx_status fill_vector(const cx_node *node, double low, double high, size_t count,
                             double *values, cx_error *err)
{
    for (size_t k = 0; k < count; k++) {
        if (node->kind == CX_LIST || k == 0)
            CX_TRY(cx_node_number(node->kind == CX_LIST ? node->items[k] : node, low, high,
                                  &values[k], err));
        else
            values[k] = values[0];
    }
    return CX_OK;
}

cx_status cx_node_vector(const cx_node *node, double low, double high, char *const *labels,
                         size_t *count, double **out, cx_error *err)
{
    if (!node)
        return CX_OK;
    if (node->kind == CX_MAP)
        return cx_node_fail(node, err, "expected a number, a list of numbers or a file");
    if (node->kind == CX_SCALAR && !cx_number_parse(node->text, NULL)) {
        const char *path = "";
        cx_status status = cx_node_path(node, &path, err);
        if (status == CX_BAD_INPUT && *node->text)
            cx_error_append(err, ", and '%.60s' %s", node->text, cx_number_fault(node->text));
        cx_vector_request request = {low, high, labels, node->key};
        return status == CX_OK ? cx_vector_read(path, &request, count, out, err) : status;
    }
    size_t size = node->kind == CX_LIST ? node->count : CX_MAX(*count, 1);
    if (size == 0)
        return cx_node_fail(node, err, "the list is empty");
    if (*count > 0 && size != *count)
        return cx_node_fail(node, err, "the list has %zu values, but %zu are needed", size, *count);
    double *values = cx_alloc(size, sizeof *values, err);
    cx_status status = values ? fill_vector(node, low, high, size, values, err) : CX_NO_MEMORY;
    if (status != CX_OK) {
        free(values);
        return status;
    }
    *count = size;
    *out = values;
    return CX_OK;
}
