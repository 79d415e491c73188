/* Everything here builds an upper bound on "levels": the ranks or blocks, counted from the top
 * for a lower bound. A row is held as its tails, the probabilities of going to a level or above,
 * and row i of the bound is the pointwise maximum of the chain's rows up to i. */
#include "markov/bound.h"

#include "core/memory.h"
#include "core/pcg.h"
#include "markov/classes.h"

#include <math.h>
#include <stdlib.h>

/* Probabilities are whole numbers of 10^-36, so tails that are equal as written compare equal. */
__extension__ typedef __int128 mass;
#define DECIMALS 1e15
#define FINE ((mass)1000000000000 * 1000000000)
#define ONE (FINE * (mass)DECIMALS)

const char *const cx_bound_algorithms[] = {"optimal", "imsub", "events", NULL};

typedef struct step {
    uint32_t level;
    mass tail;
} step;

/* By falling level and rising tail. */
typedef struct row {
    step *steps;
    size_t count, capacity;
} row;

typedef struct entry {
    uint32_t column;
    double value;
} entry;

typedef struct bounding {
    const cx_chain *chain;
    const cx_order *order;
    const cx_bound_options *options;
    uint32_t levels;
    row own, below, made;
    entry *entries; /* of the bound, level after level */
    size_t *level_start, entry_capacity;
} bounding;

static mass mass_of_double(double probability)
{
    double scaled = probability * DECIMALS, whole = floor(scaled);
    double rest = scaled - whole + fma(probability, DECIMALS, -scaled);
    return (mass)(int64_t)whole * FINE + (mass)(rest * 1e21);
}

static mass mass_of_entry(double probability)
{
    double whole = rint(probability * DECIMALS);
    if (whole / DECIMALS == probability)
        return (mass)(int64_t)whole * FINE;
    return CX_MAX(mass_of_double(probability), 1);
}

/* The second term takes back the first one's two roundings. */
static double double_of_mass(mass amount)
{
    double rough = (double)amount / 1e36;
    return rough + (double)(amount - mass_of_double(rough)) / 1e36;
}

static uint32_t mirrored(cx_direction side, uint32_t count, uint32_t place)
{
    return side == CX_UP ? place : count - 1 - place;
}

static uint32_t level_of(const bounding *b, uint32_t state)
{
    uint32_t rank = cx_order_rank(b->order, state);
    const uint32_t *block_of = b->options->block_of;
    return mirrored(b->options->side, b->levels, block_of ? block_of[rank] : rank);
}

static uint32_t state_of(const bounding *b, uint32_t level)
{
    uint32_t place = mirrored(b->options->side, b->levels, level);
    return b->options->block_of ? place : cx_order_state(b->order, place);
}

static int by_falling_level(const void *left, const void *right)
{
    const step *a = left, *b = right;
    return (a->level < b->level) - (a->level > b->level);
}

/* Appends the tails of a state's row, rescaled to end at exactly 1. */
static cx_status add_tails(bounding *b, uint32_t state, cx_error *err)
{
    const cx_chain *chain = b->chain;
    size_t first = chain->row_start[state], count = chain->row_start[state + 1] - first;
    CX_TRY(cx_reserve(&b->own.steps, &b->own.capacity, b->own.count + count, sizeof(step), err));
    step *steps = b->own.steps + b->own.count;
    b->own.count += count;
    mass total = 0, tail = 0;
    for (size_t k = 0; k < count; k++) {
        size_t at = first + (b->options->side == CX_UP ? count - 1 - k : k);
        steps[k] = (step){level_of(b, chain->column[at]), mass_of_entry(chain->value[at])};
        total += steps[k].tail;
    }
    if (b->order->rank)
        qsort(steps, count, sizeof *steps, by_falling_level);
    double excess = (double)(total - ONE) / (double)total;
    for (size_t k = 0; k < count; k++) {
        tail += steps[k].tail;
        steps[k].tail = k + 1 == count ? ONE : CX_MIN(tail - (mass)((double)tail * excess), ONE);
    }
    return CX_OK;
}

