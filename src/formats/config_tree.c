/* The nodes of a config: making, copying and freeing them. Recursion is bounded by the limit on
 * nesting. */
#include "formats/config_tree.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

static cx_status copy_string(const char *text, char **out, cx_error *err)
{
    *out = text ? cx_duplicate(text, strlen(text) + 1, 1, err) : NULL;
    return *out || !text ? CX_OK : CX_NO_MEMORY;
}

static cx_status share_string(cx_config *config, const char *text, const char **out, cx_error *err)
{
    uint32_t number;
    CX_TRY(cx_names_add(&config->strings, text ? text : "", &number, err));
    *out = config->strings.names[number];
    return CX_OK;
}

cx_status cx_tree_new(const cx_source *source, cx_node_kind kind, const char *text, cx_node **out,
                      cx_error *err)
{
    cx_tree_node *tree = cx_alloc(1, sizeof *tree, err);
    if (!tree)
        return CX_NO_MEMORY;
    tree->node = (cx_node){.kind = kind, .line = source->line, .config = source->config};
    if (share_string(source->config, source->origin, &tree->node.origin, err) ||
        share_string(source->config, source->directory, &tree->directory, err) ||
        copy_string(text, &tree->node.text, err)) {
        free(tree);
        return CX_NO_MEMORY;
    }
    *out = &tree->node;
    return CX_OK;
}

void cx_tree_free(cx_node *node)
{
    if (!node)
        return;
    for (size_t k = 0; k < node->count; k++)
        cx_tree_free(node->items[k]);
    free(cx_tree_of(node)->path);
    free(cx_tree_of(node)->absolute);
    free(node->items);
    free(node->key);
    free(node->text);
    free(node);
}

cx_status cx_tree_append(cx_node *parent, const char *key, cx_node *child, cx_error *err)
{
    if (copy_string(key, &child->key, err) ||
        cx_reserve(&parent->items, &cx_tree_of(parent)->capacity, parent->count + 1,
                   sizeof(cx_node *), err)) {
        cx_tree_free(child);
        return CX_NO_MEMORY;
    }
    cx_tree_of(child)->parent = parent;
    parent->items[parent->count++] = child;
    return CX_OK;
}

cx_status cx_tree_copy(const cx_node *node, cx_config *config, cx_node **out, cx_error *err)
{
    const cx_tree_node *tree = cx_tree_of(node);
    cx_source source = {config, node->origin, tree->directory, node->line};
    cx_node *copy;
    CX_TRY(cx_tree_new(&source, node->kind, node->text, &copy, err));
    cx_status status = copy_string(tree->absolute, &cx_tree_of(copy)->absolute, err);
    for (size_t k = 0; status == CX_OK && k < node->count; k++) {
        cx_node *child;
        status = cx_tree_copy(node->items[k], config, &child, err);
        if (status == CX_OK)
            status = cx_tree_append(copy, node->items[k]->key, child, err);
    }
    if (status == CX_OK)
        *out = copy;
    else
        cx_tree_free(copy);
    return status;
}
