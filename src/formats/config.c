/* Loading a config, and changing it by dotted keys. */
#include "formats/config_tree.h"

#include "core/memory.h"
#include "formats/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { INSPECTED_LINES = 1000 };

void cx_config_free(cx_config *config)
{
    if (!config)
        return;
    cx_tree_free(config->root);
    cx_names_free(&config->strings);
    cx_names_free(&config->inputs);
    free(config);
}

static cx_status hand_over(cx_config *config, cx_status status, cx_config **out)
{
    if (status == CX_OK)
        *out = config;
    else
        cx_config_free(config);
    return status;
}

cx_status cx_config_parse(const char *text, const char *origin, const char *directory,
                          cx_config **out, cx_error *err)
{
    cx_config *config = cx_alloc(1, sizeof *config, err);
    if (!config)
        return CX_NO_MEMORY;
    cx_source source = {config, origin, directory, 1};
    cx_status status = cx_tree_parse(&source, text, &config->root, err);
    if (status == CX_OK && !config->root)
        status = cx_fail_at(err, origin, 0, "the config is empty");
    if (status == CX_OK && config->root->kind != CX_MAP)
        status = cx_node_fail(config->root, err, "a config is made of lines like 'key: value'");
    return hand_over(config, status, out);
}

/* A table's title may be "Model: credit ratings", but then no map follows the colon. */
static bool starts_model_map(const char *line)
{
    const char *rest = cx_after(line, "model");
    if (!rest || *(rest = cx_skip_blanks(rest)) != ':')
        return false;
    rest = cx_skip_blanks(rest + 1);
    return !*rest || strchr("{#&", *rest);
}

static bool is_config(cx_text *text)
{
    static const char *const extensions[] = {".yaml", ".yml", NULL};
    if (cx_is_one_of(cx_extension(text->path), extensions))
        return true;
    const char *line = cx_text_content(text);
    if (line && *line == '{')
        return true;
    for (int k = 0; line && k < INSPECTED_LINES; k++, line = cx_text_content(text)) {
        if (starts_model_map(line))
            return true;
        if (k == 0 && !strchr(line, ':') && !cx_after(line, "---"))
            break;
    }
    return false;
}

static cx_status parse_file(cx_text *text, cx_config **out, cx_error *err)
{
    const char *slash = text->regular ? strrchr(text->path, '/') : NULL;
    char *yaml = NULL;
    char *directory = cx_format(err, "%.*s", slash ? (int)(slash - text->path) + 1 : 0, text->path);
    cx_status status = directory ? cx_text_all(text, CX_CONFIG_BYTES, &yaml, err) : CX_NO_MEMORY;
    if (status == CX_OK)
        status = cx_config_parse(yaml, text->path, directory, out, err);
    free(yaml);
    free(directory);
    return status;
}

static cx_status wrap_matrix(const cx_text *text, cx_config **out, cx_error *err)
{
    if (!text->regular)
        return cx_fail_at(err, text->path, 0,
                          "a run reads its matrix more than once, so it must be a regular file");
    cx_config *config = cx_alloc(1, sizeof *config, err);
    if (!config)
        return CX_NO_MEMORY;
    cx_source source = {config, text->path, "", 0};
    cx_status status = cx_tree_new(&source, CX_MAP, NULL, &config->root, err);
    if (status == CX_OK)
        status = cx_config_set_text(config, "model.type", "matrix", text->path, err);
    if (status == CX_OK)
        status = cx_config_set_text(config, "model.file", text->path, text->path, err);
    return hand_over(config, status, out);
}

cx_status cx_config_load(const char *path, cx_config **out, cx_error *err)
{
    cx_text text;
    cx_config *config = NULL;
    CX_TRY(cx_text_open(&text, path, err));
    bool yaml = is_config(&text);
    cx_status status = yaml ? parse_file(&text, &config, err) : wrap_matrix(&text, &config, err);
    if (!yaml)
        text.legacy_line = 0; /* the matrix's reader will say so */
    return hand_over(config, cx_text_close(&text, status, err), out);
}

cx_status cx_config_copy(const cx_config *config, cx_config **out, cx_error *err)
{
    cx_config *copy = cx_alloc(1, sizeof *copy, err);
    if (!copy)
        return CX_NO_MEMORY;
    cx_status status = cx_tree_copy(config->root, copy, &copy->root, err);
    for (uint32_t k = 0; status == CX_OK && k < config->inputs.count; k++)
        status = cx_config_add_input(copy, config->inputs.names[k], err);
    return hand_over(copy, status, out);
}

const cx_node *cx_config_root(const cx_config *config)
{
    return config->root;
}

size_t cx_config_input_count(const cx_config *config)
{
    return config->inputs.count;
}

const char *cx_config_input(const cx_config *config, size_t index)
{
    return config->inputs.names[index];
}

