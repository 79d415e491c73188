/* When a bond's turn comes, the bonds behind it are new and those ahead are old. So a pass
 * backwards notes, at each cut, which ports the old bonds ahead join, and the sweep carries along
 * which ports the new bonds behind join. A search then never leaves its stretch, however far the
 * clusters reach, and gives the answer that a search of the whole graph would. */
#include "models/random_cluster/sweep.h"

#include "core/memory.h"
#include "models/random_cluster/quotient.h"

#include <stdlib.h>

/* A partition of a cut's ports gives, for each port, the first that it is joined to. */
struct cx_bond_sweeper {
    const cx_bonds *bonds;
    uint32_t *joined_ahead;  /* a partition at each cut, beside bonds->ports */
    uint32_t *joined_behind; /* the partition at the cut that the sweep has reached */
    uint32_t *chosen;        /* a list of some bonds of a stretch */
    cx_quotient graph;
};

cx_status cx_bond_sweeper_new(const cx_bonds *bonds, cx_bond_sweeper **out, cx_error *err)
{
    cx_bond_sweeper *sweeper = cx_alloc(1, sizeof *sweeper, err);
    if (!sweeper)
        return CX_NO_MEMORY;
    size_t nodes = (size_t)bonds->most_nodes + 1, count = (size_t)bonds->most_bonds + 1;
    cx_quotient *graph = &sweeper->graph;
    sweeper->bonds = bonds;
    sweeper->joined_ahead = cx_alloc(bonds->port_count + 5 * nodes + count, sizeof(uint32_t), err);
    graph->links = cx_alloc(nodes + 2 * count, sizeof *graph->links, err);
    if (!sweeper->joined_ahead || !graph->links) {
        cx_bond_sweeper_free(sweeper);
        return CX_NO_MEMORY;
    }
    sweeper->joined_behind = sweeper->joined_ahead + bonds->port_count;
    graph->parent = sweeper->joined_behind + nodes;
    graph->mark = graph->parent + nodes;
    graph->queues[0] = graph->mark + nodes;
    graph->queues[1] = graph->queues[0] + nodes;
    sweeper->chosen = graph->queues[1] + nodes;
    *out = sweeper;
    return CX_OK;
}

void cx_bond_sweeper_free(cx_bond_sweeper *sweeper)
{
    if (!sweeper)
        return;
    free(sweeper->joined_ahead);
    free(sweeper->graph.links);
    free(sweeper);
}

/* Starts the forest of a stretch, in which only the ports behind it are joined, if any are. */
static void plant(cx_bond_sweeper *sweeper, const cx_stretch *stretch, const uint32_t *behind)
{
    uint32_t *parent = sweeper->graph.parent;
    cx_forest_reset(parent, stretch->nodes);
    for (uint32_t port = 0, count = behind ? stretch->behind : 0; port < count; port++)
        parent[port] = behind[port];
}

static void join_ahead(cx_bond_sweeper *sweeper, const cx_stretch *stretch)
{
    const uint32_t *ports = sweeper->bonds->ports + stretch->first_port;
    const uint32_t *joined = sweeper->joined_ahead + stretch->first_port;
    for (uint32_t port = 0, count = stretch->ahead; port < count; port++)
        cx_forest_join(sweeper->graph.parent, ports[port], ports[joined[port]]);
}

/* Joins the ends of the open bonds; if `fate` is given, only of those sure to stay open. They are
 * listed first, since a branch on each would be guessed wrong half the time. */
static void join_open(cx_bond_sweeper *sweeper, const cx_stretch *stretch, const uint8_t *open,
                      const uint8_t *fate)
{
    uint32_t *chosen = sweeper->chosen, count = 0;
    for (uint32_t bond = stretch->first, end = bond + stretch->count; bond < end; bond++) {
        chosen[count] = bond;
        count += open[bond] & (!fate || fate[bond] == CX_BOND_OPENS);
    }
    const cx_ends *local = sweeper->bonds->local;
    for (uint32_t k = 0; k < count; k++)
        cx_forest_join(sweeper->graph.parent, local[chosen[k]].u, local[chosen[k]].v);
}

