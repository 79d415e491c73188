/* From YAML text to the nodes of a config. */
#include "formats/config_tree.h"

#include "core/memory.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

typedef struct loader {
    yaml_parser_t parser;
    yaml_event_t event; /* the one being looked at */
    const char *text;
    cx_source source;
    cx_names anchors;
    cx_node **anchored; /* copies, by the number of the anchor */
    size_t anchored_capacity;
    size_t nodes, bytes; /* made so far, with aliases expanded */
    cx_error *err;
} loader;

#define REFUSE(load, ...)                                                                          \
    cx_fail_at((load)->err, (load)->source.origin, (load)->source.line, __VA_ARGS__)

static bool line_is_indented_by_tab(const char *text, size_t line)
{
    for (; line > 0 && text; line--) {
        text = strchr(text, '\n');
        text = text ? text + 1 : NULL;
    }
    return text && text[strspn(text, " ")] == '\t';
}

static cx_status refuse_syntax(loader *load)
{
    const yaml_parser_t *parser = &load->parser;
    if (parser->error == YAML_MEMORY_ERROR)
        return cx_fail(load->err, CX_NO_MEMORY, "out of memory");
    if (load->source.line > 0)
        load->source.line = (long)parser->problem_mark.line + 1;
    if (line_is_indented_by_tab(load->text, parser->problem_mark.line))
        return REFUSE(load, "the line is indented with a tab; YAML needs spaces");
    cx_status status = REFUSE(load, "not valid YAML: %s", parser->problem);
    if (parser->context && load->source.line > 0)
        cx_error_append(load->err, " (%s that starts on line %zu)", parser->context,
                        parser->context_mark.line + 1);
    return status;
}

static cx_status advance(loader *load)
{
    yaml_event_delete(&load->event);
    if (!yaml_parser_parse(&load->parser, &load->event))
        return refuse_syntax(load);
    if (load->source.line > 0)
        load->source.line = (long)load->event.start_mark.line + 1;
    return CX_OK;
}

/* Counts one node against the limits. */
static cx_status charge(loader *load, const char *key, const char *text, int depth)
{
    load->bytes += (key ? strlen(key) : 0) + (text ? strlen(text) : 0);
    if (depth > CX_CONFIG_DEPTH)
        return REFUSE(load, "nesting is deeper than the limit of %d levels", CX_CONFIG_DEPTH);
    if (++load->nodes > CX_CONFIG_NODES || load->bytes > CX_CONFIG_BYTES)
        return REFUSE(load,
                      "with its aliases expanded the config passes the limit of %d values or %d "
                      "MiB; put long lists in files",
                      CX_CONFIG_NODES, CX_CONFIG_BYTES >> 20);
    return CX_OK;
}

static cx_status charge_tree(loader *load, const cx_node *node, int depth)
{
    CX_TRY(charge(load, node->key, node->text, depth));
    for (size_t k = 0; k < node->count; k++)
        CX_TRY(charge_tree(load, node->items[k], depth + 1));
    return CX_OK;
}

static cx_status copy_charged(loader *load, const cx_node *node, int depth, cx_node **out)
{
    CX_TRY(charge_tree(load, node, depth));
    return cx_tree_copy(node, load->source.config, out, load->err);
}

static cx_status remember_anchor(loader *load, const char *name, const cx_node *node)
{
    uint32_t known = load->anchors.count, number;
    CX_TRY(cx_reserve(&load->anchored, &load->anchored_capacity, (size_t)known + 1,
                      sizeof(cx_node *), load->err));
    load->anchored[known] = NULL;
    CX_TRY(cx_names_add(&load->anchors, name, &number, load->err));
    cx_tree_free(load->anchored[number]);
    load->anchored[number] = NULL;
    return copy_charged(load, node, 0, &load->anchored[number]);
}

static cx_status expand_alias(loader *load, int depth, cx_node **out)
{
    const char *name = (const char *)load->event.data.alias.anchor;
    uint32_t number = cx_names_find(&load->anchors, name);
    if (number == CX_NO_NAME)
        return REFUSE(load, "the alias *%.60s has no finished anchor before it", name);
    return copy_charged(load, load->anchored[number], depth, out);
}

static cx_status load_node(loader *load, int depth, cx_node **out);

static cx_status load_list(loader *load, cx_node *list, int depth)
{
    for (;;) {
        CX_TRY(advance(load));
        if (load->event.type == YAML_SEQUENCE_END_EVENT)
            return CX_OK;
        cx_node *item;
        CX_TRY(load_node(load, depth + 1, &item));
        CX_TRY(cx_tree_append(list, NULL, item, load->err));
    }
}