cx_status cx_config_add_input(cx_config *config, const char *path, cx_error *err)
{
    uint32_t number;
    return cx_names_add(&config->inputs, path, &number, err);
}

/* The position in a map or list that the first `length` bytes of `key` name, else its count. */
static size_t position_of(const cx_node *parent, const char *key, size_t length)
{
    if (parent->kind == CX_LIST) {
        bool numeric = length > 0 && strspn(key, "0123456789") == length;
        size_t position = numeric ? strtoull(key, NULL, 10) : SIZE_MAX;
        return CX_MIN(position, parent->count);
    }
    size_t k = 0;
    while (k < parent->count &&
           (strncasecmp(parent->items[k]->key, key, length) != 0 || parent->items[k]->key[length]))
        k++;
    return k;
}

static void replace(cx_node *parent, size_t position, cx_node *value)
{
    cx_node *old = parent->items[position];
    value->key = old->key;
    old->key = NULL;
    cx_tree_of(value)->parent = parent;
    parent->items[position] = value;
    cx_tree_free(old);
}

static cx_status append_named(cx_node *map, const char *key, size_t length, cx_node *value,
                              cx_error *err)
{
    char *name = cx_format(err, "%.*s", (int)length, key);
    if (!name) {
        cx_tree_free(value);
        return CX_NO_MEMORY;
    }
    cx_status status = cx_tree_append(map, name, value, err);
    free(name);
    return status;
}

/* Walks to the map or list that holds the last part of `key`, making maps on the way. */
static cx_status find_parent(const cx_source *source, const char *key, cx_node **out,
                             const char **last, cx_error *err)
{
    cx_node *parent = source->config->root;
    const char *part = key;
    for (int depth = 0;; depth++) {
        size_t length = strcspn(part, "."), position = position_of(parent, part, length);
        int walked = (int)(part - key) - 1;
        if (length == 0 || depth >= CX_CONFIG_DEPTH)
            return cx_fail_at(err, source->origin, 0, "'%s' is not a key such as model.beta", key);
        if (parent->kind == CX_SCALAR)
            return cx_fail_at(err, source->origin, 0, "%s: %.*s is a single value, without parts",
                              key, walked, key);
        if (parent->kind == CX_LIST && position == parent->count)
            return cx_fail_at(err, source->origin, 0,
                              "%s: %.*s is a list of %zu items, numbered from 0", key, walked, key,
                              parent->count);
        if (!part[length])
            break;
        if (position == parent->count) {
            cx_node *map;
            CX_TRY(cx_tree_new(source, CX_MAP, NULL, &map, err));
            CX_TRY(append_named(parent, part, length, map, err));
        }
        parent = parent->items[position];
        part += length + 1;
    }
    *out = parent;
    *last = part;
    return CX_OK;
}

/* Takes over `value`, also on failure. */
static cx_status set_node(const cx_source *source, const char *key, cx_node *value, cx_error *err)
{
    cx_node *parent;
    const char *last;
    cx_status status = find_parent(source, key, &parent, &last, err);
    if (status != CX_OK) {
        cx_tree_free(value);
        return status;
    }
    size_t position = position_of(parent, last, strlen(last));
    if (position == parent->count)
        return cx_tree_append(parent, last, value, err);
    replace(parent, position, value);
    return CX_OK;
}

cx_status cx_config_set_text(cx_config *config, const char *key, const char *text,
                             const char *origin, cx_error *err)
{
    cx_source source = {config, origin, "", 0};
    cx_node *value;
    CX_TRY(cx_tree_new(&source, CX_SCALAR, text, &value, err));
    return set_node(&source, key, value, err);
}

cx_status cx_config_set(cx_config *config, const char *key, const char *yaml, const char *origin,
                        cx_error *err)
{
    cx_source source = {config, origin, "", 0};
    cx_node *value;
    CX_TRY(cx_tree_parse(&source, yaml, &value, err));
    return value ? set_node(&source, key, value, err)
                 : cx_config_set_text(config, key, "", origin, err);
}

cx_status cx_config_set_node(cx_config *config, const char *key, const cx_node *value,
                             cx_error *err)
{
    cx_node *copy;
    CX_TRY(cx_tree_copy(value, config, &copy, err));
    cx_source source = {config, copy->origin, cx_tree_of(copy)->directory, copy->line};
    return set_node(&source, key, copy, err);
}

void cx_config_remove(cx_config *config, const char *key)
{
    for (cx_node *parent = config->root;;) {
        size_t length = strcspn(key, "."), position = position_of(parent, key, length);
        if (position == parent->count)
            return;
        if (!key[length]) {
            cx_tree_free(parent->items[position]);
            memmove(parent->items + position, parent->items + position + 1,
                    (--parent->count - position) * sizeof(cx_node *));
            return;
        }
        parent = parent->items[position];
        key += length + 1;
    }
}
