#include "models/ising/ising.h"

#include "core/memory.h"
#include "formats/model_config.h"
#include "formats/sites_config.h"

#include <stdlib.h>

static cx_status read_spins(const cx_node *node, int8_t spins[2], cx_error *err)
{
    double values[2] = {-1, 1};
    if (node && (node->kind != CX_LIST || node->count != 2))
        return cx_node_fail(node, err, "expected the two values of a spin: [-1, 1] or [0, 1]");
    for (size_t k = 0; node && k < 2; k++) {
        CX_TRY(cx_node_number(node->items[k], -INT8_MAX, INT8_MAX, &values[k], err));
        if (values[k] != floor(values[k]))
            return cx_node_fail(node->items[k], err, "a spin is a whole number, not %g", values[k]);
    }
    if (values[0] == values[1])
        return cx_node_fail(node, err, "the two values of a spin must differ");
    spins[0] = (int8_t)CX_MIN(values[0], values[1]);
    spins[1] = (int8_t)CX_MAX(values[0], values[1]);
    return CX_OK;
}

static cx_status read_coupling(const cx_node *node, double *coupling, cx_error *err)
{
    cx_status status = cx_node_number(node, -INFINITY, INFINITY, coupling, err);
    if (status != CX_OK)
        cx_error_append(err,
                        ". For a coupling on each edge, give them as the weights of a 'graph'");
    return status;
}

static cx_status read_parameters(const cx_node *node, cx_ising_parameters *given, cx_error *err)
{
    static const char *const keys[] = {"type",  CX_SITES_KEYS, "beta",   "coupling",
                                       "field", "spins",       "pinned", NULL};
    const cx_node *beta = NULL;
    CX_TRY(cx_node_allow(node, keys, err));
    CX_TRY(cx_sites_from_config(node, true, &given->sites, err));
    CX_TRY(cx_node_require(node, "beta", &beta, err));
    CX_TRY(cx_node_number(beta, -INFINITY, INFINITY, &given->beta, err));
    if (given->beta < 0)
        return cx_node_fail(beta, err,
                            "%s is negative; for an antiferromagnet, make 'coupling' negative",
                            beta->text);
    CX_TRY(read_coupling(cx_node_get(node, "coupling"), &given->coupling, err));
    CX_TRY(read_spins(cx_node_get(node, "spins"), given->spins, err));
    CX_TRY(cx_site_numbers_from_config(cx_node_get(node, "field"), -INFINITY, &given->sites,
                                       &given->field, &given->fields, err));
    if (!cx_ising_in_range(given))
        return cx_node_fail(beta, err, "the energy, or beta times it, can exceed %g",
                            CX_LARGEST_LOG_ODDS);
    cx_site_values values = {given->spins[0], given->spins[1], given->spins[1] - given->spins[0]};
    return cx_pins_from_config(node, values, &given->sites, err);
}

cx_status cx_load_ising(const cx_node *node, cx_model **out, cx_error *err)
{
    cx_ising_parameters given = {.coupling = 1};
    cx_status status = read_parameters(node, &given, err);
    if (status != CX_OK) {
        cx_sites_release(&given.sites);
        free(given.fields);
        return status;
    }
    return cx_ising_new(&given, out, err);
}
