#include "models/birth_death/birth_death.h"

#include "core/memory.h"
#include "formats/model_config.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The size - 1 moves in one direction. Of one number for each state, that of the state which has
 * nowhere to go is left out: the first if `down`, else the last. */
static cx_status read_moves(const cx_node *node, size_t size, bool down, bool rates, double **out,
                            cx_error *err)
{
    size_t count = 0;
    double most = rates ? INFINITY : 1;
    CX_TRY(cx_node_vector(node, 0, most, NULL, &count, out, err));
    if (count == 1 && node->kind != CX_LIST && size > 2) {
        free(*out);
        *out = NULL;
        count = size - 1;
        return cx_node_vector(node, 0, most, NULL, &count, out, err);
    }
    if (count != size && count != size - 1)
        return cx_node_fail(node, err,
                            "%zu numbers are given; with size %zu there must be one, %zu (one for "
                            "each state) or %zu (one for each pair of neighbours)",
                            count, size, size, size - 1);
    if (down && count == size)
        memmove(*out, *out + 1, (size - 1) * sizeof **out);
    return CX_OK;
}

cx_status cx_load_birth_death(const cx_node *node, cx_model **out, cx_error *err)
{
    static const char *const keys[] = {"type", "size", "up", "down", "time", NULL};
    static const char *const times[] = {"discrete", "continuous", NULL};
    const cx_node *states, *up, *down;
    uint64_t size = 0;
    int rates = 0;
    CX_TRY(cx_node_allow(node, keys, err));
    CX_TRY(cx_node_require(node, "size", &states, err));
    CX_TRY(cx_node_require(node, "up", &up, err));
    CX_TRY(cx_node_require(node, "down", &down, err));
    CX_TRY(cx_node_count(states, 1, CX_BIRTH_DEATH_MOST_STATES, &size, err));
    CX_TRY(cx_node_choice(cx_node_get(node, "time"), times, &rates, err));

    double *ups = NULL, *downs = NULL;
    cx_status status = read_moves(up, size, false, rates, &ups, err);
    if (status == CX_OK)
        status = read_moves(down, size, true, rates, &downs, err);
    if (status == CX_OK) {
        status = cx_birth_death_new((uint32_t)size, ups, downs, rates, out, err);
        if (status == CX_BAD_INPUT) {
            cx_error cause = *err;
            cx_node_set_error(node, err, "%s", cause.message);
        }
    }
    free(ups);
    free(downs);
    return status;
}