/* Adds `key` to the keys of a map, in lower case, and tells whether it is new. */
static cx_status claim_key(loader *load, cx_names *keys, const char *key, bool *fresh)
{
    char *lower = cx_format(load->err, "%s", key);
    if (!lower)
        return CX_NO_MEMORY;
    for (char *c = lower; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    uint32_t known = keys->count, number;
    cx_status status = cx_names_add(keys, lower, &number, load->err);
    *fresh = keys->count > known;
    free(lower);
    return status;
}

/* YAML's merge key: `<<: *defaults` supplies the keys that the map lacks. */
static cx_status merge(loader *load, cx_node *map, cx_names *keys, const cx_node *from, int depth)
{
    if (from->kind == CX_SCALAR)
        return REFUSE(load, "<< needs a map, or a list of maps");
    for (size_t k = 0; k < from->count; k++) {
        const cx_node *item = from->items[k];
        bool fresh = false;
        cx_node *copy;
        CX_TRY(from->kind == CX_LIST ? merge(load, map, keys, item, depth)
                                     : claim_key(load, keys, item->key, &fresh));
        if (fresh) {
            CX_TRY(copy_charged(load, item, depth + 1, &copy));
            CX_TRY(cx_tree_append(map, item->key, copy, load->err));
        }
    }
    return CX_OK;
}

static cx_status load_pair(loader *load, cx_node *map, cx_names *keys, int depth)
{
    if (load->event.type != YAML_SCALAR_EVENT)
        return REFUSE(load, "a key must be a plain name");
    const char *written = (const char *)load->event.data.scalar.value;
    bool fresh;
    CX_TRY(claim_key(load, keys, written, &fresh));
    if (!fresh)
        return REFUSE(load, "duplicate key '%.60s': it is given twice", written);
    char *key = cx_format(load->err, "%s", written);
    long line = load->source.line;
    cx_node *value = NULL;
    cx_status status = key ? advance(load) : CX_NO_MEMORY;
    if (status == CX_OK)
        status = load_node(load, depth + 1, &value);
    if (status == CX_OK) {
        value->line = line;
        status = cx_tree_append(map, key, value, load->err);
    }
    free(key);
    return status;
}

static cx_status load_map(loader *load, cx_node *map, int depth)
{
    cx_names keys = {0};
    cx_status status = advance(load);
    while (status == CX_OK && load->event.type != YAML_MAPPING_END_EVENT) {
        status = load_pair(load, map, &keys, depth);
        if (status == CX_OK)
            status = advance(load);
    }
    cx_node *defaults = status == CX_OK ? (cx_node *)cx_node_get(map, "<<") : NULL;
    if (defaults) {
        size_t kept = 0;
        for (size_t k = 0; k < map->count; k++)
            if (map->items[k] != defaults)
                map->items[kept++] = map->items[k];
        map->count = kept;
        status = merge(load, map, &keys, defaults, depth);
        cx_tree_free(defaults);
    }
    cx_names_free(&keys);
    return status;
}

/* Loads the value that starts with the current event, and stops at its last event. */
static cx_status load_node(loader *load, int depth, cx_node **out)
{
    const yaml_event_t *event = &load->event;
    if (event->type == YAML_ALIAS_EVENT)
        return expand_alias(load, depth, out);
    cx_node_kind kind = event->type == YAML_SCALAR_EVENT           ? CX_SCALAR
                        : event->type == YAML_SEQUENCE_START_EVENT ? CX_LIST
                                                                   : CX_MAP;
    const char *text = kind == CX_SCALAR ? (const char *)event->data.scalar.value : NULL;
    const yaml_char_t *name = kind == CX_SCALAR ? event->data.scalar.anchor
                              : kind == CX_LIST ? event->data.sequence_start.anchor
                                                : event->data.mapping_start.anchor;
    cx_node *node;
    CX_TRY(charge(load, NULL, text, depth));
    CX_TRY(cx_tree_new(&load->source, kind, text, &node, load->err));
    char *anchor = name ? cx_format(load->err, "%s", (const char *)name) : NULL;
    cx_status status = name && !anchor   ? CX_NO_MEMORY
                       : kind == CX_LIST ? load_list(load, node, depth)
                       : kind == CX_MAP  ? load_map(load, node, depth)
                                         : CX_OK;
    if (status == CX_OK && anchor)
        status = remember_anchor(load, anchor, node);
    free(anchor);
    if (status == CX_OK)
        *out = node;
    else
        cx_tree_free(node);
    return status;
}

static cx_status load_stream(loader *load, cx_node **out)
{
    for (;;) {
        CX_TRY(advance(load));
        const yaml_event_t *event = &load->event;
        if (event->type == YAML_STREAM_END_EVENT)
            return CX_OK;
        if (event->type != YAML_DOCUMENT_START_EVENT)
            continue;
        CX_TRY(advance(load));
        if (event->type == YAML_SCALAR_EVENT && event->data.scalar.length == 0)
            continue;
        if (*out)
            return REFUSE(load, "a second YAML document starts here; a config is one document");
        CX_TRY(load_node(load, 0, out));
    }
}

cx_status cx_tree_parse(const cx_source *source, const char *text, cx_node **out, cx_error *err)
{
    loader load = {.text = text, .source = *source, .err = err};
    *out = NULL;
    if (!yaml_parser_initialize(&load.parser))
        return cx_fail(err, CX_NO_MEMORY, "out of memory");
    yaml_parser_set_input_string(&load.parser, (const unsigned char *)text, strlen(text));
    cx_status status = load_stream(&load, out);
    yaml_event_delete(&load.event);
    yaml_parser_delete(&load.parser);
    for (uint32_t k = 0; k < load.anchors.count; k++)
        cx_tree_free(load.anchored[k]);
    free(load.anchored);
    cx_names_free(&load.anchors);
    if (status != CX_OK) {
        cx_tree_free(*out);
        *out = NULL;
    }
    return status;
}