/* A walk down a row, or down several that are sorted together. */
typedef struct cursor {
    const step *next, *end;
    mass tail, before;
} cursor;

static int64_t next_level(const cursor *c)
{
    return c->next < c->end ? (int64_t)c->next->level : -1;
}

static void descend(cursor *c, int64_t level)
{
    c->before = c->tail;
    for (; next_level(c) == level; c->next++)
        c->tail = CX_MAX(c->tail, c->next->tail);
}

/* Whether a rise of the tail is no transition of either row, but only what two roundings of one
 * number differ by. */
static bool is_noise(const cursor *own, const cursor *below, mass from, mass to)
{
    if ((own->before == from && own->tail == to) || (below->before == from && below->tail == to))
        return false;
    return to - from <= CX_MIN(from, ONE - from) >> 50;
}

/* IMSUB's text: a transition up, and the step one level down, get a share of what is left. */
static void merge_rows(bounding *b, uint32_t from)
{
    cursor own = {b->own.steps, b->own.steps + b->own.count, 0, 0};
    cursor below = {b->below.steps, b->below.steps + b->below.count, 0, 0};
    double epsilon = b->options->epsilon;
    int64_t down = epsilon > 0 ? (int64_t)from - 1 : -1;
    b->made.count = 0;
    for (mass tail = 0; tail < ONE;) {
        int64_t level = CX_MAX(CX_MAX(next_level(&own), next_level(&below)), down);
        bool wanted = epsilon > 0 && (level == down || (level > from && level == next_level(&own)));
        down = level == down ? -1 : down;
        descend(&own, level);
        descend(&below, level);
        mass least = CX_MAX(own.tail, below.tail);
        if (least > tail && is_noise(&own, &below, tail, least))
            tail = b->made.steps[b->made.count - 1].tail = least;
        if (least <= tail && wanted)
            least = CX_MIN(tail + CX_MAX((mass)(epsilon * (double)(ONE - tail)), 1), ONE);
        if (least > tail)
            b->made.steps[b->made.count++] = (step){(uint32_t)level, tail = least};
    }
}

/* Makes the row of `level` from the tails gathered in b->own. */
static cx_status finish_level(bounding *b, uint32_t level, cx_error *err)
{
    if (b->options->block_of && b->own.count > 1)
        qsort(b->own.steps, b->own.count, sizeof(step), by_falling_level);
    size_t most = b->own.count + b->below.count + 1, next = b->level_start[level];
    CX_TRY(cx_reserve(&b->made.steps, &b->made.capacity, most, sizeof(step), err));
    CX_TRY(cx_reserve(&b->entries, &b->entry_capacity, next + most, sizeof(entry), err));
    merge_rows(b, level);
    const row made = b->made;
    for (size_t k = 0; k < made.count; k++) {
        mass amount = made.steps[k].tail - (k > 0 ? made.steps[k - 1].tail : 0);
        size_t at = next + (b->options->side == CX_UP ? made.count - 1 - k : k);
        b->entries[at] = (entry){state_of(b, made.steps[k].level), double_of_mass(amount)};
    }
    b->level_start[level + 1] = next + made.count;
    b->made = b->below;
    b->below = made;
    b->own.count = 0;
    return CX_OK;
}

static int by_column(const void *left, const void *right)
{
    const entry *a = left, *b = right;
    return (a->column > b->column) - (a->column < b->column);
}

