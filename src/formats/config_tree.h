/* What the files that implement config.h share. */
#ifndef CX_FORMATS_CONFIG_TREE_H
#define CX_FORMATS_CONFIG_TREE_H

#include "formats/config.h"
#include "formats/names.h"

enum { CX_CONFIG_BYTES = 64 << 20, CX_CONFIG_NODES = 2000000, CX_CONFIG_DEPTH = 64 };

struct cx_config {
    cx_node *root;
    cx_names strings; /* origins and directories, which nodes share */
    cx_names inputs;
};

/* Every node is the start of one of these. */
typedef struct cx_tree_node {
    cx_node node;
    const cx_node *parent;
    size_t capacity;
    const char *directory; /* that its paths are relative to; "" for the working directory */
    char *path, *absolute; /* once it has been read as a path */
} cx_tree_node;

static inline cx_tree_node *cx_tree_of(const cx_node *node)
{
    return (cx_tree_node *)node;
}

/* Where new nodes come from. */
typedef struct cx_source {
    cx_config *config;
    const char *origin, *directory;
    long line;
} cx_source;

/* `text` is for a scalar. */
cx_status cx_tree_new(const cx_source *source, cx_node_kind kind, const char *text, cx_node **out,
                      cx_error *err);
cx_status cx_tree_copy(const cx_node *node, cx_config *config, cx_node **out, cx_error *err);
void cx_tree_free(cx_node *node);

/* Adds `child` at the end, with `key` in a map. It is taken over, also on failure. */
cx_status cx_tree_append(cx_node *parent, const char *key, cx_node *child, cx_error *err);

/* Parses YAML. Lines are counted unless source->line is 0. *out is NULL if there is no value. */
cx_status cx_tree_parse(const cx_source *source, const char *text, cx_node **out, cx_error *err);

#endif