static void look_ahead(cx_bond_sweeper *sweeper, const uint8_t *open)
{
    const cx_bonds *bonds = sweeper->bonds;
    uint32_t *parent = sweeper->graph.parent;
    for (size_t k = bonds->stretch_count; k-- > 1;) {
        const cx_stretch *stretch = &bonds->stretches[k];
        plant(sweeper, stretch, NULL);
        join_ahead(sweeper, stretch);
        join_open(sweeper, stretch, open, NULL);
        cx_forest_flatten(parent, stretch->behind);
        uint32_t *joined = sweeper->joined_ahead + bonds->stretches[k - 1].first_port;
        for (uint32_t port = 0, count = stretch->behind; port < count; port++)
            joined[port] = parent[port];
    }
}

/* Moves `joined_behind` past a stretch that has been updated. */
static void carry_on(cx_bond_sweeper *sweeper, const cx_stretch *stretch, const uint8_t *open)
{
    uint32_t *parent = sweeper->graph.parent, *first_port = sweeper->graph.mark;
    const uint32_t *ports = sweeper->bonds->ports + stretch->first_port;
    plant(sweeper, stretch, sweeper->joined_behind);
    join_open(sweeper, stretch, open, NULL);
    cx_forest_flatten(parent, stretch->nodes);
    for (uint32_t port = stretch->ahead; port-- > 0;)
        first_port[parent[ports[port]]] = port;
    for (uint32_t port = 0, count = stretch->ahead; port < count; port++)
        sweeper->joined_behind[port] = first_port[parent[ports[port]]];
}

/* Hangs the open bonds that may close, and lists all bonds whose update has work to do. */
static uint32_t hang_bonds(cx_bond_sweeper *sweeper, const cx_stretch *stretch, const uint8_t *fate,
                           const uint8_t *open)
{
    cx_quotient *graph = &sweeper->graph;
    const cx_ends *local = sweeper->bonds->local + stretch->first;
    uint32_t *chosen = sweeper->chosen, count = 0, bonds = stretch->count;
    cx_forest_flatten(graph->parent, stretch->nodes);
    cx_quotient_begin(graph, stretch->nodes);
    for (uint32_t bond = 0; bond < bonds; bond++) {
        chosen[count] = bond;
        count += open[bond] & (fate[bond] != CX_BOND_OPENS);
    }
    for (uint32_t k = 0; k < count; k++) {
        cx_ends ends = local[chosen[k]];
        cx_quotient_hang(graph, chosen[k], graph->parent[ends.u], graph->parent[ends.v]);
    }
    count = 0;
    for (uint32_t bond = 0; bond < bonds; bond++) {
        chosen[count] = bond;
        count += fate[bond] != (open[bond] ? CX_BOND_OPENS : CX_BOND_CLOSES);
    }
    return count;
}

/* `fate` and `open` start at the stretch's first bond. */
static void update(cx_bond_sweeper *sweeper, const cx_stretch *stretch, const uint8_t *fate,
                   uint8_t *open)
{
    uint32_t count = hang_bonds(sweeper, stretch, fate, open);
    cx_quotient graph = sweeper->graph;
    const cx_ends *local = sweeper->bonds->local + stretch->first;
    const uint32_t *chosen = sweeper->chosen;
    for (uint32_t k = 0; k < count; k++) {
        uint32_t bond = chosen[k];
        if (open[bond])
            cx_quotient_drop(&graph, bond);
        open[bond] = 0;
        if (fate[bond] == CX_BOND_CLOSES)
            continue;
        uint32_t a = cx_forest_root(graph.parent, local[bond].u);
        uint32_t b = cx_forest_root(graph.parent, local[bond].v);
        if (a == b) {
            open[bond] = 1;
        } else if (fate[bond] == CX_BOND_OPENS || cx_quotient_joins(&graph, a, b)) {
            open[bond] = 1;
            cx_quotient_merge(&graph, a, b);
        }
    }
}

void cx_bond_sweep(cx_bond_sweeper *sweeper, const uint8_t *fate, uint8_t *open)
{
    look_ahead(sweeper, open);
    for (size_t k = 0; k < sweeper->bonds->stretch_count; k++) {
        const cx_stretch *stretch = &sweeper->bonds->stretches[k];
        plant(sweeper, stretch, sweeper->joined_behind);
        join_ahead(sweeper, stretch);
        join_open(sweeper, stretch, open, fate);
        update(sweeper, stretch, fate + stretch->first, open + stretch->first);
        if (stretch->ahead > 0)
            carry_on(sweeper, stretch, open);
    }
}
