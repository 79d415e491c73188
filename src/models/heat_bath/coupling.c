/* Which sweeper serves a law, whether it is monotone, and whether its bounds are likely to meet. */
#include "core/memory.h"
#include "models/heat_bath/heat_bath.h"
#include "models/heat_bath/lanes.h"
#include "models/heat_bath/system.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The trial for stuck bounds: its rough nanoseconds, and the sweeps that it needs to judge. */
#define TRIAL_COST 5e7
enum { FEWEST_TRIAL_SWEEPS = 32, MOST_TRIAL_SWEEPS = 1 << 16 };

/* Bounds are stuck if this share of the open sites is still open after four times the sweeps. */
#define STUCK_SHARE 0.96

/* Sets *turned to whether the order of some sites must be turned over to make the law monotone. */
static cx_status check_monotone(const cx_spin_law *law, bool *turned, cx_error *err)
{
    const cx_sites *sites = law->sites;
    bool bipartite = !sites->graph;
    for (int axis = 0; bipartite && axis < sites->lattice.dimensions; axis++)
        bipartite = !cx_lattice_wraps(&sites->lattice, axis) || sites->lattice.sides[axis] % 2 == 0;
    *turned = law->slope < 0;
    if (bipartite || (!sites->graph && law->slope >= 0))
        return CX_OK;

    cx_spin_system system;
    cx_status status = cx_spin_system_init(law, &system, err);
    uint8_t *nodes = status == CX_OK ? cx_alloc(system.nodes, 1, err) : NULL;
    if (status == CX_OK)
        status = nodes ? cx_spin_system_balance(&system, nodes, err) : CX_NO_MEMORY;
    if (status == CX_OK)
        *turned = memchr(nodes, 1, system.nodes) != NULL;
    free(nodes);
    cx_spin_system_release(&system);
    return status;
}

typedef struct trial {
    cx_coupling *coupling;
    cx_lanes *lanes;
    size_t width;
    int8_t *lower, *upper;
} trial;

/* The mean share of sites whose bounds differ; 0 if they have met in any lane. */
static double open_share(const trial *t)
{
    t->coupling->ops->bounds(t->lanes, t->lower, t->upper);
    size_t total = 0, count = t->coupling->grain * t->width;
    for (size_t first = 0; first < count; first += t->width) {
        size_t before = total;
        for (size_t site = first; site < first + t->width; site++)
            total += t->lower[site] != t->upper[site];
        if (total == before)
            return 0;
    }
    return (double)total / (double)count;
}

static cx_status run_trial(const trial *t, const char *remedy, cx_error *err)
{
    cx_coupling *coupling = t->coupling;
    uint64_t replicas[CX_SWEEP_LANES], done = 0;
    for (uint64_t lane = 0; lane < coupling->grain; lane++)
        replicas[lane] = lane;
    coupling->ops->reset(t->lanes, &(cx_source){.key = cx_key_of_pilot()}, 1);
    coupling->ops->admit(t->lanes, replicas, coupling->grain, MOST_TRIAL_SWEEPS);
    double sweep_cost = coupling->step_cost * (double)coupling->grain, open[3] = {1, 1, 1};
    for (uint64_t next = 8; next <= MOST_TRIAL_SWEEPS && open[0] > 0; next *= 2) {
        if (next > FEWEST_TRIAL_SWEEPS && (double)next * sweep_cost > TRIAL_COST)
            break;
        CX_TRY(coupling->ops->advance(t->lanes, MOST_TRIAL_SWEEPS - done, MOST_TRIAL_SWEEPS - next,
                                      err));
        done = next;
        memmove(open + 1, open, 2 * sizeof *open);
        open[0] = open_share(t);
    }
    coupling->stuck = open[0] > STUCK_SHARE * open[2];
    if (coupling->stuck)
        cx_warn(err,
                "coalescence looks hopeless: after %" PRIu64 " trial sweeps the bounds still "
                "differ at %.3g%% of the sites, and have stopped closing. The interactions are too "
                "strong or too frustrated for the heat bath; %s",
                done, 100 * open[0], remedy);
    return CX_OK;
}

static cx_status warn_of_stuck_bounds(cx_coupling *coupling, size_t width, const char *remedy,
                                      cx_error *err)
{
    trial t = {coupling, NULL, width, cx_alloc(coupling->grain, width, err),
               cx_alloc(coupling->grain, width, err)};
    cx_status status = t.lower && t.upper
                           ? coupling->ops->lanes_new(coupling, coupling->grain, &t.lanes, err)
                           : CX_NO_MEMORY;
    if (status == CX_OK) {
        status = run_trial(&t, remedy, err);
        coupling->ops->lanes_free(t.lanes);
    }
    free(t.lower);
    free(t.upper);
    return status;
}

cx_status cx_heat_bath_coupling(const cx_spin_law *law, cx_method method, const char *remedy,
                                cx_coupling **out, cx_error *err)
{
    const char *reason = "bounding chains hold all states, whatever the interactions' signs";
    if (method == CX_METHOD_CFTP_MONOTONE) {
        bool turned = false;
        CX_TRY(check_monotone(law, &turned, err));
        reason = turned ? "no cycle is frustrated, so the heat bath is monotone once the order is "
                          "turned over on one part of the sites"
                        : "the couplings are non-negative, so the heat bath is monotone";
    } else if (method == CX_METHOD_CFTP_CLUSTER) {
        return cx_fail(err, CX_UNSUPPORTED, "clusters serve only Ising and Potts ferromagnets");
    } else if (method != CX_METHOD_CFTP_ENVELOPE) {
        return cx_fail(err, CX_UNSUPPORTED,
                       "this model's states are not listed, and it follows them only by bounds");
    }
    cx_isa isa;
    cx_sweeper *sweeper = NULL;
    cx_coupling *coupling = NULL;
    CX_TRY(cx_isa_choose(&isa, err));
    CX_TRY(cx_lattice_sweeper_suits(law->sites) ? cx_lattice_sweeper_new(law, isa, &sweeper, err)
                                                : cx_graph_sweeper_new(law, isa, &sweeper, err));
    CX_TRY(cx_sweeper_coupling(sweeper, law->sites->count, &coupling, err));
    snprintf(coupling->reason, sizeof coupling->reason, "%s", reason);
    cx_status status = remedy && err->listener
                           ? warn_of_stuck_bounds(coupling, law->sites->count, remedy, err)
                           : CX_OK;
    if (status == CX_OK)
        *out = coupling;
    else
        coupling->ops->free(coupling);
    return status;
}