static cx_status assemble(const bounding *b, cx_chain **out, cx_error *err)
{
    CX_TRY(cx_chain_new(b->levels, b->level_start[b->levels], false, out, err));
    cx_chain *bound = *out;
    bool renumbered = b->order->rank && !b->options->block_of;
    size_t next = 0;
    for (uint32_t state = 0; state < b->levels; state++) {
        uint32_t level =
            renumbered ? level_of(b, state) : mirrored(b->options->side, b->levels, state);
        entry *entries = b->entries + b->level_start[level];
        size_t count = b->level_start[level + 1] - b->level_start[level];
        if (renumbered)
            qsort(entries, count, sizeof *entries, by_column);
        bound->row_start[state] = next;
        for (size_t k = 0; k < count; k++, next++) {
            bound->column[next] = entries[k].column;
            bound->value[next] = entries[k].value;
        }
    }
    bound->rate = b->chain->rate;
    return CX_OK;
}

static cx_status fill_levels(bounding *b, cx_error *err)
{
    uint32_t size = b->chain->size, level = 0;
    for (uint32_t place = 0; place < size; place++) {
        uint32_t state = cx_order_state(b->order, mirrored(b->options->side, size, place));
        if (level_of(b, state) > level)
            CX_TRY(finish_level(b, level++, err));
        CX_TRY(add_tails(b, state, err));
    }
    return finish_level(b, level, err);
}

cx_status cx_bound_require_total(const cx_order *order, cx_error *err)
{
    if (cx_order_is_total(order))
        return CX_OK;
    return cx_fail(err, CX_BAD_INPUT, "a bound needs a total order, and this one is partial");
}

cx_status cx_chain_bound(const cx_chain *chain, const cx_order *order,
                         const cx_bound_options *options, cx_chain **out, cx_error *err)
{
    CX_TRY(cx_bound_require_total(order, err));
    bounding b = {.chain = chain, .order = order, .options = options};
    b.levels = options->block_of ? options->block_of[chain->size - 1] + 1 : chain->size;
    b.level_start = cx_alloc((size_t)b.levels + 1, sizeof *b.level_start, err);
    cx_status status = b.level_start ? fill_levels(&b, err) : CX_NO_MEMORY;
    if (status == CX_OK)
        status = assemble(&b, out, err);
    free(b.own.steps);
    free(b.below.steps);
    free(b.made.steps);
    free(b.entries);
    free(b.level_start);
    return status;
}

static void bound_maps(cx_rule *rule, const cx_order *order, cx_direction side)
{
    for (uint32_t event = 0; event < rule->events; event++) {
        uint32_t *map = cx_rule_map(rule, event), reached = 0;
        for (uint32_t level = 0; level < rule->size; level++) {
            uint32_t *target = map + cx_order_state(order, mirrored(side, rule->size, level));
            reached = CX_MAX(reached, mirrored(side, rule->size, cx_order_rank(order, *target)));
            *target = cx_order_state(order, mirrored(side, rule->size, reached));
        }
    }
}

cx_status cx_events_bound(const cx_chain *chain, const cx_order *order, cx_direction side,
                          cx_rule **rule, cx_chain **out, cx_error *err)
{
    CX_TRY(cx_bound_require_total(order, err));
    if (!*rule)
        CX_TRY(cx_rule_greedy(chain, rule, err));
    bound_maps(*rule, order, side);
    return cx_rule_chain(*rule, out, err);
}

cx_status cx_bound_warn_if_reducible(const cx_chain *chain, const cx_chain *bound,
                                     cx_bound_algorithm algorithm, cx_error *err)
{
    cx_classes of_chain, of_bound;
    CX_TRY(cx_classes_find(bound, &of_bound, err));
    free(of_bound.class_of);
    if (of_bound.count == 1 && of_bound.transient == 0)
        return CX_OK;
    CX_TRY(cx_classes_find(chain, &of_chain, err));
    free(of_chain.class_of);
    const char *advice = of_chain.count > 1 || of_chain.transient > 0 ? ", as the chain is"
                         : algorithm == CX_BOUND_IMSUB
                             ? ", since some state has no step back towards the other end"
                             : ", and so may be loose; the algorithm `imsub` avoids that if it can";
    cx_warn(err, "the bound is reducible (closed classes: %u, transient states: %u of %u)%s",
            of_bound.count, of_bound.transient, bound->size, advice);
    return CX_OK;
}
