/* The keys that the `matrix` and `events` models share. */
#ifndef CX_FORMATS_EXPLICIT_CONFIG_H
#define CX_FORMATS_EXPLICIT_CONFIG_H

#include "core/model.h"
#include "formats/config.h"
#include "markov/rule.h"

#define CX_EXPLICIT_KEYS "type", "file", "order", "rewards", "bound", "algorithm", "epsilon"

/* Reads the model's file as a chain, and as the rule that runs it if there is one. Whatever it has
 * set on failure is freed for it. */
typedef cx_status cx_explicit_reader(const cx_node *node, const char *path, cx_chain **chain,
                                     cx_rule **rule, cx_error *err);

/* Builds the model, or its bound, from the config's `model` map. */
cx_status cx_explicit_from_node(const cx_node *node, cx_explicit_reader *read, cx_model **out,
                                cx_error *err);

#endif
