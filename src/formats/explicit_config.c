#include "formats/explicit_config.h"

#include "core/memory.h"
#include "formats/order_file.h"
#include "markov/bound.h"
#include "markov/classes.h"
#include "markov/lazy.h"
#include "markov/state_name.h"
#include "models/explicit/both.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { UPPER = CX_UP, LOWER = CX_DOWN, BOTH, NONE };
static const char *const sides[] = {"upper", "lower", "both", "none", NULL};

typedef struct parts {
    cx_chain *chain;
    cx_rule *rule;
    cx_order *order;
} parts;

static void parts_free(const parts *p)
{
    cx_chain_free(p->chain);
    cx_rule_free(p->rule);
    cx_order_free(p->order);
}

static void drop_reward(cx_chain *chain, size_t index)
{
    free(chain->rewards[index].name);
    free(chain->rewards[index].values);
    chain->reward_count--;
    memmove(chain->rewards + index, chain->rewards + index + 1,
            (chain->reward_count - index) * sizeof *chain->rewards);
}

/* A reward of the config replaces one of that name that came with the file. */
static cx_status read_reward(const cx_node *node, const parts *p, bool bounded, cx_error *err)
{
    cx_chain *chain = p->chain;
    for (size_t k = chain->reward_count; k-- > 0;)
        if (strcmp(chain->rewards[k].name, node->key) == 0)
            drop_reward(chain, k);
    size_t count = chain->size;
    double *values;
    CX_TRY(cx_node_vector(node, -INFINITY, INFINITY, chain->labels, &count, &values, err));
    CX_TRY(cx_chain_add_reward(chain, node->key, values, err));
    cx_pair fall = cx_explicit_find_fall(p->order, values);
    if (bounded && fall.low != CX_NO_STATE)
        return cx_node_fail(node, err,
                            "a bound says nothing of a reward that is not increasing, and this one "
                            "falls from %g in state %s to %g in state %s. Without `bound`, the "
                            "chain itself is sampled",
                            values[fall.low], CX_STATE(chain->labels, fall.low), values[fall.high],
                            CX_STATE(chain->labels, fall.high));
    return CX_OK;
}

static cx_status read_rewards(const cx_node *node, const parts *p, bool bounded, cx_error *err)
{
    if (node && node->kind != CX_MAP)
        return cx_node_fail(node, err, "give a name and a file for each, as {cost: cost.txt}");
    for (size_t k = 0; node && k < node->count; k++)
        CX_TRY(read_reward(node->items[k], p, bounded, err));
    for (size_t k = p->chain->reward_count; bounded && k-- > 0;) {
        const cx_reward *reward = &p->chain->rewards[k];
        if (cx_explicit_find_fall(p->order, reward->values).low != CX_NO_STATE) {
            cx_note(err, "the file's reward '%s' is not increasing, so the bound leaves it out",
                    reward->name);
            drop_reward(p->chain, k);
        }
    }
    return CX_OK;
}

static cx_status read_algorithm(const cx_node *node, bool has_events, int *algorithm,
                                double *epsilon, cx_error *err)
{
    const cx_node *share = cx_node_get(node, "epsilon");
    *algorithm = has_events ? CX_BOUND_EVENTS : CX_BOUND_OPTIMAL;
    CX_TRY(cx_node_choice(cx_node_get(node, "algorithm"), cx_bound_algorithms, algorithm, err));
    *epsilon = *algorithm == CX_BOUND_IMSUB ? CX_IMSUB_EPSILON : 0;
    CX_TRY(cx_node_number(share, 0, 1, epsilon, err));
    if (share && *algorithm != CX_BOUND_IMSUB)
        return cx_node_fail(share, err, "it is for `algorithm: imsub`");
    if (share && (*epsilon == 0 || *epsilon == 1))
        return cx_node_fail(share, err, "it must be above 0 and below 1");
    return CX_OK;
}

/* The model would refuse such a bound too, but would advise `class`, which acts on the chain. */
static cx_status require_one_class(const cx_node *node, const cx_chain *chain,
                                   const cx_chain *bound, cx_error *err)
{
    cx_classes classes;
    CX_TRY(cx_classes_find(bound, &classes, err));
    free(classes.class_of);
    uint32_t count = classes.count;
    if (count == 1)
        return CX_OK;
    CX_TRY(cx_classes_require_one(chain, &classes, err));
    free(classes.class_of);
    return cx_node_fail(cx_node_get(node, "bound"), err,
                        "the chain's transient states give the bound %u closed classes, and so no "
                        "one stationary distribution. Without `bound`, the chain itself is sampled",
                        count);
}

