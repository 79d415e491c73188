/* Branch and bound, in integers. Each state has a set of entries left to it, kept consistent along
 * the covers.
 *
 * The bound is the sum of each state's least cost. Before it is read, cost is moved across covers
 * in a way that makes no monotone map dearer (the max-product update of Globerson and Jaakkola),
 * which raises the bound towards that of the linear relaxation. */
#include "markov/realize/maps.h"

#include "core/memory.h"
#include "markov/bits.h"

#include <stdlib.h>
#include <string.h>

enum { ROOT_SWEEPS = 12, NODE_SWEEPS = 2 };

/* One side of a cover. Links 2k and 2k + 1 are each other's far side. */
typedef struct link {
    uint32_t state;
    uint64_t *partners; /* for each entry of the state, the far entries that it allows */
    int64_t *received;  /* the cost that the cover has handed to each entry */
} link;

struct cx_maps {
    const cx_chain *chain;
    size_t link_count, slots;
    link *links;
    uint64_t *partners;
    int64_t *received;
    uint64_t *domains; /* a set of entries for each state, at each depth */
    int64_t *belief;   /* an entry's cost and all that it has received */
    uint32_t *found, found_count;

    const int64_t *cost;
    int64_t bound;
    double work, limit;
};

static size_t row_length(const cx_chain *chain, uint32_t state)
{
    return chain->row_start[state + 1] - chain->row_start[state];
}

static void link_cover(cx_maps *maps, const cx_order *order, cx_pair pair, link *links)
{
    const cx_chain *chain = maps->chain;
    for (int side = 0; side < 2; side++) {
        uint32_t state = side ? pair.high : pair.low;
        links[side] = (link){state, maps->partners + maps->slots, maps->received + maps->slots};
        maps->slots += row_length(chain, state);
    }
    const uint32_t *low = chain->column + chain->row_start[pair.low];
    const uint32_t *high = chain->column + chain->row_start[pair.high];
    for (size_t a = 0; a < row_length(chain, pair.low); a++) {
        for (size_t b = 0; b < row_length(chain, pair.high); b++) {
            if (cx_order_leq(order, low[a], high[b])) {
                cx_bits_add(&links[0].partners[a], b);
                cx_bits_add(&links[1].partners[b], a);
            }
        }
    }
}

cx_status cx_maps_new(const cx_question *question, cx_maps **out, cx_error *err)
{
    const cx_chain *chain = question->chain;
    size_t slots = 0, size = chain->size;
    for (size_t k = 0; k < question->cover_count; k++)
        slots += row_length(chain, question->covers[k].low) +
                 row_length(chain, question->covers[k].high);
    cx_maps *maps = cx_alloc(1, sizeof *maps, err);
    if (!maps)
        return CX_NO_MEMORY;
    maps->chain = chain;
    maps->link_count = 2 * question->cover_count;
    maps->links = cx_alloc(maps->link_count, sizeof(link), err);
    maps->partners = cx_alloc(slots, sizeof(uint64_t), err);
    maps->received = cx_alloc(slots, sizeof(int64_t), err);
    maps->domains = cx_alloc((size + 1) * size, sizeof(uint64_t), err);
    maps->belief = cx_alloc(cx_chain_entries(chain), sizeof(int64_t), err);
    maps->found = cx_alloc(CX_MAPS_AT_ONCE * size, sizeof(uint32_t), err);
    if (!maps->links || !maps->partners || !maps->received || !maps->domains || !maps->belief ||
        !maps->found) {
        cx_maps_free(maps);
        return CX_NO_MEMORY;
    }
    for (size_t k = 0; k < question->cover_count; k++)
        link_cover(maps, question->order, question->covers[k], &maps->links[2 * k]);
    *out = maps;
    return CX_OK;
}

void cx_maps_free(cx_maps *maps)
{
    if (!maps)
        return;
    free(maps->links);
    free(maps->partners);
    free(maps->received);
    free(maps->domains);
    free(maps->belief);
    free(maps->found);
    free(maps);
}

/* Removes the entries that have no partner across some cover. False if a state has none left. */
static bool propagate(cx_maps *maps, uint64_t *domain)
{
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t k = 0; k < maps->link_count; k++) {
            const link *near = &maps->links[k];
            uint64_t allowed = 0, *far = &domain[maps->links[k ^ 1].state];
            for (uint64_t rest = domain[near->state]; rest; rest &= rest - 1)
                allowed |= near->partners[__builtin_ctzll(rest)];
            changed |= (*far & ~allowed) != 0;
            *far &= allowed;
            if (!*far)
                return false;
        }
        maps->work += 4 * (double)maps->link_count + (double)maps->slots / 4;
    }
    return true;
}

static int least_entry(const int64_t *values, uint64_t among)
{
    int best = __builtin_ctzll(among);
    for (among &= among - 1; among; among &= among - 1)
        best = values[__builtin_ctzll(among)] < values[best] ? __builtin_ctzll(among) : best;
    return best;
}

static int64_t *beliefs_of(const cx_maps *maps, uint32_t state)
{
    return maps->belief + maps->chain->row_start[state];
}

/* Gives each entry at either end half of the least that the two ends cost with it. So for every
 * allowed pair of entries, what they have received from this cover sums to at most 0. */
