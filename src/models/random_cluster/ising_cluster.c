/* The Ising model is the Potts model with two colours and p = 1 - exp(-2 J). A field is a coupling
 * to one more spin, the frame, which is held fixed; so all fields must have one sign. */
#include "models/random_cluster/ising_cluster.h"

#include "models/random_cluster/cluster_coupling.h"

#include <math.h>

static cx_status require_ferromagnet(const cx_ising_form *form, cx_error *err)
{
    for (size_t e = 0; e < form->graph->edge_count; e++) {
        const cx_edge *edge = &form->graph->edges[e];
        if (edge->weight < 0)
            return cx_fail(err, CX_UNSUPPORTED,
                           "clusters need a ferromagnet, but the coupling between sites %u and %u "
                           "is negative",
                           form->site[edge->u], form->site[edge->v]);
    }
    return CX_OK;
}

static cx_status fields_to_bonds(cx_ising_form *form, uint32_t *frame_colour, cx_error *err)
{
    cx_ising_pulls pulls = cx_ising_form_pulls(form);
    if (pulls.size[0] > 0 && pulls.size[1] > 0) {
        const char *advice = cx_ising_rounding_advice(pulls);
        return cx_fail(err, CX_UNSUPPORTED,
                       "clusters need fields of one sign, but the field, boundary and pins "
                       "together pull site %u up and site %u down%s%s",
                       pulls.site[1], pulls.site[0], advice ? "; " : "", advice ? advice : "");
    }
    for (uint32_t node = 0; node < form->graph->nodes; node++) {
        double size = fabs(form->field[node]);
        form->field[node] = size > CX_NEGLIGIBLE_FIELD ? size : 0;
    }
    *frame_colour = pulls.size[1] > 0;
    return CX_OK;
}

cx_status cx_ising_cluster_coupling(const cx_ising *ising, cx_coupling **out, cx_error *err)
{
    const int8_t *spins = ising->given.spins;
    cx_palette palette = {spins[0], spins[1] - spins[0], .pins = ising->given.sites.pins};
    cx_ising_form form;
    cx_status status = cx_ising_form_init(ising, &form, err);
    if (status == CX_OK)
        status = require_ferromagnet(&form, err);
    if (status == CX_OK)
        status = fields_to_bonds(&form, &palette.frame_colour, err);
    if (status == CX_OK)
        status = cx_cluster_coupling_new(
            &ising->model, &(cx_bond_law){form.graph, form.field, .beta = 2, .q = 2}, &palette,
            "no coupling is negative and no two fields are opposed", out, err);
    cx_ising_form_release(&form);
    return status;
}