static cx_status replace_by_bound(const cx_node *node, parts *p, cx_direction side, cx_error *err)
{
    int algorithm;
    cx_bound_options options = {.side = side};
    cx_chain *bound;
    CX_TRY(read_algorithm(node, p->rule != NULL, &algorithm, &options.epsilon, err));
    if (algorithm == CX_BOUND_EVENTS) {
        CX_TRY(cx_events_bound(p->chain, p->order, side, &p->rule, &bound, err));
    } else {
        cx_rule_free(p->rule);
        p->rule = NULL;
        CX_TRY(cx_chain_bound(p->chain, p->order, &options, &bound, err));
    }
    cx_status status = require_one_class(node, p->chain, bound, err);
    if (status == CX_OK)
        status = cx_bound_warn_if_reducible(p->chain, bound, (cx_bound_algorithm)algorithm, err);
    cx_chain_swap_entries(p->chain, bound);
    cx_chain_free(bound);
    return status;
}

static cx_status read_parts(const cx_node *node, const char *path, cx_explicit_reader *read,
                            int side, parts *p, cx_error *err)
{
    CX_TRY(read(node, path, &p->chain, &p->rule, err));
    CX_TRY(cx_order_from_node(cx_node_get(node, "order"), p->chain->size, p->chain->labels,
                              &p->order, err));
    if (side != NONE && !cx_order_is_total(p->order))
        return cx_node_fail(cx_node_get(node, "bound"), err,
                            "a bound needs a total order, and `order` is partial");
    if (side != NONE && cx_explicit_find_fall(p->order, NULL).low != CX_NO_STATE)
        cx_note(err, "the states' numbers do not rise with the order, so only rewards are bounded");
    CX_TRY(read_rewards(cx_node_get(node, "rewards"), p, side != NONE, err));
    return side == NONE ? CX_OK : replace_by_bound(node, p, (cx_direction)side, err);
}

static cx_status load(const cx_node *node, const char *path, cx_explicit_reader *read, int side,
                      cx_model **out, cx_error *err)
{
    parts p = {0};
    cx_status status = read_parts(node, path, read, side, &p, err);
    if (status != CX_OK) {
        parts_free(&p);
        return status;
    }
    status = cx_explicit_of_rule(p.rule, p.chain, p.order, out, err);
    if (status == CX_BAD_INPUT && side == NONE)
        cx_error_prepend(err, "%s: ", path);
    else if (status == CX_BAD_INPUT)
        cx_error_prepend(err, "%s, as its %s bound: ", path, sides[side]);
    CX_TRY(status);
    (*out)->bound = side == NONE ? NULL : sides[side];
    return CX_OK;
}

/* Each bound takes over a chain, an order and rewards, so the files are read for each. */
static cx_status load_both(const cx_node *node, const char *path, cx_explicit_reader *read,
                           cx_model **out, cx_error *err)
{
    cx_model *lower, *upper;
    CX_TRY(load(node, path, read, LOWER, &lower, err));
    cx_status status = load(node, path, read, UPPER, &upper, err);
    if (status != CX_OK) {
        cx_model_free(lower);
        return status;
    }
    return cx_both_new(lower, upper, out, err);
}

cx_status cx_explicit_from_node(const cx_node *node, cx_explicit_reader *read, cx_model **out,
                                cx_error *err)
{
    const cx_node *file, *algorithm = cx_node_get(node, "algorithm");
    const char *path = NULL;
    int side = NONE;
    CX_TRY(cx_node_require(node, "file", &file, err));
    CX_TRY(cx_node_path(file, &path, err));
    CX_TRY(cx_node_choice(cx_node_get(node, "bound"), sides, &side, err));
    if (side == NONE && (algorithm || cx_node_get(node, "epsilon")))
        cx_note(err, "`%s` has no effect without `bound`", algorithm ? "algorithm" : "epsilon");
    return side == BOTH ? load_both(node, path, read, out, err)
                        : load(node, path, read, side, out, err);
}
