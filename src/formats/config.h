/* A YAML config as a tree that remembers where each value came from.
 * Keys and keywords match in any letter case. Every failure names the file, line and key. */
#ifndef CX_FORMATS_CONFIG_H
#define CX_FORMATS_CONFIG_H

#include "core/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct cx_config cx_config;

typedef enum cx_node_kind { CX_SCALAR, CX_LIST, CX_MAP } cx_node_kind;

/* Owned by its config. */
typedef struct cx_node {
    cx_node_kind kind;
    char *key;              /* as written, if the parent is a map; else NULL */
    char *text;             /* of a scalar */
    struct cx_node **items; /* of a list or map, in file order */
    size_t count;
    const char *origin; /* the file, or the option that set it */
    long line;          /* 0 for an option */
    cx_config *config;
} cx_node;

/* Reads a config. A matrix file in its place gives {model: {type: matrix, file: PATH}}. */
cx_status cx_config_load(const char *path, cx_config **out, cx_error *err);

/* Reads YAML text. `origin` names it in messages; its paths are relative to `directory`. */
cx_status cx_config_parse(const char *text, const char *origin, const char *directory,
                          cx_config **out, cx_error *err);

cx_status cx_config_copy(const cx_config *config, cx_config **out, cx_error *err);
void cx_config_free(cx_config *config);
const cx_node *cx_config_root(const cx_config *config);

/* Set a dotted key, such as model.beta or model.queues.0.capacity, to a YAML value or to plain
 * text. `origin` is the option, such as "--set". Such paths are relative to the working directory.
 * Nodes under the key become invalid. */
cx_status cx_config_set(cx_config *config, const char *key, const char *yaml, const char *origin,
                        cx_error *err);
cx_status cx_config_set_text(cx_config *config, const char *key, const char *text,
                             const char *origin, cx_error *err);
/* The same with a copy of a node, from any config, which keeps its origin and its directory. */
cx_status cx_config_set_node(cx_config *config, const char *key, const cx_node *value,
                             cx_error *err);
void cx_config_remove(cx_config *config, const char *key);

/* A node as YAML that reads back the same, with the paths that cx_node_path() resolved made
 * absolute. The caller frees it. */
cx_status cx_node_dump(const cx_node *node, char **out, cx_error *err);

/* The files that were read for this config so far, in order; a resumed run compares them. */
size_t cx_config_input_count(const cx_config *config);
const char *cx_config_input(const cx_config *config, size_t index);
cx_status cx_config_add_input(cx_config *config, const char *path, cx_error *err);

/* The value of a key, or NULL if it is absent or `map` is NULL or no map. */
const cx_node *cx_node_get(const cx_node *map, const char *key);
cx_status cx_node_require(const cx_node *map, const char *key, const cx_node **out, cx_error *err);

/* Fails unless `map` is a map with keys only from the NULL-ended list; suggests the nearest. */
cx_status cx_node_allow(const cx_node *map, const char *const *keys, cx_error *err);

/* Yields CX_BAD_INPUT with the message "file:line: key: ...". */
#define cx_node_fail(node, err, ...) (cx_node_set_error(node, err, __VA_ARGS__), CX_BAD_INPUT)
void cx_node_set_error(const cx_node *node, cx_error *err, const char *format, ...) CX_PRINTF(3);

/* Each of these leaves *out alone if `node` is NULL, so set the default first. */
cx_status cx_node_text(const cx_node *node, const char **out, cx_error *err);
cx_status cx_node_bool(const cx_node *node, bool *out, cx_error *err);
/* A finite number in [low, high]; fractions such as 1/3 too. */
cx_status cx_node_number(const cx_node *node, double low, double high, double *out, cx_error *err);
/* A whole number in [low, high]; 1e5 too. */
cx_status cx_node_count(const cx_node *node, uint64_t low, uint64_t high, uint64_t *out,
                        cx_error *err);
/* The index of a keyword in the NULL-ended list. */
cx_status cx_node_choice(const cx_node *node, const char *const *choices, int *out, cx_error *err);
/* The path of an input file, resolved and recorded as an input. The config owns it. */
cx_status cx_node_path(const cx_node *node, const char **out, cx_error *err);
/* The same for a file to be written, which is not recorded. */
cx_status cx_node_output_path(const cx_node *node, const char **out, cx_error *err);

/* Numbers in [low, high] from a list or a file, or one number repeated. If *count is 0 it is set
 * (to 1 for one number); otherwise exactly that many are required. `labels` may be NULL; given the
 * names of the *count items, a labelled file is matched by label. The caller frees *out. */
cx_status cx_node_vector(const cx_node *node, double low, double high, char *const *labels,
                         size_t *count, double **out, cx_error *err);

#endif
