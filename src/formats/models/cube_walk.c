#include "models/cube_walk/cube_walk.h"

#include "formats/model_config.h"

#include <stdlib.h>

/* One of the two may be a single number beside the other's list or file. */
static cx_status read_both(const cx_node *up, const cx_node *down, size_t *dimension, double **ups,
                           double **downs, cx_error *err)
{
    size_t given = *dimension;
    CX_TRY(cx_node_vector(up, 0, 1, NULL, dimension, ups, err));
    if (given > 0 || *dimension > 1 || up->kind == CX_LIST)
        return cx_node_vector(down, 0, 1, NULL, dimension, downs, err);
    *dimension = 0;
    free(*ups);
    *ups = NULL;
    CX_TRY(cx_node_vector(down, 0, 1, NULL, dimension, downs, err));
    if (*dimension == 1 && down->kind != CX_LIST)
        return cx_node_fail(up, err, "with one number for up and one for down, give `dimension`");
    return cx_node_vector(up, 0, 1, NULL, dimension, ups, err);
}

cx_status cx_load_cube_walk(const cx_node *node, cx_model **out, cx_error *err)
{
    static const char *const keys[] = {"type", "up", "down", "dimension", NULL};
    const cx_node *up, *down;
    uint64_t given = 0;
    CX_TRY(cx_node_allow(node, keys, err));
    CX_TRY(cx_node_require(node, "up", &up, err));
    CX_TRY(cx_node_require(node, "down", &down, err));
    CX_TRY(cx_node_count(cx_node_get(node, "dimension"), 1, CX_CUBE_MOST_DIMENSIONS, &given, err));

    size_t dimension = given;
    double *ups = NULL, *downs = NULL;
    cx_status status = read_both(up, down, &dimension, &ups, &downs, err);
    if (status == CX_OK && dimension > CX_CUBE_MOST_DIMENSIONS)
        status = cx_node_fail(up, err, "%zu coordinates are more than %d", dimension,
                              CX_CUBE_MOST_DIMENSIONS);
    if (status == CX_OK &&
        (status = cx_cube_new(ups, downs, dimension, out, err)) == CX_BAD_INPUT) {
        cx_error cause = *err;
        cx_node_set_error(node, err, "%s", cause.message);
    }
    free(ups);
    free(downs);
    return status;
}
