/* Disjoint sets as a forest of parents. The root of a set is its least member. */
#ifndef CX_MODELS_FOREST_H
#define CX_MODELS_FOREST_H

#include <stdbool.h>
#include <stdint.h>

static inline void cx_forest_reset(uint32_t *parent, uint32_t count)
{
    for (uint32_t node = 0; node < count; node++)
        parent[node] = node;
}

/* Halves the path that it walks. */
static inline uint32_t cx_forest_root(uint32_t *parent, uint32_t node)
{
    /* Most paths are this short, and two steps taken blindly cost less than a wrong guess. */
    node = parent[node] = parent[parent[node]];
    while (parent[node] != node)
        node = parent[node] = parent[parent[node]];
    return node;
}

/* Returns whether the two were apart. */
static inline bool cx_forest_join(uint32_t *parent, uint32_t a, uint32_t b)
{
    a = cx_forest_root(parent, a);
    b = cx_forest_root(parent, b);
    parent[a > b ? a : b] = a > b ? b : a;
    return a != b;
}

/* Points each node straight at its root. One pass does it, since parents come first. */
static inline void cx_forest_flatten(uint32_t *parent, uint32_t count)
{
    for (uint32_t node = 0; node < count; node++)
        parent[node] = parent[parent[node]];
}

#endif