static void share_across(cx_maps *maps, link *sides, const uint64_t *domain)
{
    int64_t without[2][CX_MAPS_LONGEST_ROW];
    size_t steps = 0;
    for (int side = 0; side < 2; side++) {
        const int64_t *belief = beliefs_of(maps, sides[side].state);
        for (cx_walk a = cx_walk_of(&domain[sides[side].state], 1); cx_walk_next(&a);)
            without[side][a.member] = belief[a.member] - sides[side].received[a.member];
    }
    for (int side = 0; side < 2; side++) {
        int64_t *belief = beliefs_of(maps, sides[side].state);
        const int64_t *own = without[side], *far = without[!side];
        for (cx_walk a = cx_walk_of(&domain[sides[side].state], 1); cx_walk_next(&a);) {
            uint64_t partners = sides[side].partners[a.member] & domain[sides[!side].state];
            belief[a.member] = (own[a.member] + far[least_entry(far, partners)]) >> 1;
            sides[side].received[a.member] = belief[a.member] - own[a.member];
            steps += 4 + (size_t)__builtin_popcountll(partners);
        }
    }
    maps->work += 2 * (double)steps;
}

/* Removes the entries that cannot be in a map below the bound. False if there is no such map. It
 * needs a sweep over the domains as they are, since a sibling may have left its costs in others. */
static bool prune(cx_maps *maps, uint64_t *domain)
{
    uint32_t size = maps->chain->size;
    int64_t slack = maps->bound;
    for (uint32_t state = 0; state < size; state++)
        slack -= beliefs_of(maps, state)[least_entry(beliefs_of(maps, state), domain[state])];
    if (slack <= 0)
        return false;
    for (uint32_t state = 0; state < size; state++) {
        const int64_t *belief = beliefs_of(maps, state);
        int64_t least = belief[least_entry(belief, domain[state])];
        for (cx_walk a = cx_walk_of(&domain[state], 1); cx_walk_next(&a);)
            if (belief[a.member] - least >= slack)
                cx_bits_remove(&domain[state], a.member);
    }
    return propagate(maps, domain);
}

static bool narrow(cx_maps *maps, uint64_t *domain, int sweeps)
{
    bool alive = propagate(maps, domain);
    for (int sweep = 0; sweep < sweeps && alive; sweep++) {
        for (size_t k = 0; k < maps->link_count; k += 2)
            share_across(maps, &maps->links[sweep % 2 ? maps->link_count - 2 - k : k], domain);
        alive = prune(maps, domain);
    }
    return alive;
}

static void offer_map(cx_maps *maps, const uint64_t *domain)
{
    const cx_chain *chain = maps->chain;
    uint32_t *map = maps->found + (size_t)maps->found_count * chain->size;
    int64_t cost = 0;
    for (uint32_t state = 0; state < chain->size; state++) {
        map[state] = (uint32_t)chain->row_start[state] + (uint32_t)__builtin_ctzll(domain[state]);
        cost += maps->cost[map[state]];
    }
    if (cost >= maps->bound)
        return;
    /* Any map below the bound serves, so better ones get only as long again. */
    if (maps->found_count++ == 0)
        maps->limit = CX_MIN(maps->limit, 2 * maps->work);
    maps->bound = cost;
}

/* The open state with the fewest entries, or CX_NO_STATE. */
static uint32_t choose_state(const cx_maps *maps, const uint64_t *domain)
{
    uint32_t chosen = CX_NO_STATE;
    int fewest = CX_MAPS_LONGEST_ROW + 1;
    for (uint32_t state = 0; state < maps->chain->size; state++) {
        int entries = __builtin_popcountll(domain[state]);
        if (entries > 1 && entries < fewest) {
            fewest = entries;
            chosen = state;
        }
    }
    return chosen;
}

uint32_t cx_maps_search(cx_maps *maps, const int64_t *cost, int64_t bound, double *budget)
{
    const cx_chain *chain = maps->chain;
    maps->cost = cost;
    maps->bound = bound;
    maps->found_count = 0;
    maps->work = 0;
    maps->limit = *budget;
    memcpy(maps->belief, cost, cx_chain_entries(chain) * sizeof *cost);
    memset(maps->received, 0, maps->slots * sizeof(int64_t));
    for (uint32_t state = 0; state < chain->size; state++)
        maps->domains[state] = UINT64_MAX >> (64 - row_length(chain, state));

    /* A level that is returned to has lost the entry that its child was given. */
    int sweeps = ROOT_SWEEPS;
    for (size_t levels = 1; levels > 0 && maps->work < maps->limit; sweeps = NODE_SWEEPS) {
        uint64_t *domain = maps->domains + (levels - 1) * chain->size;
        bool alive = narrow(maps, domain, sweeps);
        uint32_t state = alive ? choose_state(maps, domain) : CX_NO_STATE;
        if (state == CX_NO_STATE) {
            if (alive)
                offer_map(maps, domain);
            levels = maps->found_count == CX_MAPS_AT_ONCE ? 0 : levels - 1;
            continue;
        }
        uint64_t *child = memcpy(domain + chain->size, domain, chain->size * sizeof *domain);
        child[state] = UINT64_C(1) << least_entry(beliefs_of(maps, state), domain[state]);
        domain[state] &= ~child[state];
        levels++;
    }
    *budget -= maps->work;
    return maps->found_count;
}

const uint32_t *cx_maps_found(const cx_maps *maps, uint32_t which)
{
    return maps->found + (size_t)which * maps->chain->size;
}
